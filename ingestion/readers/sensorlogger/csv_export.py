"""Sensor Logger's CSV export: a zip with a file for each sensor, or one of those files alone."""

import posixpath
import re
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ingestion.readers import limits
from ingestion.readers.common import text
from ingestion.readers.common.archive import INCOMPLETE, Archive, is_zip
from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.sensorlogger import export, sources
from ingestion.readers.sensorlogger.sources import Kind, Rows, Signs, Source, plain_name
from ingestion.readers.streams import STANDARD_GRAVITY, US_PER_S, Reading, ReadOptions, Stream
from ingestion.readers.tables import delimited, numbers

_NAMES_LONGEST_FIRST = (
    "accelerometeruncalibrated",
    "gyroscopeuncalibrated",
    "totalacceleration",
    "accelerometer",
    "magnetometer",
    "gyroscope",
    "gravity",
)
_WHOLE_EXPORT = "Upload the recording's whole zip, or its TotalAcceleration.csv or AccelerometerUncalibrated.csv."


def recognise(head: bytes) -> bool:
    """Whether this starts one of the app's files that has x, y and z, a watch's motion, or heart rate."""
    for line in text.decode(head[: len(head) - len(head) % 4]).lower().splitlines()[:50]:
        words = set(map(plain_name, re.split(r"[,;\t|]", line))) if "elapsed" in line else set()
        if words >= {"time", "secondselapsed"}:
            return words >= {"x", "y", "z"} or "bpm" in words or words >= {"accelerationx", "rotationratex"}
    return False


def recognise_archive(archive: Archive) -> bool:
    """phyphox also writes an Accelerometer.csv, so the header decides."""
    for name in archive.names:
        if sources.fields_of(_stem(name)) and archive.size(name):
            with archive.open(name) as member:
                if recognise(member.read(4 * limits.KIB)):
                    return True
    return any(_stem(name) == "metadata" and b"appversion" in archive.read(name).lower() for name in archive.names)


def read(path: Path, options: ReadOptions) -> Reading:
    warnings: list[str] = []
    with path.open("rb") as file:
        zipped = is_zip(file.read(4))
    if zipped:
        return Reading("Sensor Logger zip", _zipped(path, warnings), warnings)
    return Reading("Sensor Logger CSV", _lone(path, warnings), warnings)


def _stem(name: str) -> str:
    stem, suffix = posixpath.splitext(posixpath.basename(name))
    return plain_name(stem) if suffix.lower() == ".csv" else ""


def _zipped(path: Path, warnings: list[str]) -> Iterator[Stream]:
    with Archive(path, warnings) as archive:
        offered: dict[Source, Iterator[Rows]] = {}
        for name in filter(archive.size, archive.names):
            for source, fields in sources.fields_of(_stem(name)).items():
                if source in offered:
                    raise BadInput("The zip holds several Sensor Logger recordings. Upload each one's own zip.")
                offered[source] = _member_rows(partial(archive.open, name), source, fields, warnings)
        signs = export.stated_signs(_metadata(archive))
        try:
            yield from export.blocks(dict(sorted(offered.items())), signs, map(_stem, archive.names), warnings)
        except BadInput as error:
            if INCOMPLETE in warnings and not isinstance(error, OverLimit):
                raise BadInput("The zip is cut short before its acceleration and gravity. Copy it again.") from None
            raise


def _metadata(archive: Archive) -> Mapping[str, str]:
    name = next((name for name in archive.names if _stem(name) == "metadata"), None)
    if name is None:
        return {}
    try:
        table = delimited.open_table(archive.open(name), [], lambda cells: "platform" in map(plain_name, cells))
    except BadInput:
        return {}
    return dict(zip(table.header, table.sample[0], strict=False)) if table.sample else {}


def _is_header(cells: list[str]) -> bool:
    return "time" in map(plain_name, cells) and len(cells) > 2


def _member_rows(
    opener: Callable[[], BinaryIO], source: Source, fields: tuple[str, ...], warnings: list[str]
) -> Iterator[Rows]:
    """An empty member is normal, and one that was emptied by a cut has had its warning."""
    with opener() as member:
        if len(member.read(4 * limits.KIB).strip().splitlines()) < 2:
            return
    yield from _rows(opener, source, fields, warnings)


