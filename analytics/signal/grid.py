"""Acceleration at any rate, with uneven steps and gaps, brought to one even grid of UTC time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.signal.bins import BIN_RATE_HZ, REACH_SAMPLES, bin_means, bin_weights
from analytics.signal.coverage import covered_seconds
from analytics.signal.filters import Filter, low_pass
from analytics.signal.windows import Floats, Mask, lasting
from ingestion.readers.streams import US_PER_S, Stream

RATE_HZ = BIN_RATE_HZ // 2
LATE_S = 0.5 / BIN_RATE_HZ  # A sample of the grid stands for the middle of a bin.
LOW_PASS_HZ = 6.25
LARGEST_M_S2 = 400.0  # No body-worn sensor reads beyond 40 g, so a larger value is damage.
_SAMPLES_AT_ONCE = 24_000  # So that a step's arrays stay in the processor's cache.
_REGULAR_HZ = range(10, 257)
# A bin's mean takes a little off what varies within it; the three taps give that back.
_DECIMATE = Filter(
    np.convolve(low_pass(LOW_PASS_HZ, 1, BIN_RATE_HZ), [-1 / 24, 13 / 12, -1 / 24], "same"), BIN_RATE_HZ, keep=2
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
        hundredths = np.rint((sample / RATE_HZ + LATE_S) * 100).astype(np.int64)
        return (self.start_s + second) * US_PER_S + hundredths * 10_000


def to_grid(stream: Stream, start_s: int, end_s: int) -> Grid:
    """The stream, which must have a sample in the span, on the grid."""
    stream = stream.between(start_s * US_PER_S, end_s * US_PER_S)
    bounds = np.searchsorted(stream.time_us, np.arange(start_s, end_s + 1) * US_PER_S)
    bins = np.empty((3, end_s - start_s, BIN_RATE_HZ))
    statistics = np.empty((4, 3, end_s - start_s), np.float32)
    for first, last, regular in _pieces(stream.time_us, bounds):
        measure = _regular if regular else _irregular
        bins[:, first:last], statistics[:, :, first:last] = measure(stream, start_s + first, bounds[first : last + 1])
    mean, variance, lowest, highest = statistics
    covered = covered_seconds(stream.time_us, start_s, end_s)
    return Grid(start_s, covered, _DECIMATE(bins), mean, variance, lowest, highest, np.diff(bounds))


def _pieces(time_us: NDArray[np.int64], bounds: NDArray[np.intp]) -> Iterator[tuple[int, int, bool]]:
    """The span's seconds in short runs, each with whether it is regular."""
    samples = np.diff(bounds)
    rate_hz = int(np.bincount(samples, samples).argmax())
    regular = _regular_seconds(time_us, bounds, rate_hz)
    edges = [0, *(np.flatnonzero(np.diff(regular)) + 1).tolist(), len(samples)]
    for first, last in pairwise(edges):
        pieces = min(int(bounds[last] - bounds[first]) // _SAMPLES_AT_ONCE + 1, last - first)
        for start, end in pairwise(first + (last - first) * at // pieces for at in range(pieces + 1)):
            yield start, end, bool(regular[first])


def _regular_seconds(time_us: NDArray[np.int64], bounds: NDArray[np.intp], rate_hz: int) -> Mask:
    """Seconds sampled at just the same moments as both neighbours, in runs that repay working out their weights."""
    samples = np.diff(bounds)
    regular = np.zeros(len(samples), bool)
    if rate_hz not in _REGULAR_HZ:
        return regular
    astray = np.flatnonzero(time_us[rate_hz:] - time_us[:-rate_hz] != US_PER_S)
    like_next = (samples[:-1] == rate_hz) & (samples[1:] == rate_hz) & (np.diff(astray.searchsorted(bounds[:-1])) == 0)
    regular[1:-1] = like_next[:-1] & like_next[1:]
    return lasting(regular, 2 * rate_hz)


def _regular(stream: Stream, start_s: int, bounds: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """What `_irregular` gives, by one product of matrices."""
    rate_hz = bounds[1] - bounds[0]
    weights = bin_weights(tuple((stream.time_us[bounds[0] : bounds[1]] - start_s * US_PER_S).tolist()))
    reach = (len(weights) - rate_hz) // 2
    windows = sliding_window_view(stream.values[bounds[0] - reach : bounds[-1] + reach], len(weights), axis=0)
    recorded = windows[::rate_hz].T.copy()  # (sample, axis, second), so that sums and extremes run along whole rows.
    np.clip(recorded, -LARGEST_M_S2, LARGEST_M_S2, out=recorded)
    values, own = recorded.astype(np.float64), slice(reach, reach + rate_hz)
    bins = values.reshape(len(weights), -1).T @ weights
    mean = values[own].sum(axis=0) / rate_hz
    variance = np.maximum(np.einsum("tas,tas->as", values[own], values[own]) / rate_hz - mean * mean, 0)
    return bins.reshape(3, -1, BIN_RATE_HZ), np.array([mean, variance, recorded[own].min(0), recorded[own].max(0)])


def _irregular(stream: Stream, start_s: int, bounds: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """The bins and the statistics of the seconds from `start_s`, whose samples start at `bounds`."""
    seconds = len(bounds) - 1
    first, last = stream.time_us.searchsorted([(start_s - 1) * US_PER_S, (start_s + seconds + 1) * US_PER_S])
    rows = slice(max(first - REACH_SAMPLES, 0), last + REACH_SAMPLES)
    time_us = (stream.time_us[rows] - start_s * US_PER_S).astype(np.float64)
    values = stream.values[rows].T.astype(np.float64, order="C")
    np.clip(values, -LARGEST_M_S2, LARGEST_M_S2, out=values)
    statistics = _statistics(bounds - rows.start, values[:, : bounds[-1] - rows.start])
    return bin_means(time_us, values, seconds), statistics


def _statistics(bounds: NDArray[np.intp], values: NDArray[np.float64]) -> NDArray[np.float32]:
    filled = np.flatnonzero(np.diff(bounds))
    first, samples = bounds[filled], np.diff(bounds)[filled]
    mean = np.add.reduceat(values, first, axis=1) / samples
    variance = np.maximum(np.add.reduceat(values * values, first, axis=1) / samples - mean * mean, 0)
    result = np.zeros((4, 3, len(bounds) - 1), np.float32)
    result[:, :, filled] = mean, variance, np.minimum.reduceat(values, first, 1), np.maximum.reduceat(values, first, 1)
    return result
