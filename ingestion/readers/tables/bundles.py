"""Several tables in one file: a workbook's sheets, or the members of a zip."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ingestion.readers.common import notes
from ingestion.readers.common.plausibility import NO_GRAVITY
from ingestion.readers.common.text import Source
from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.streams import Reading, ReadOptions, Sensor, Stream
from ingestion.readers.tables import cells, layout, table


def read(sources: Mapping[str, Source], options: ReadOptions) -> Reading:
    """Each sensor comes from the first table that has it. Elapsed times come as they are written."""
    warnings: list[str] = []
    readings = [
        table.read_columns(table.opener(sources[name]), options, warnings, found)
        for name, found in _layouts(sources, warnings).items()
    ]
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


def _layouts(sources: Mapping[str, Source], warnings: list[str]) -> dict[str, layout.Layout]:
    layouts: dict[str, layout.Layout] = {}
    taken: set[Sensor] = set()
    errors: list[BadInput] = []
    lacks_gravity = False
    for name, source in sources.items():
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
        lacks_gravity |= found.lacks_gravity
        channels = [channel for channel in found.channels if channel.sensor not in taken and has_rows]
        if has_rows and len(channels) < len(found.channels):
            warnings.append(f"{notes.quoted(name)} repeats a sensor, which was left out. Save it as a file of its own.")
        if channels:
            layouts[name] = replace(found, channels=channels, lacks_gravity=False)
            taken.update(channel.sensor for channel in channels)
    if lacks_gravity and "acceleration" not in taken:
        errors.insert(0, BadInput(NO_GRAVITY))
        warnings.append(NO_GRAVITY)
    if not layouts:
        general = layout.why_no_recording([])
        raise next((error for error in errors if str(error) != general), BadInput(general))
    warnings += [str(error) for error in errors if "damaged" in str(error)]
    return layouts
