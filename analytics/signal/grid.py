"""Acceleration at any rate, with uneven steps and gaps, brought to one even grid of UTC time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytics.signal.coverage import LONGEST_STEP_US, covered_seconds
from analytics.signal.filters import Filter, low_pass
from analytics.signal.windows import Mask
from ingestion.readers.streams import US_PER_S, Stream

RATE_HZ = 16
LOW_PASS_HZ = 6.25
LARGEST_M_S2 = 400.0  # No body-worn sensor reads beyond 40 g, so a larger value is damage.
_BIN_RATE_HZ = 2 * RATE_HZ
_BIN_US = US_PER_S // _BIN_RATE_HZ
_FAST_STEP_US = 18_000
_SLOW_STEP_US = (25_000, 40_000)
# A bin's mean takes a little off what varies within it; the three taps give that back.
_DECIMATE = Filter(
    np.convolve(low_pass(LOW_PASS_HZ, 1, _BIN_RATE_HZ), [-1 / 24, 13 / 12, -1 / 24], "same"), _BIN_RATE_HZ, keep=2
)


@dataclass(frozen=True)
class Grid:
    """One sensor over whole seconds. Axes come first and seconds next.

    `signal` is low-passed, with `RATE_HZ` samples a second; across a gap it holds the nearest value.
    `mean`, `variance`, `lowest` and `highest` are those of each second's `samples` as they were recorded.
    """

    start_s: int
    covered: Mask
    signal: NDArray[np.float32]
    mean: NDArray[np.float32]
    variance: NDArray[np.float32]
    lowest: NDArray[np.float32]
    highest: NDArray[np.float32]
    samples: NDArray[np.intp] | int = 0

    def time_us(self, sample: NDArray[Any], second: NDArray[np.intp] | int = 0) -> NDArray[np.int64]:
        """The time, to a hundredth of a second, of places in the signal: `sample` counts on from `second`."""
        hundredths = np.rint((sample / RATE_HZ + 0.5 / _BIN_RATE_HZ) * 100).astype(np.int64)
        return (self.start_s + second) * US_PER_S + hundredths * 10_000


def to_grid(stream: Stream, start_s: int, end_s: int) -> Grid:
    """The stream, which must have a sample in the span, on the grid."""
    stream = stream.between(start_s * US_PER_S, end_s * US_PER_S)
    time_us = (stream.time_us - start_s * US_PER_S).astype(np.float64)
    values = np.clip(stream.values.T, -LARGEST_M_S2, LARGEST_M_S2, dtype=np.float64, order="C")
    seconds = end_s - start_s
    bounds = np.searchsorted(time_us, np.arange(seconds + 1.0) * US_PER_S)
    mean, variance, lowest, highest = _statistics(bounds, values)
    step_us = np.diff(time_us)
    if np.any(step_us > _SLOW_STEP_US[0]):
        _restore_curvature(step_us, values)
    line = _Line.through(time_us, values, seconds * US_PER_S)
    fast = np.flatnonzero(time_us[2:] - time_us[:-2] < 2 * _FAST_STEP_US) + 1
    if len(fast):
        # One mean over a bin lets some road vibration fold down into the band of pushing; two do not.
        values[:, fast] = (line.area(time_us[fast] + _BIN_US / 2) - line.area(time_us[fast] - _BIN_US / 2)) / _BIN_US
        line = _Line.through(time_us, values, seconds * US_PER_S)
    bins = np.diff(line.area(np.arange(seconds * _BIN_RATE_HZ + 1.0) * _BIN_US))
    bins /= _BIN_US
    signal = _DECIMATE(bins.reshape(3, seconds, _BIN_RATE_HZ))
    covered = covered_seconds(stream.time_us, start_s, end_s)
    return Grid(start_s, covered, signal, mean, variance, lowest, highest, np.diff(bounds))


def _statistics(bounds: NDArray[np.intp], values: NDArray[np.float64]) -> NDArray[np.float32]:
    filled = np.flatnonzero(np.diff(bounds))
    first, samples = bounds[filled], np.diff(bounds)[filled]
    mean = np.add.reduceat(values, first, axis=1) / samples
    variance = np.maximum(np.add.reduceat(values * values, first, axis=1) / samples - mean * mean, 0)
    result = np.zeros((4, 3, len(bounds) - 1), np.float32)
    result[:, :, filled] = mean, variance, np.minimum.reduceat(values, first, 1), np.maximum.reduceat(values, first, 1)
    return result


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
        added = np.concatenate([[-US_PER_S], np.column_stack([middle, middle + 1]).ravel(), [length_us + US_PER_S]])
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
        result = np.empty((len(self.values), len(until_us)))
        for row, values, running in zip(result, self.values, self.running, strict=True):
            np.add(running.take(left), values.take(left) * of_left + values.take(right) * of_right, out=row)
        return result


def _inserted(values: NDArray[np.float64], places: NDArray[np.intp], added: NDArray[np.float64]) -> NDArray[np.float64]:
    if len(places) == 2:
        return np.concatenate([added[..., :1], values, added[..., 1:]], axis=-1)
    return np.ascontiguousarray(np.insert(values, places, added, axis=-1))
