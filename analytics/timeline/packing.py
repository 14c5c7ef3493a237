"""Columns of numbers as compressed bytes, for the database."""

import json
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from analytics.timeline.seconds import ROW, Timeline

FORMAT_VERSION = 1
_HEAD = struct.Struct("<BII")  # Version, length of the JSON header, length of the columns before compression.


def pack(facts: Mapping[str, Any], columns: Mapping[str, NDArray[Any]]) -> bytes:
    layout = [(name, column.dtype.str, len(column)) for name, column in columns.items()]
    header = json.dumps({"facts": facts, "columns": layout}).encode()
    body = b"".join(column.tobytes() for column in columns.values())
    return _HEAD.pack(FORMAT_VERSION, len(header), len(body)) + header + pa.compress(body, "zstd", asbytes=True)


def unpack(packed: bytes | memoryview) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    version, header_length, body_length = _HEAD.unpack_from(packed)
    if version != FORMAT_VERSION:
        raise ValueError(f"results of format {version} need a newer ActiDote")
    header = json.loads(bytes(packed[_HEAD.size : _HEAD.size + header_length]))
    body = pa.decompress(packed[_HEAD.size + header_length :], body_length, "zstd", asbytes=True)
    columns, offset = {}, 0
    for name, dtype, length in header["columns"]:
        columns[name] = np.frombuffer(body, dtype, length, offset)
        offset += columns[name].nbytes
    return header["facts"], columns


def pack_timeline(timeline: Timeline) -> bytes:
    columns = {name: timeline.rows[name] for name in ROW.names or ()}
    return pack({"start_s": timeline.start_s, "names": timeline.names}, columns | {"pushes": timeline.push_times_us})


def unpack_timeline(packed: bytes | memoryview) -> Timeline:
    facts, columns = unpack(packed)
    rows = np.empty(len(columns["activity"]), ROW)
    for name in ROW.names or ():
        rows[name] = columns[name]
    return Timeline(facts["start_s"], rows, columns["pushes"], tuple(facts["names"]))
