"""One sensor of one recording, hour by hour: as it came, as it was judged, and as the analysis sees it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ingestion.faults.findings import HOUR_S, Fault, Findings, Span, united
from ingestion.faults.judging import judge, margin_s, outside
from ingestion.faults.offsets import Times
from ingestion.faults.packets import LONGEST_PERIOD_US, end_to_end, one_for_each_time, spread
from ingestion.faults.repairs import Repairs
from ingestion.readers.streams import US_PER_S, Sensor, Stream


class Series:
    """`read` gives one of `hours` as it came, sorted. `step_us` is how far its clock had stepped back by then.

    Hours are cut on the sensor's own clock, so what is found in one depends on the samples alone.
    """

    def __init__(
        self,
        placement: str,
        sensor: Sensor,
        hours: Iterable[int],
        read: Callable[[int], Stream],
        step_us: int = 0,
        repairs: Repairs | None = None,
        is_live: bool = False,
    ) -> None:
        self.placement, self.sensor, self.step_us = placement, sensor, step_us
        self.is_live = is_live
        self.hours = dict.fromkeys(sorted(hours))
        self.repairs = repairs or Repairs()
        self.found: dict[int, Findings] = {}
        self._read = lru_cache(maxsize=3)(read)

    def findings(self, hour_s: int) -> Findings:
        first_s = hour_s
        while first_s in self.hours and first_s not in self.found:
            first_s -= HOUR_S
        for each_s in range(first_s + HOUR_S, hour_s + 1, HOUR_S):
            self.found[each_s] = judge(*self._window(each_s), each_s, self.found.get(each_s - HOUR_S))
            if each_s + HOUR_S not in self.hours:
                self._read.cache_clear()
        return self.found[hour_s]

    def all_findings(self) -> list[Findings]:
        return [self.findings(hour_s) for hour_s in self.hours]

    def _window(self, hour_s: int) -> tuple[Stream, slice]:
        margin_us, start_us = margin_s(self.sensor) * US_PER_S, hour_s * US_PER_S
        before, own, after = (
            self._read(s).between(start_us - margin_us, start_us + HOUR_S * US_PER_S + margin_us)
            if s in self.hours
            else Stream.empty(self.sensor)
            for s in (hour_s - HOUR_S, hour_s, hour_s + HOUR_S)
        )
        window = replace(end_to_end([before, own, after]), on_watch=own.on_watch)
        return window, slice(len(before), len(before) + len(own))

    def seen_us(self, time_us: Times) -> Times:
        return self.repairs.seen_us(time_us, self.step_us)

    def extent_us(self, hour_s: int) -> tuple[int, int]:
        """The first and the last time of an hour's samples, as the analysis sees them."""
        found = self.findings(hour_s)
        slack_us = LONGEST_PERIOD_US if found.spread and "packets" in self.repairs.undone else 0
        return self.seen_us(found.first_us - slack_us), self.seen_us(found.last_us + slack_us)

    def faults(self, found: Findings) -> Iterator[tuple[Fault, Span]]:
        """On the analysis's clock, whether they are left out or not."""
        for fault, spans in found.faults.items():
            for span in spans:
                start_s, end_s = (round(self.seen_us(s * US_PER_S) / US_PER_S) for s in span)
                yield fault, (start_s, end_s)

    def left_out(self, found: Findings) -> list[Span]:
        return [span for fault, span in self.faults(found) if fault not in self.repairs.undone]

    def mended(self, hour_s: int) -> Stream:
        found, undone = self.findings(hour_s), self.repairs.undone
        if found.spread and "packets" not in undone:
            window, own = self._window(hour_s)
            stream = replace(window, time_us=spread(window.time_us)[0]).rows(own)
        else:
            stream = self._read(hour_s)
        self._read.cache_clear()  # Or many recordings would each hold some hours.
        if faulty := united(s for fault, spans in found.faults.items() if fault not in undone for s in spans):
            stream = stream.rows(outside(stream.time_us // US_PER_S, faulty))
        calibration = None if "calibration" in undone else self.repairs.calibration
        if calibration and self.is_calibrated_by_itself:
            stream = calibration.applied(stream)
        if self.step_us or self.repairs.offset:
            stream = replace(stream, time_us=self.seen_us(stream.time_us))
        return one_for_each_time(stream)

    @property
    def is_calibrated_by_itself(self) -> bool:
        """A frame never turns far enough, and a wheel only about one axis."""
        return (self.placement, self.sensor) == ("wrist", "acceleration")


def traces(series: Iterable[Series], moved: bool = True) -> dict[int, NDArray[np.uint8]]:
    """The traces of these series by the hour; unless `moved`, before any offset."""
    hours: dict[int, NDArray[np.uint8]] = {}
    for each in series:
        for hour_s in each.hours:
            levels = np.frombuffer(each.findings(hour_s).trace, np.uint8)
            start_us = each.seen_us(hour_s * US_PER_S) if moved else hour_s * US_PER_S + each.step_us
            first_s, lead = divmod(round(start_us / US_PER_S), HOUR_S)
            for turn, piece in enumerate(np.pad(levels, (lead, 2 * HOUR_S - lead - len(levels))).reshape(2, -1)):
                if piece.any():
                    at_s = (first_s + turn) * HOUR_S
                    hours[at_s] = np.maximum(hours.get(at_s, piece), piece)
    return hours
