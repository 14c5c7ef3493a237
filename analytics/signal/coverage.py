"""Which seconds a stream of samples covers."""

import numpy as np
from numpy.typing import NDArray

from analytics.signal.windows import Mask
from ingestion.readers.streams import US_PER_S

LONGEST_STEP_US = 500_000  # Between motion samples; anything longer is a gap.
_LEAST_COVER_US = 450_000


def unbroken_runs(time_us: NDArray[np.int64], longest_step_us: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first and the last sample of each run without a gap."""
    before_gap = np.flatnonzero(np.diff(time_us) > longest_step_us)
    return np.append(0, before_gap + 1), np.append(before_gap, len(time_us) - 1)


def covered_seconds(time_us: NDArray[np.int64], start_s: int, end_s: int) -> Mask:
    """True where samples cover the middle of a second and about half of it. The last of a run lasts one step."""
    if len(time_us) < 2:
        return np.zeros(end_s - start_s, bool)
    first, last = unbroken_runs(time_us, LONGEST_STEP_US)
    begins = time_us[first] - start_s * US_PER_S
    ends = 2 * time_us[last] - time_us[np.maximum(last - 1, first)] - start_s * US_PER_S
    edges = np.arange(end_s - start_s + 1) * US_PER_S
    middles = edges[:-1] + US_PER_S // 2
    inside = np.searchsorted(begins, middles, side="right") > np.searchsorted(ends, middles, side="right")
    until_end = np.cumsum(ends - begins)
    until_begin = until_end - (ends - begins)
    cover = np.interp(edges, np.column_stack([begins, ends]).ravel(), np.column_stack([until_begin, until_end]).ravel())
    return inside & (np.diff(cover) >= _LEAST_COVER_US)