def _rows(
    opener: Callable[[], BinaryIO], source: Source, fields: tuple[str, ...], warnings: list[str]
) -> Generator[Rows, None, None]:
    with opener() as file:
        table = delimited.open_table(file, warnings, _is_header)
        header, wanted = [plain_name(cell) for cell in table.header], ["time", *map(str.lower, fields)]
        if missing := [field for field in ("time", *fields) if field.lower() not in header]:
            if source.on_watch and source.kind == Kind.GYROSCOPE:
                return
            raise BadInput(f"A Sensor Logger file has no column {missing[0]}. Upload the export as the app wrote it.")
        lost = 0
        for times, *columns in table.batches([header.index(field) for field in wanted]):
            time_us = (np.clip(numbers.integers(times, table.mark), 0, 2**62) + 500) // 1000
            values = np.stack([numbers.floats(column, table.mark) for column in columns], axis=1)
            rows = sources.sound_rows(source, time_us, values)
            _check_times(rows, time_us)
            lost += len(time_us) - len(rows)
            yield rows
    if source.kind != Kind.HEART_RATE:
        export.warn_of_lost_rows(lost, warnings)


def _check_times(rows: Rows, time_us: NDArray[np.int64]) -> None:
    if len(rows) >= 10 and not np.any(rows.time_us % (100 * US_PER_S)):
        raise BadInput(
            "The time column has lost its last digits, as happens when a spreadsheet saves it. Upload the export as "
            "Sensor Logger wrote it."
        )
    if not len(rows) and len(time_us) >= 10 and not np.any(time_us >= sources.EARLIEST_NS // 1000):
        raise BadInput(
            "The time column does not hold a recent date in nanoseconds since 1970. Check the phone's date, and upload "
            "the export as Sensor Logger wrote it."
        )


def _lone(path: Path, warnings: list[str]) -> Iterator[Stream]:
    opener = partial(text.open_bytes, path)
    with opener() as file:
        header = {plain_name(cell) for cell in delimited.open_table(file, [], _is_header).header}
    if "bpm" in header:
        name = "heartrate"
    elif "accelerationx" in header:
        name = "wristmotion"
    else:
        name = _sensor_of_axes(path, opener)
    offered = {source: _rows(opener, source, fields, warnings) for source, fields in sources.fields_of(name).items()}
    yield from export.blocks(offered, Signs.UNKNOWN, [name], warnings)


def _sensor_of_axes(path: Path, opener: Callable[[], BinaryIO]) -> str:
    """All three-axis files have the same header. The values tell which it is; the file's name settles doubts."""
    stem = plain_name(path.name)
    named = next((name for name in _NAMES_LONGEST_FIRST if name in stem), "")
    prefix = "watch" if f"watch{named}" in stem and named else ""
    if named.startswith("gyroscope"):
        return prefix + named
    with closing(_rows(opener, Source(Kind.TOTAL, False), ("x", "y", "z"), [])) as pieces:
        rows = next(filter(len, pieces), None)
    if rows is None:
        raise BadInput("The Sensor Logger file has no row with a time and all of x, y and z. Export it again.")
    sizes = np.linalg.norm(rows.values, axis=1)
    if named not in ("totalacceleration", "accelerometeruncalibrated"):
        if np.all(np.abs(sizes - STANDARD_GRAVITY) < 0.002) and (named == "gravity" or np.ptp(rows.values, 0).any()):
            raise BadInput(f"The file holds gravity alone, without the movement. {_WHOLE_EXPORT}")
        if named == "magnetometer" or not (_rests_near(rows, STANDARD_GRAVITY) or (not named and _rests_near(rows, 1))):
            raise BadInput(f"The file holds no acceleration with gravity in it. {_WHOLE_EXPORT}")
    return prefix + "accelerometeruncalibrated"


def _rests_near(rows: Rows, gravity: float) -> bool:
    """Whether gravity is what remains over half a second or, on a turning wheel, is most of each sample."""
    starts = np.flatnonzero(np.diff(rows.time_us // (US_PER_S // 2), prepend=-1))
    means = np.add.reduceat(rows.values, starts) / np.diff(starts, append=len(rows))[:, None]
    steady = np.percentile(np.linalg.norm(means, axis=1), [10, 50]) / gravity
    sizes = np.percentile(np.linalg.norm(rows.values, axis=1), [10, 50]) / gravity
    remains = steady[0] > 0.5 and 0.7 < steady[1] < 1.4 and sizes[1] < 2
    return bool(remains or (sizes[0] > 0.75 and sizes[1] < 1.25))
