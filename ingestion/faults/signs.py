"""One iPhone's samples by two ways, with opposite signs: its live messages do not say which convention they follow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ingestion.readers.streams import Stream

_SAME_US, _LEAST_SHARED, _MOST_COMPARED = 1000, 10, 5000


def with_one_sign(recordings: Sequence[Stream]) -> list[Stream]:
    """Sorted acceleration of one placement. One that is the negative of an earlier one where they overlap is turned."""
    agreed: list[Stream] = []
    for stream in recordings:
        is_opposite = any(_opposite(earlier, stream) for earlier in agreed if len(earlier))
        agreed.append(replace(stream, values=-stream.values) if is_opposite else stream)
    return agreed


def _opposite(a: Stream, b: Stream) -> bool:
    b = b.between(a.time_us[0], a.time_us[-1] + 1)
    nearest = np.minimum(a.time_us.searchsorted(b.time_us - _SAME_US), len(a) - 1)
    shared = np.flatnonzero(np.abs(a.time_us[nearest] - b.time_us) <= _SAME_US)[:_MOST_COMPARED]
    ours, theirs = a.values[nearest[shared]], b.values[shared]
    return len(shared) >= _LEAST_SHARED and bool(np.abs(ours + theirs).sum() < np.abs(ours - theirs).sum() / 10)
