"""A stream of three axes summed up second by second, which is all that most of the judging looks at."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingestion.faults.findings import Span
from ingestion.readers.streams import US_PER_S, Stream

Mask = NDArray[np.bool_]
Floats = NDArray[np.floating]
Indices = NDArray[np.intp]
_WILDEST = 1e12  # So that the square of a damaged value stays finite.


class Seconds:
    """Arrays are (axis, second), over the seconds `at_s` that have samples."""

    def __init__(self, stream: Stream) -> None:
        self.is_acceleration = stream.sensor == "acceleration"
        self.time_us, self.axes = stream.time_us, np.clip(stream.values.T, -_WILDEST, _WILDEST, order="C")
        every_s = np.arange(self.time_us[0] // US_PER_S, self.time_us[-1] // US_PER_S + 2)
        bounds = self.time_us.searchsorted(every_s * US_PER_S)
        filled = np.flatnonzero(np.diff(bounds))
        self.at_s, self.first, self.samples = every_s[filled], bounds[filled], np.diff(bounds)[filled]
        self.lowest, self.highest = self._each(np.minimum, self.axes), self._each(np.maximum, self.axes)
        self.range = self.highest - self.lowest
        self.mean = self._each(np.add, self.axes) / self.samples
        squares = self._each(np.add, self.axes * self.axes) / self.samples
        self.variance = np.clip(squares - self.mean * self.mean, 0, (self.range / 2) ** 2)
        self.sd = np.sqrt(self.variance)

    def _each(self, reduce: np.ufunc, values: NDArray[Any]) -> Floats:
        return reduce.reduceat(values, self.first, axis=-1)

    @cached_property
    def finest(self) -> Floats:
        """The smallest change of any axis, which is the sensor's resolution or more. Infinite where none changes."""
        changes = np.abs(np.diff(self.axes, append=self.axes[:, -1:]))
        changes[changes == 0] = np.inf
        return self._each(np.minimum, changes.min(axis=0))

    def of(self, chosen: Mask) -> tuple[Floats, Indices]:
        """The samples of some seconds, and where each of those seconds starts among them."""
        samples = self.samples[chosen]
        return self.axes.compress(np.repeat(chosen, self.samples), axis=1), np.cumsum(samples) - samples

    def spans(self, chosen: Mask, least_s: int, edge_s: int = 0) -> list[Span]:
        """The runs of chosen seconds that are long enough. `edge_s` takes in the seconds that a fault fills in part."""
        at_s = self.at_s[chosen]
        firsts, lasts = groups(np.diff(at_s) > 1) if len(at_s) else (at_s, at_s)
        long = lasts - firsts + 1 >= least_s
        return as_spans(at_s[firsts[long]] - edge_s, at_s[lasts[long]] + 1 + edge_s)


def groups(breaks: Mask) -> tuple[Indices, Indices]:
    """The first and the last item of each group, given between which neighbours a new one begins."""
    before = np.flatnonzero(breaks)
    return np.append(0, before + 1), np.append(before, len(breaks))


def as_spans(start_s: NDArray[Any], end_s: NDArray[Any]) -> list[Span]:
    return list(zip(start_s.tolist(), end_s.tolist(), strict=True))


def spans_over(first_us: NDArray[np.int64], end_us: NDArray[np.int64]) -> list[Span]:
    return as_spans(first_us // US_PER_S, -(-end_us // US_PER_S))


def around(values: NDArray[Any], reach: int) -> Floats:
    """The mean of each item and its neighbours, along the last axis."""
    size = values.shape[-1]
    sums = np.zeros((*values.shape[:-1], size + 2 * reach + 1))
    np.cumsum(values, axis=-1, out=sums[..., reach + 1 : reach + 1 + size])
    sums[..., reach + 1 + size :] = sums[..., reach + size, None]
    at = np.arange(size)
    return (sums[..., 2 * reach + 1 :] - sums[..., :size]) / (np.minimum(at, reach) + np.minimum(at[::-1], reach) + 1)


def length(vectors: Floats) -> Floats:
    return np.sqrt((vectors * vectors).sum(axis=0))
