"""The stored form of samples: the plain file as Parquet, which any data tool opens."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ingestion.readers.streams import COLUMNS, Sensor, Stream

FORMAT_VERSION = 1
_VERSION_KEY = b"actidote.samples.version"


def to_parquet(stream: Stream) -> bytes:
    names = list(COLUMNS[stream.sensor])
    columns = [_column(pa.timestamp("us", "UTC"), stream.time_us), *(_column(pa.float32(), v) for v in stream.values.T)]
    table = pa.Table.from_arrays(columns, ["time", *names], metadata={_VERSION_KEY: str(FORMAT_VERSION).encode()})
    sink = pa.BufferOutputStream()
    encoding = {"time": "DELTA_BINARY_PACKED"}
    some = stream.values[:: len(stream) // 2000 + 1, 0]
    if len(np.unique(some)) > len(some) / 2:  # A phone's values seldom repeat, so a dictionary only costs.
        encoding, names = encoding | dict.fromkeys(names, "BYTE_STREAM_SPLIT"), []
    pq.write_table(table, sink, compression="zstd", use_dictionary=names, column_encoding=encoding)
    return bytes(sink.getvalue())


def from_parquet(content: bytes, sensor: Sensor, on_watch: bool = False) -> Stream:
    table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
    if (version := int(table.schema.metadata[_VERSION_KEY])) > FORMAT_VERSION:
        raise ValueError(f"samples of format {version} need a newer ActiDote")
    values = np.column_stack([_array(table[name]) for name in COLUMNS[sensor]])
    return Stream(sensor, _array(table["time"].cast(pa.int64())), values, on_watch)


# These two go by buffers, since PyArrow's own conversions import pandas, which takes longer than a live job.
def _column(kind: pa.DataType, values: np.ndarray) -> pa.Array:
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(np.ascontiguousarray(values))])


def _array(column: pa.ChunkedArray) -> np.ndarray:
    return np.concatenate([np.from_dlpack(chunk) for chunk in column.chunks])
