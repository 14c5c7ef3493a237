"""Polar Flow's CSV: two rows about the session, then heart rate against time elapsed."""

import re
from dataclasses import replace
from itertools import pairwise

from ingestion.readers.common import notes, zones
from ingestion.readers.common.arrays import NO_TIME, from_texts
from ingestion.readers.common.text import Source
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import Reading, ReadOptions
from ingestion.readers.tables import dates, delimited, table
from ingestion.readers.tables.headings import heading


def recognise(head: str) -> bool:
    return bool(re.search(r"sample[ _]?rate\W+time\W", head) and re.search(r"date\W+start[ _]?time", head))


def read(source: Source, options: ReadOptions) -> Reading:
    warnings: list[str] = []
    columns = delimited.Table(source(warnings), warnings, _is_header)
    reading = table.read_columns(lambda _: columns, options, warnings)
    reading = Reading("Polar CSV", reading.blocks, warnings, reading.has_start)
    start_us = _start_us([row for row in columns.preamble if any(row)])
    if reading.has_start or start_us is None:
        return table.from_zero(reading)
    start_us -= zones.fixed_offset_us(start_us, options.timezone, warnings)
    reading.blocks = (replace(block, time_us=block.time_us + start_us) for block in reading.blocks)
    reading.has_start = True
    return reading


def _is_header(row: list[str]) -> bool:
    return {"samplerate", "time"} <= {heading(cell).name for cell in row}


def _start_us(preamble: list[list[str]]) -> int | None:
    for titles, values in pairwise(preamble):
        session = {heading(title).name: value for title, value in zip(titles, values, strict=False)}
        if session.get("date") and session.get("starttime"):
            # Polar writes the day first, between hyphens. With slashes, a spreadsheet has respelled the date.
            orders = dates.possible_orders([session["date"]])
            if len(orders) > 1 and "-" not in session["date"]:
                raise BadInput(
                    f"The date {notes.quoted(session['date'])} is ambiguous: either number can be the month. Use the "
                    "file as Polar wrote it, or write the date as year-month-day."
                )
            start_us = dates.parse(from_texts([f"{session['date']} {session['starttime']}"]), orders[0])[0][0]
            return None if start_us == NO_TIME else int(start_us)
    return None
