"""The streams of a Sensor Logger export, whether its sources come from CSV or JSON."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from ingestion.readers import limits
from ingestion.readers.errors import BadInput
from ingestion.readers.sensorlogger import sources
from ingestion.readers.sensorlogger.sources import Kind, Rows, Signs, Source
from ingestion.readers.streams import Stream

_OTHER_SENSORS = ("barometer", "battery", "gravity", "light", "location", "magnetometer", "microphone", "orientation")
_UNPAIRED_SHARE = 0.01  # The two sensors start and stop a row or two apart, which is worth no warning.


def stated_signs(metadata: Mapping[str, object]) -> Signs:
    said = {sources.plain_name(key): str(value).strip().lower() for key, value in metadata.items()}
    return sources.signs_of(said.get("platform"), said.get("standardisation") in ("true", "1"))


def nothing_to_read(names: Iterable[str]) -> BadInput:
    """Only the app's own names are repeated, since a Bluetooth sensor's name may be a person's."""
    others = sorted({sources.plain_name(name) for name in names}.intersection(_OTHER_SENSORS))
    return BadInput(
        f"The Sensor Logger data holds no acceleration or heart rate{', only ' if others else ''}{', '.join(others)}. "
        "Record with Accelerometer and Gravity switched on, and export the whole recording as a zip of CSV files."
    )


def blocks(
    offered: Mapping[Source, Iterator[Rows]], signs: Signs, names: Iterable[str], warnings: list[str]
) -> Iterator[Stream]:
    """The best source of each sensor, out of those that turn out to have rows."""
    first, present = {}, {}
    for source, pieces in offered.items():
        if Source(Kind.TOTAL, source.on_watch) in first and source.kind in (Kind.MOTION, Kind.GRAVITY):
            continue
        filled = filter(len, pieces)
        if (rows := next(filled, None)) is not None:
            first[source], present[source] = rows, chain([rows], filled)
    chosen = sources.choose(present)
    if sources.lacks_gravity(present):
        if not any(sources.SENSOR_OF[source.kind] in ("acceleration", "heart_rate") for source in chosen):
            raise BadInput(f"{sources.NO_GRAVITY} Then export the whole recording as a zip.")
        warnings.append(f"One device's acceleration was left out. {sources.NO_GRAVITY}")
    if not chosen:
        raise nothing_to_read(names)
    signs = sources.signs_shown(signs, first.get(Source(Kind.RAW_ACCELERATION, False)))
    for source in chosen:
        if source.kind == Kind.MOTION:
            yield from _summed(present[source], present[Source(Kind.GRAVITY, source.on_watch)], signs, warnings)
        else:
            yield from (sources.as_stream(rows, signs, like=first[source]) for rows in present[source])


def _summed(motion: Iterator[Rows], gravity: Iterator[Rows], signs: Signs, warnings: list[str]) -> Iterator[Stream]:
    """Reads whichever of the two is behind, so that only about a block of each is held."""
    newest = {Kind.MOTION: next(motion), Kind.GRAVITY: next(gravity)}
    held = dict(newest)
    unread = {Kind.MOTION: motion, Kind.GRAVITY: gravity}
    count = Counter(read=len(newest[Kind.MOTION]))
    while True:
        stream, *waiting = sources.add_gravity(held[Kind.MOTION], held[Kind.GRAVITY], signs)
        held = {rows.source.kind: rows.take(slice(-limits.BLOCK_ROWS, None)) for rows in waiting}
        count["paired"] += len(stream)
        yield stream
        while unread:
            behind = min(unread, key=lambda kind: newest[kind].time_us[len(newest[kind]) // 2])
            if (rows := next(unread[behind], None)) is not None:
                break
            del unread[behind]
        else:
            break
        newest[behind], held[behind] = rows, sources.joined([held[behind], rows])
        count["read"] += len(rows) if behind == Kind.MOTION else 0
    if len(held[Kind.MOTION]) > _UNPAIRED_SHARE * count["read"]:
        warnings.append(
            f"{count['read'] - count['paired']:,} rows of acceleration were left out: they have no gravity row."
        )


def warn_of_lost_rows(lost: int, warnings: list[str]) -> None:
    if lost:
        warnings.append(f"Rows with a missing value, or a time from a clock not yet set, were left out: {lost:,}.")
