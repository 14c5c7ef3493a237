"""The mean of a signal in even bins of time, from samples taken at any times."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from analytics.signal.coverage import LONGEST_STEP_US
from ingestion.readers.streams import US_PER_S

BIN_RATE_HZ = 32
BIN_US = US_PER_S // BIN_RATE_HZ
REACH_SAMPLES = 8  # A bin depends on the samples within a second of it, and on no more than these beyond.
_FAST_STEP_US = 18_000
_SLOW_STEP_US = (25_000, 40_000)
_ROUNDING_ERROR = 1e-12


def bin_means(time_us: NDArray[np.float64], values: NDArray[np.float64], seconds: int) -> NDArray[np.float64]:
    """From (axis, sample), which is overwritten, to (axis, second, bin) for the seconds from time zero."""
    step_us = np.diff(time_us)
    if np.any(step_us > _SLOW_STEP_US[0]):
        _restore_curvature(step_us, values)
    line = _Line.through(time_us, values, seconds * US_PER_S)
    fast = np.flatnonzero(time_us[2:] - time_us[:-2] < 2 * _FAST_STEP_US) + 1
    if len(fast):
        # One mean over a bin lets some road vibration fold down into the band of pushing; two do not.
        values[:, fast] = (line.area(time_us[fast] + BIN_US / 2) - line.area(time_us[fast] - BIN_US / 2)) / BIN_US
        line = _Line.through(time_us, values, seconds * US_PER_S)
    bins = np.diff(line.area(np.arange(seconds * BIN_RATE_HZ + 1.0) * BIN_US))
    bins /= BIN_US
    return bins.reshape(len(values), seconds, BIN_RATE_HZ)


@lru_cache(maxsize=16)
def bin_weights(offsets_us: tuple[int, ...]) -> NDArray[np.float64]:
    """`bin_means` as a matrix (sample, bin), for a second that has samples at these offsets, as its neighbours do.

    The rows are the second's own samples, with equally many of its neighbours' on either side.
    """
    time_us = np.add.outer([-US_PER_S, 0, US_PER_S], offsets_us).ravel().astype(np.float64)
    weights = bin_means(time_us, np.eye(len(time_us)), 1)[:, 0]
    used = np.abs(weights).max(axis=1) > _ROUNDING_ERROR
    unused = min(int(np.argmax(used | used[::-1])), len(offsets_us))
    return weights[unused : len(weights) - unused]


def _restore_curvature(step_us: NDArray[np.float64], values: NDArray[np.float64]) -> None:
    """Straight lines between slow samples cut every crest: 3% of a 1 Hz wave at 10 Hz. Raise the crests to match."""
    low, high = _SLOW_STEP_US
    weight = np.clip((np.minimum(step_us[1:], step_us[:-1]) - low) / (high - low), 0, 1)
    weight[np.maximum(step_us[1:], step_us[:-1]) > LONGEST_STEP_US] = 0
    if weight.any():
        bend = np.diff(values, 2) * weight
        values[:, 1:-1] -= bend / 12
        values[:, 2:-2] += np.diff(bend, 2) * (weight[1:-1] / 90)


@dataclass(frozen=True)
class _Line:
    """Straight lines from sample to sample, and the running area under them."""

    time_us: NDArray[np.float64]
    values: NDArray[np.float64]
    running: NDArray[np.float64]

    @classmethod
    def through(cls, time_us: NDArray[np.float64], values: NDArray[np.float64], length_us: int) -> "_Line":
        before_gap = np.flatnonzero(np.diff(time_us) > LONGEST_STEP_US)
        middle = (time_us[before_gap] + time_us[before_gap + 1]) / 2
        places = np.concatenate([[0], np.repeat(before_gap + 1, 2), [len(time_us)]])
        first_us, last_us = min(time_us[0], 0) - US_PER_S, max(time_us[-1], length_us) + US_PER_S
        added = np.concatenate([[first_us], np.column_stack([middle, middle + 1]).ravel(), [last_us]])
        held = np.concatenate([[0], np.column_stack([before_gap, before_gap + 1]).ravel(), [len(time_us) - 1]])
        time_us = _inserted(time_us, places, added)
        values = _inserted(values, places, values[:, held])
        running = np.zeros_like(values)
        np.add(values[:, 1:], values[:, :-1], out=running[:, 1:])
        running[:, 1:] *= np.diff(time_us) / 2
        return cls(time_us, values, np.cumsum(running, axis=1, out=running))

    def area(self, until_us: NDArray[np.float64]) -> NDArray[np.float64]:
        left = np.interp(until_us, self.time_us, np.arange(len(self.time_us), dtype=np.float64)).astype(np.intp)
        right = left + 1
        left_us = self.time_us.take(left)
        into_us = until_us - left_us
        of_right = into_us * into_us / (2 * (self.time_us.take(right) - left_us))
        of_left = into_us - of_right
        return self.running.take(left, 1) + (
            self.values.take(left, 1) * of_left + self.values.take(right, 1) * of_right
        )


def _inserted(values: NDArray[np.float64], places: NDArray[np.intp], added: NDArray[np.float64]) -> NDArray[np.float64]:
    if len(places) == 2:
        return np.concatenate([added[..., :1], values, added[..., 1:]], axis=-1)
    return np.ascontiguousarray(np.insert(values, places, added, axis=-1))
