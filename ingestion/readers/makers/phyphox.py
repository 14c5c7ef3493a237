"""phyphox's zip and workbook. Its clock stops in a pause, and a table of events says when it ran."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ingestion.readers.common.text import Source
from ingestion.readers.streams import US_PER_S, Reading, ReadOptions, Stream
from ingestion.readers.tables import bundles, numbers, rows, table

_META = re.compile(r"meta(?:data |/)(time|device)(\.csv)?", re.IGNORECASE)


def recognise(sources: Mapping[str, Source]) -> bool:
    return any(map(_META.fullmatch, sources))


def read(sources: Mapping[str, Source], options: ReadOptions) -> Reading:
    reading = bundles.read({name: source for name, source in sources.items() if not _META.fullmatch(name)}, options)
    reading.format = "phyphox"
    events = [source for name, source in sources.items() if _META.fullmatch(name) and "time" in name.lower()]
    starts_us = _starts_us(rows.rows_of(events[0]) if events else [])
    if reading.has_start or not len(starts_us):
        return table.from_zero(reading)
    reading.blocks = _dated(reading.blocks, starts_us)
    reading.has_start = True
    return reading


def _starts_us(events: list[list[str]]) -> NDArray[np.int64]:
    """A row for each START: the experiment's time, and the time since 1970."""
    cells = [row[1:3] for row in events if len(row) > 2 and row[0].upper() == "START"]
    times_s = np.array([[numbers.number(cell, numbers.EITHER_MARK) for cell in row] for row in cells]).reshape(-1, 2)
    times_s = times_s[(np.abs(times_s) < 1e11).all(axis=1)]
    return np.rint(times_s[np.argsort(times_s[:, 0], kind="stable")] * US_PER_S).astype(np.int64)


def _dated(blocks: Iterator[Stream], starts_us: NDArray[np.int64]) -> Iterator[Stream]:
    experiment_us, system_us = starts_us.T
    for block in blocks:
        run = np.maximum(np.searchsorted(experiment_us, block.time_us, side="right") - 1, 0)
        yield replace(block, time_us=block.time_us + (system_us - experiment_us)[run])
