"""What each stream of a recording holds, gathered block by block in bounded memory."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ingestion.readers.common import packets
from ingestion.readers.streams import COLUMNS, US_PER_S, Sensor, Stream

BINS_PER_OCTAVE = 512
OCTAVES = 64
MOST_AT_ONCE = 4096
RUN_ROWS = 200
# These limits are our own, and not published ones.
UNORDERED_FROM_SHARE = 0.05  # Of steps that go back.
COPIES_UNDER_SHARE = 0.1  # Of the usual changes of value, among rows that repeat a time.


@dataclass(frozen=True)
class StreamSummary:
    """`end_us` is the last sample's time, `rate_hz` is as `Steps` gives it, and `mean` is that of the magnitude.

    A heart rate of 0, where one is passed on, belongs to the span and is no sample.
    """

    sensor: Sensor
    on_watch: bool
    samples: int
    start_us: int
    end_us: int
    rate_hz: float | None
    mean: float

    @property
    def duration_s(self) -> float:
        return (self.end_us - self.start_us) / US_PER_S


class Quantiles:
    """Quantiles of any number of values from 2^-20 to 2^44, to about a part in a thousand."""

    def __init__(self) -> None:
        self._counts = np.zeros(BINS_PER_OCTAVE * OCTAVES, np.int64)
        self._sums = np.zeros(len(self._counts))
        self._total = 0.0
        self._size = 0

    def __len__(self) -> int:
        return self._size

    def add(self, values: NDArray[np.floating] | NDArray[np.int64]) -> None:
        # Evenly spaced values stand for a long array. The stride is odd, lest it keep step with alternating ones.
        stride = len(values) // MOST_AT_ONCE | 1
        self._total += float(values.sum(dtype=np.float64))
        self._size += len(values)
        values = values[::stride]
        bins = _bins(values)
        np.add.at(self._counts, bins, stride)
        np.add.at(self._sums, bins, values * float(stride))

    @property
    def mean(self) -> float:
        return self._total / self._size

    def at(self, share: float) -> float:
        index = np.searchsorted(np.cumsum(self._counts), max(share * self._counts.sum(), 1))
        return float(self._sums[index] / self._counts[index])

    def between(self, low: float, high: float) -> int:
        return int(self._counts[slice(*_bins(np.array([low, high])))].sum())


def _bins(values: NDArray[np.floating] | NDArray[np.int64]) -> NDArray[np.intp]:
    return (np.log2(np.clip(values * 2.0**20, 1, 2.0 ** (OCTAVES - 0.01))) * BINS_PER_OCTAVE).astype(np.intp)


def magnitudes(values: NDArray[np.floating]) -> NDArray[np.float64]:
    return np.sqrt(np.square(values, dtype=np.float64) @ np.ones(values.shape[1]))


class Steps:
    """The steps between one stream's samples. Those that came in packets share out the time from one to the next.

    `repeats` counts the rows at the time of the row before. `best_rate_hz` is the highest that held for a while.
    """

    def __init__(self) -> None:
        self.repeats = 0
        self.best_rate_hz = 0.0
        self.packet_periods_us = Quantiles()
        self._steps_us = Quantiles()
        self._last_us = np.empty(0, np.int64)

    def __len__(self) -> int:
        return len(self._steps_us)

    def add(self, time_us: NDArray[np.int64], values: NDArray[np.float32] | None = None) -> None:
        """`values` tell rows that were written twice from samples that share a time."""
        steps_us = np.diff(np.concatenate([self._last_us, time_us]))
        self._last_us, may_share = time_us[-1:], False
        if steps_us.min(initial=1) <= 0:
            repeats = int(np.count_nonzero(steps_us == 0))
            self.repeats += repeats
            if np.count_nonzero(steps_us < 0) > 1 + int(UNORDERED_FROM_SHARE * len(steps_us)):
                steps_us = np.diff(np.unique(time_us))
            may_share = repeats > packets.SHARED_FROM * len(steps_us)
            may_share = may_share and values is not None and not _are_copies(time_us, values)
            steps_us = steps_us[steps_us >= (0 if may_share else 1)]
        if found := packets.find(steps_us):
            self.packet_periods_us.add(np.array([found.period_us]))
            self._steps_us.add(np.full(len(steps_us), found.step_us))
            self.best_rate_hz = max(self.best_rate_hz, US_PER_S / found.step_us)
            if found.period_us > packets.LONGEST_BURST_PERIOD_US:
                return
        else:
            self._steps_us.add(steps_us[steps_us > 0] if may_share else steps_us)
        runs_us = steps_us[: len(steps_us) // RUN_ROWS * RUN_ROWS].reshape(-1, RUN_ROWS).sum(axis=1)
        if runs_us.any():
            self.best_rate_hz = max(self.best_rate_hz, RUN_ROWS * US_PER_S / runs_us[runs_us > 0].min())

    @property
    def rate_hz(self) -> float | None:
        return US_PER_S / self._steps_us.at(0.5) if len(self) else None

    @property
    def mean_rate_hz(self) -> float:
        """Lower than `rate_hz` where there are gaps."""
        return US_PER_S / self._steps_us.mean if len(self) else 0.0


def _are_copies(time_us: NDArray[np.int64], values: NDArray[np.float32]) -> bool:
    """Whether the rows that repeat a time nearly all repeat its values too, while the values do change."""
    repeats = time_us[1:] == time_us[:-1]
    if not repeats.any():
        return False
    changes = np.logical_or.reduce([axis[1:] != axis[:-1] for axis in values.T])
    return bool(changes.any() and changes[repeats].mean() < COPIES_UNDER_SHARE * changes.mean())


class _Totals:
    def __init__(self, first_us: int) -> None:
        self.samples = 0
        self.magnitude = 0.0
        self.start_us = self.end_us = first_us
        self.steps = Steps()


class Summariser:
    """For a caller that also does something else with each block."""

    def __init__(self) -> None:
        self._totals: dict[tuple[Sensor, bool], _Totals] = {}

    def add(self, block: Stream) -> None:
        if not len(block):
            return
        key = (block.sensor, block.on_watch)
        if key not in self._totals:
            self._totals[key] = _Totals(int(block.time_us[0]))
        totals = self._totals[key]
        totals.samples += int(np.count_nonzero(block.values)) if block.sensor == "heart_rate" else len(block)
        totals.magnitude += float(magnitudes(block.values).sum())
        totals.start_us = min(totals.start_us, int(block.time_us.min()))
        totals.end_us = max(totals.end_us, int(block.time_us.max()))
        totals.steps.add(block.time_us, None if block.sensor == "heart_rate" else block.values)

    def summaries(self) -> list[StreamSummary]:
        found = [
            StreamSummary(*key, t.samples, t.start_us, t.end_us, t.steps.rate_hz, t.magnitude / t.samples)
            for key, t in self._totals.items()
            if t.samples
        ]
        return sorted(found, key=lambda summary: (summary.on_watch, list(COLUMNS).index(summary.sensor)))


def summarise(blocks: Iterable[Stream]) -> list[StreamSummary]:
    summariser = Summariser()
    for block in blocks:
        summariser.add(block)
    return summariser.summaries()
