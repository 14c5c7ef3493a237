"""Several tables in one file: a workbook's sheets, or the members of a zip."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ingestion.readers.common import series
from ingestion.readers.common.plausibility import NO_GRAVITY
from ingestion.readers.common.text import Source
from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.streams import Reading, ReadOptions, Sensor, Stream
from ingestion.readers.tables import cells, layout, table


def read(sources: Mapping[str, Source], options: ReadOptions) -> Reading:
    """Each sensor comes from the first table that has it, and from tables of other times with the same header.

    Elapsed times come as they are written.
    """
    warnings: list[str] = []
    layouts, sequels = _layouts(sources, warnings)
    readings = []
    for name, found in layouts.items():
        reading = table.read_columns(table.opener(sources[name]), options, warnings, found)
        if sequels[name] and reading.has_start:
            files = {n: partial(_read_one, sources[n], options, found) for n in sorted([name, *sequels[name]])}
            reading = replace(reading, blocks=series.blocks(files, warnings))
        else:
            warnings += map(series.repeats_a_sensor, sequels[name])
        readings.append(reading)
    return together(readings)


def _read_one(source: Source, options: ReadOptions, found: layout.Layout) -> Reading:
    return table.read_columns(table.opener(source), options, [], found)


def together(readings: list[Reading]) -> Reading:
    """Readings of different sensors, which share their list of warnings."""
    if len({reading.has_start for reading in readings}) > 1:
        raise BadInput(
            "Some of the file's tables have dates and others count from zero. Save each as a file of its own."
        )

    def blocks() -> Iterator[Stream]:
        for reading in readings:
            yield from reading.blocks

    return replace(
        readings[0],
        blocks=blocks(),
        unit_factors={sensor: factor for reading in readings for sensor, factor in reading.unit_factors.items()},
        unnamed_units={sensor for reading in readings for sensor in reading.unnamed_units},
    )


def _is_guessed(source: Source) -> bool:
    guesses: list[str] = []
    with suppress(BadInput):
        table.opener(source)(guesses)
    return any("no header" in guess for guess in guesses)


def _layouts(
    sources: Mapping[str, Source], warnings: list[str]
) -> tuple[dict[str, layout.Layout], dict[str, list[str]]]:
    """The tables to read, and for each the others that are laid out as it is."""
    sequels: dict[str, list[str]] = {}
    firsts: dict[str, str] = {}
    layouts: dict[str, layout.Layout] = {}
    taken: set[Sensor] = set()
    errors: list[BadInput] = []
    lacks_gravity = False
    # A table that names its columns goes before one whose columns are a guess.
    for name, source in sorted(sources.items(), key=lambda item: _is_guessed(item[1])):
        try:
            columns = table.opener(source)([])
            found = layout.find(columns.header, context=name.rpartition("/")[2].rsplit(".", 1)[0])
            has_rows = next(columns.batches([0]), None) is not None
        except OverLimit:
            raise
        except BadInput as error:
            errors.append(error)
            continue
        if not has_rows:
            errors.append(BadInput(cells.NO_ROWS))
        shape = repr((columns.header, found, re.sub(r"[\W\d_]", "", name)))
        if has_rows and shape in firsts:
            sequels[firsts[shape]].append(name)
            continue
        lacks_gravity |= found.lacks_gravity
        channels = [channel for channel in found.channels if channel.sensor not in taken and has_rows]
        if has_rows and len(channels) < len(found.channels):
            warnings.append(series.repeats_a_sensor(name))
        if channels:
            layouts[name] = replace(found, channels=channels, lacks_gravity=False)
            firsts[shape], sequels[name] = name, []
            taken.update(channel.sensor for channel in channels)
    if lacks_gravity and "acceleration" not in taken:
        errors.insert(0, BadInput(NO_GRAVITY))
        warnings.append(NO_GRAVITY)
    if not layouts:
        general = layout.why_no_recording([])
        raise next((error for error in errors if str(error) != general), BadInput(general))
    warnings += [str(error) for error in errors if "damaged" in str(error)]
    return layouts, sequels
