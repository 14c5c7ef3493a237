"""Empatica E4: a CSV for each sensor, alone or in the session's zip. A row of starts and a row of rates open each."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise

from ingestion.readers.common.text import Source
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import STANDARD_GRAVITY, Reading, ReadOptions
from ingestion.readers.tables import bundles, counted, delimited, layout, numbers, table

_COUNTS_PER_G = 64
_RATES_HZ = (1, 4, 32, 64)
_WRONG_FILE = "The Empatica E4 file holds neither acceleration nor heart rate. Choose the zip, ACC.csv or HR.csv."


def recognise(head: str) -> bool:
    rows = delimited.first_rows(head[:1000], 5)
    if any(row[1:] == ["ibi"] for row in rows[:1]):
        return True
    return any(len(a) == len(b) and _is_rates(b) and all(map(counted.start_of, a)) for a, b in pairwise(rows))


def read(source: Source, options: ReadOptions) -> Reading:
    return read_several({"": source}, options)


def read_several(sources: Mapping[str, Source], options: ReadOptions) -> Reading:
    warnings: list[str] = []
    readings = {}
    for source in sources.values():
        if columns := _open(source, []):
            channel = layout.Channel("heart_rate", (1,), (1,))
            if len(columns.header) > 2:
                channel = layout.Channel("acceleration", (1, 2, 3), (STANDARD_GRAVITY / _COUNTS_PER_G,) * 3)
            if channel.sensor in readings:
                raise BadInput("The zip holds several Empatica E4 sessions. Choose each session's own zip.")
            opener = partial(_open_known, source)
            readings[channel.sensor] = table.read_columns(opener, options, warnings, layout.Layout([channel]))
    if not readings:
        raise BadInput(_WRONG_FILE)
    reading = bundles.together(list(readings.values()))
    reading.format = "Empatica E4"
    return reading


def _open_known(source: Source, warnings: list[str]) -> counted.Counted:
    columns = _open(source, warnings)
    assert columns
    return columns


def _open(source: Source, warnings: list[str]) -> counted.Counted | None:
    """Skin conductance, temperature and pulse wave have one column as heart rate has, but other rates."""
    try:
        rows = delimited.Table(source(warnings), warnings, _is_rates, may_have_one_column=True)
    except delimited.NoHeader:
        return None
    rates = [numbers.number(cell, numbers.EITHER_MARK) for cell in rows.header if cell]
    start = counted.start_of(next((row[0] for row in reversed(rows.preamble) if any(row)), ""))
    header = ["acc_x", "acc_y", "acc_z"] if len(rates) == 3 else ["heart_rate"] if rates == [1] else None
    # Where a start is written as a date, it is still UTC.
    return counted.Counted(rows, header, rates[0], (start[0], True), None) if header and start else None


def _is_rates(row: list[str]) -> bool:
    rates = {numbers.number(cell, numbers.EITHER_MARK) for cell in row[:20] if cell}
    return len(rates) == 1 and rates <= set(_RATES_HZ)
