"""Heart rate at uneven steps as a mean for each second."""

import numpy as np
from numpy.typing import NDArray

from ingestion.readers.streams import US_PER_S, Stream

LONGEST_STEP_S = 65  # A watch that reports once a minute is not punctual; anything longer is a hole.
_LAST_HOLD_S = (1, 30)


def heart_rate_bpm(stream: Stream, start_s: int, end_s: int) -> NDArray[np.float32]:
    """Weighted by time; zero in a hole. A reading holds until the next, or before a hole for the step before it."""
    stream = stream.rows(stream.values[:, 0] > 0)
    if not len(stream):
        return np.zeros(end_s - start_s, np.float32)
    begins = stream.time_us - start_s * US_PER_S
    step = np.diff(begins)
    joined = step <= LONGEST_STEP_S * US_PER_S
    last_hold = np.clip(np.append(0, step * joined), *np.multiply(_LAST_HOLD_S, US_PER_S))
    hold = np.where(np.append(joined, False), np.append(step, 0), last_hold)
    edges = np.arange(end_s - start_s + 1) * US_PER_S
    reading = np.maximum(np.searchsorted(begins, edges, side="right") - 1, 0)
    unspent = hold[reading] - np.clip(edges - begins[reading], 0, hold[reading])
    millibeats = np.rint(np.minimum(stream.values[:, 0], 1000) * 1000.0).astype(np.int64)
    covered_us = np.diff(np.cumsum(hold)[reading] - unspent)
    total = np.diff(np.cumsum(hold * millibeats)[reading] - unspent * millibeats[reading])
    return np.where(covered_us >= US_PER_S // 2, total / np.maximum(covered_us, 1) / 1000, 0).astype(np.float32)
