"""Heart rate from a track in XML. Nothing else in it is kept, least of all its positions."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from ingestion.readers import limits
from ingestion.readers.common import markup, zones
from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.streams import Reading, ReadOptions, Stream

_MAX_DEPTH, _MAX_NAMES, _MAX_TEXT = 64, 10_000, 100
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_CURE = "Export it again."


class Dialect(NamedTuple):
    """The format's name, and its elements in lower case without their prefix."""

    name: str
    point: str
    heart_rate: tuple[str, ...]


def read(path: Path, options: ReadOptions, dialect: Dialect) -> Reading:
    warnings: list[str] = []
    return Reading(dialect.name, _blocks(path, options, dialect, warnings), warnings)


class _Track:
    """The parser's target. It builds no tree, so a file's length costs no memory."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.points: list[tuple[datetime, float]] = []
        self.unreadable = self.elements = 0
        self._names: set[str] = set()
        self._path: list[str] = []
        self._text = self._time = self._bpm = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._path.append(tag.rpartition("}")[2].lower())
        self._names.update((tag, *attributes))
        self._text, self.elements = "", self.elements + 1
        if len(self._path) > _MAX_DEPTH or len(self._names) > _MAX_NAMES:
            raise OverLimit(f"The XML has more than {_MAX_DEPTH} levels or {_MAX_NAMES:,} kinds of element. {_CURE}")

    def data(self, piece: str) -> None:
        self._text = (self._text + piece).lstrip()[:_MAX_TEXT]

    def end(self, _: str) -> None:
        *outer, name = self._path
        if name == self.dialect.point:
            self._keep_point()
        elif name == "time" and outer[-1:] == [self.dialect.point]:
            self._time = self._text.strip()
        elif self.dialect.point in outer and (outer[-1] if name == "value" else name) in self.dialect.heart_rate:
            self._bpm = self._text.strip() or self._bpm
        self._path.pop()
        self._text = ""

    def _keep_point(self) -> None:
        try:
            if self._bpm and 0 < (bpm := float(self._bpm.replace(",", "."))) < 1000:
                self.points.append((datetime.fromisoformat(self._time.upper()), bpm))
        except ValueError:
            self.unreadable += 1
        self._time = self._bpm = ""


def _blocks(path: Path, options: ReadOptions, dialect: Dialect, warnings: list[str]) -> Iterator[Stream]:
    track, found = _Track(dialect), False
    clock = cache(partial(zones.LocalClock, options.timezone, warnings))  # It warns, so it is made only if needed.
    for _ in _parse(path, track, warnings):
        if points := track.points:
            track.points, found = [], True
            yield _stream(points, clock)
    if not found and (warnings or track.unreadable):
        raise BadInput(f"The {dialect.name} file is cut short or damaged, and has no timed heart rate. {_CURE}")
    if not found:
        raise BadInput(
            f"The {dialect.name} file holds no heart rate. Export an activity recorded with a heart monitor."
        )
    if track.unreadable:
        warnings.append(f"Points whose time or heart rate cannot be read were left out: {track.unreadable:,}.")


def _parse(path: Path, track: _Track, warnings: list[str]) -> Iterator[None]:
    """Feeds the track, and pauses after each piece of the file."""
    parser, idle_bytes = DefusedXMLParser(target=track), 0
    try:
        for piece in markup.pieces(path):
            before = track.elements
            parser.feed(piece)
            idle_bytes = idle_bytes + len(piece) if track.elements == before else 0
            if idle_bytes > 4 * limits.MIB:
                raise ParseError
            yield
        parser.close()
    except DefusedXmlException:
        raise BadInput(
            f"The XML defines entities of its own, which no {track.dialect.name} file does. {_CURE}"
        ) from None
    except ParseError:
        warnings.append(f"The file is cut short or damaged, so it was read only up to that place. {_CURE}")
    yield


def _stream(points: list[tuple[datetime, float]], clock: Callable[[], zones.LocalClock]) -> Stream:
    moments = [moment for moment, _ in points]
    time_us = np.array([(m.replace(tzinfo=m.tzinfo or UTC) - _EPOCH) // timedelta(microseconds=1) for m in moments])
    if (local := np.array([moment.tzinfo is None for moment in moments])).any():
        time_us[local] = clock().to_utc(time_us[local])
    return Stream("heart_rate", time_us, np.array([[bpm] for _, bpm in points], np.float32))
