"""Streams from many recordings as one body of samples, in which no moment counts twice."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, Self

import numpy as np

from ingestion.readers.streams import COLUMNS, US_PER_S, Sensor, Stream

HOUR_S = 3600
HOUR_US = HOUR_S * US_PER_S
BODY = "body"  # The placement of heart rate, whichever device measured it.
UNUSED = ""  # The placement of a phone that was only carrying its watch's samples.


class Samples(Protocol):
    """All that was recorded of one person."""

    def read(self, placement: str, sensor: Sensor, start_s: int, end_s: int) -> Stream:
        """Samples from `start_s` up to `end_s`, in order, no time twice; empty where there are none.

        Placements are chair, wrist, wheel, chest and back. Heart rate is at `BODY`, and force at the wheel.
        """


def faulty_spans(samples: Samples, start_s: int, end_s: int) -> list[tuple[int, int]]:
    """The UTC seconds of this span that were left out of a motion sensor as faulty, sorted and apart."""
    known = getattr(samples, "faulty_spans", None)
    return known(start_s, end_s) if known else []


def place(sensor: Sensor, on_watch: bool, placement: str, has_watch: bool) -> str:
    """Where a stream belongs, given the placement of its recording and whether a watch moved in that recording."""
    if sensor == "heart_rate":
        return BODY
    if sensor == "force":
        return "wheel"
    if on_watch:
        return "wrist"
    return UNUSED if placement == "wrist" and has_watch else placement


def has_watch_motion(kinds: Iterable[tuple[str, bool]]) -> bool:
    """Whether these pairs of sensor and `on_watch` take in a watch's acceleration."""
    return any(on_watch and sensor == "acceleration" for sensor, on_watch in kinds)


def join(pieces: Sequence[Stream]) -> Stream:
    """Pieces of one device's stream, sorted, with one row for each time whatever the order they came in."""
    whole = pieces[0]
    if len(pieces) > 1:
        times, values = np.concatenate([p.time_us for p in pieces]), np.concatenate([p.values for p in pieces])
        whole = Stream(whole.sensor, times, values, whole.on_watch)
    if np.all(whole.time_us[1:] > whole.time_us[:-1]):
        return whole
    whole = whole.rows(np.argsort(whole.time_us, kind="stable"))
    repeats = whole.time_us[1:] == whole.time_us[:-1]
    if np.any(whole.values[1:][repeats] != whole.values[:-1][repeats]):
        whole = whole.rows(np.lexsort((*whole.values.T, whole.time_us)))
    return whole.rows(np.append(True, ~repeats))


def merge(recordings: Sequence[Stream]) -> Stream:
    """Sorted streams of several recordings at one placement as one stream.

    Two devices have their own axes, so their samples must not alternate. In a second where recordings overlap
    with different samples, the one with the most samples in that second is kept.
    """
    ordered = sorted((s for s in recordings if len(s)), key=lambda s: (s.time_us[0], s.values[0].tobytes(), len(s)))
    if not ordered:
        return recordings[0]
    merged = ordered[0]
    for other in ordered[1:]:
        if other.time_us[0] <= merged.time_us[-1]:
            merged, other = _without_rivalry(merged, other)
        merged = join([merged, other])
    return merged


def _without_rivalry(a: Stream, b: Stream) -> tuple[Stream, Stream]:
    second_a, second_b = a.time_us // US_PER_S, b.time_us // US_PER_S
    seconds = np.intersect1d(second_a, second_b)
    (from_a, to_a), (from_b, to_b) = (
        (np.searchsorted(s, seconds), np.searchsorted(s, seconds, side="right")) for s in (second_a, second_b)
    )
    overlap = (a.time_us[from_a] <= b.time_us[to_b - 1]) & (b.time_us[from_b] <= a.time_us[to_a - 1])
    nearest = np.minimum(np.searchsorted(a.time_us, b.time_us), len(a) - 1)
    shared = (a.time_us[nearest] == b.time_us) & np.all(a.values[nearest] == b.values, axis=1)
    rivals = overlap & ~np.isin(seconds, second_b[shared])
    a_wins = to_a - from_a >= to_b - from_b
    return a.rows(~np.isin(second_a, seconds[rivals & ~a_wins])), b.rows(~np.isin(second_b, seconds[rivals & a_wins]))


