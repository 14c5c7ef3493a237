"""Columns of numbers as compressed bytes, for the database."""

import json
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from analytics.timeline.seconds import ROW, Mark, Timeline

FORMAT_VERSION = 2
_HEAD = struct.Struct("<BII")  # Version, length of the JSON header, length of the columns before compression.


class NewerResults(ValueError):
    """A later release stored these."""

    def __init__(self, what: str, version: int, known: int) -> None:
        super().__init__(
            f"This day's {what} has version {version}, and this ActiDote reads up to version {known}. "
            "It was stored by a newer ActiDote: install that release again."
        )


def pack(facts: Mapping[str, Any], columns: Mapping[str, NDArray[Any]]) -> bytes:
    layout = [(name, column.dtype.str, len(column)) for name, column in columns.items()]
    header = json.dumps({"facts": facts, "columns": layout}).encode()
    body = b"".join(column.tobytes() for column in columns.values())
    return _HEAD.pack(FORMAT_VERSION, len(header), len(body)) + header + pa.compress(body, "zstd", asbytes=True)


def unpack(packed: bytes | memoryview) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    version, header_length, body_length = _HEAD.unpack_from(packed)
    if version > FORMAT_VERSION:
        raise NewerResults("timeline", version, FORMAT_VERSION)
    header = json.loads(bytes(packed[_HEAD.size : _HEAD.size + header_length]))
    body = pa.decompress(packed[_HEAD.size + header_length :], body_length, "zstd", asbytes=True)
    columns, offset = {}, 0
    for name, dtype, length in header["columns"]:
        columns[name] = np.frombuffer(body, dtype, length, offset)
        offset += columns[name].nbytes
    return header["facts"], columns


def pack_timeline(timeline: Timeline) -> bytes:
    columns = {name: timeline.rows[name] for name in ROW.names or ()}
    facts = {"start_s": timeline.start_s, "names": timeline.names, "nights": timeline.nights}
    return pack(facts, columns | {"pushes": timeline.push_times_us})


def unpack_timeline(packed: bytes | memoryview) -> Timeline:
    """Of any format so far. The first had two columns fewer and no nights, and all of it is of the older method."""
    facts, columns = unpack(packed)
    rows = np.zeros(len(columns["activity"]), ROW)
    for name in columns.keys() & (ROW.names or ()):
        rows[name] = columns[name]
    if _HEAD.unpack_from(packed)[0] == 1:
        rows["marks"][rows["activity"] > 0] |= np.uint8(Mark.OLDER_METHOD.value)
    nights = tuple((start_s, end_s) for start_s, end_s in facts.get("nights", ()))
    return Timeline(facts["start_s"], rows, columns["pushes"], tuple(facts["names"]), nights)
