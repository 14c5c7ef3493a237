"""Heart rate from Fitbit's JSON: a day's file of the account's export, or the Web API's answer for a day."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from ingestion.readers import limits
from ingestion.readers.common import json_objects, markup, zones
from ingestion.readers.common.arrays import NO_TIME, from_texts
from ingestion.readers.common.notes import rows_were
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import Reading, ReadOptions, Stream
from ingestion.readers.tables import dates

NAME, IS_SERIES = "Fitbit JSON", True


def recognise(head: bytes) -> bool:
    start = markup.opening(head)
    is_export = '"dateTime"' in start and '"bpm"' in start
    return start.startswith(("[", "{")) and (is_export or '"activities-heart"' in start)


def read(path: Path, options: ReadOptions) -> Reading:
    warnings: list[str] = []
    return Reading(NAME, _blocks(path, options, warnings), warnings)


def _readings(path: Path, warnings: list[str]) -> Iterator[tuple[str, float, bool]]:
    """The time, the bpm, and whether the time is local. The export's is UTC, though it does not say so."""
    day = ""
    for found in json_objects.walk(path, ("dateTime", "time", "bpm"), ("value",), warnings):
        value = found.get("value")
        if type(value) is dict and "bpm" in value:
            yield str(found.get("dateTime"))[:40], json_objects.number(value["bpm"]), False
        elif "time" in found:
            yield f"{day} {found['time']}"[:40], json_objects.number(value), True
        elif "dateTime" in found:
            day = str(found["dateTime"])[:20]


def _blocks(path: Path, options: ReadOptions, warnings: list[str]) -> Iterator[Stream]:
    readings, clock, used, lost = _readings(path, warnings), None, 0, 0
    while batch := list(islice(readings, limits.BLOCK_ROWS // 5)):
        texts, bpm, is_local = zip(*batch, strict=True)
        time_us, zoned = dates.parse(from_texts(texts), "mdy")
        timed = time_us != NO_TIME
        if (local := np.array(is_local) & ~zoned & timed).any():
            clock = clock or zones.LocalClock(options.timezone, warnings)
            time_us[local] = clock.to_utc(time_us[local])
        used, lost = used + int(timed.sum()), lost + int((~timed).sum())
        yield Stream("heart_rate", time_us[timed], np.array(bpm, np.float32)[timed, None])
    if not used and (lost or json_objects.DAMAGED in warnings):
        raise BadInput(f"The Fitbit file is cut short or damaged before any heart rate. {json_objects.CURE}")
    if not used:
        raise BadInput("The Fitbit file holds only a summary of heart rate. Choose a day's heart_rate file.")
    if lost:
        warnings.append(f"{rows_were(lost)} left out for a time that is missing or unreadable.")