def by_hour(stream: Stream) -> Iterator[tuple[int, Stream]]:
    """The stream cut at whole UTC hours, each piece with the second at which its hour starts."""
    hours = stream.time_us // HOUR_US
    if np.any(hours[1:] < hours[:-1]):
        order = np.argsort(hours, kind="stable")
        stream, hours = stream.rows(order), hours[order]
    edges = [0, *(np.flatnonzero(hours[1:] != hours[:-1]) + 1), len(hours)] if len(hours) else []
    for first, last in zip(edges, edges[1:], strict=False):  # noqa: RUF007
        yield int(hours[first]) * HOUR_S, stream.rows(slice(first, last))


class Spool:
    """One recording's blocks, sorted into hours in a temporary file, so that its length costs no memory."""

    def __init__(self, blocks: Iterable[Stream]) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._pieces: dict[tuple[Sensor, bool, int], list[tuple[int, int]]] = defaultdict(list)
        try:
            for block in blocks:
                for hour_s, piece in by_hour(block):
                    self._pieces[block.sensor, block.on_watch, hour_s].append((self._file.tell(), len(piece)))
                    self._file.write(np.ascontiguousarray(piece.time_us).data)
                    self._file.write(np.ascontiguousarray(piece.values).data)
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def hours(self) -> list[tuple[Sensor, bool, int]]:
        """Sensor, `on_watch` and starting second of every hour that has samples."""
        return sorted(self._pieces)

    def hour(self, sensor: Sensor, on_watch: bool, hour_s: int) -> Stream:
        width, pieces = len(COLUMNS[sensor]), []
        for offset, rows in self._pieces[sensor, on_watch, hour_s]:
            piece = Stream(sensor, np.empty(rows, np.int64), np.empty((rows, width), np.float32), on_watch)
            self._file.seek(offset)
            self._file.readinto(piece.time_us.data)
            self._file.readinto(piece.values.data)
            pieces.append(piece)
        return join(pieces)


class SpooledSamples:
    """`Samples` over recordings, each given with its placement."""

    def __init__(self, recordings: Iterable[tuple[str, Spool]]) -> None:
        self._sources: dict[tuple[str, Sensor, int], list[tuple[Spool, bool]]] = defaultdict(list)
        for placement, spool in recordings:
            has_watch = has_watch_motion((sensor, on_watch) for sensor, on_watch, _ in spool.hours)
            for sensor, on_watch, hour_s in spool.hours:
                self._sources[place(sensor, on_watch, placement, has_watch), sensor, hour_s].append((spool, on_watch))

    @classmethod
    def of(cls, streams: Iterable[tuple[str, Stream]]) -> Self:
        """Samples from streams in memory, each given with its placement."""
        return cls((placement, Spool([stream])) for placement, stream in streams)

    @property
    def hours(self) -> list[int]:
        """The starting second of every hour that has samples."""
        return sorted({hour_s for placement, _, hour_s in self._sources if placement != UNUSED})

    def read(self, placement: str, sensor: Sensor, start_s: int, end_s: int) -> Stream:
        hours = [
            merge([spool.hour(sensor, on_watch, hour_s) for spool, on_watch in sources]).between(
                start_s * US_PER_S, end_s * US_PER_S
            )
            for hour_s in range(start_s - start_s % HOUR_S, end_s, HOUR_S)
            if (sources := self._sources.get((placement, sensor, hour_s)))
        ]
        return join(hours) if hours else Stream.empty(sensor)
