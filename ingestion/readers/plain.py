"""The plain file, as CSV, gzipped CSV or Parquet."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from ingestion.readers.arrays import to_numpy
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import COLUMNS, Reading, ReadOptions, Stream


def read(path: Path, options: ReadOptions) -> Reading:
    return Reading("plain", _blocks(path))


def _blocks(path: Path) -> Iterator[Stream]:
    with path.open("rb") as file:
        head = file.read(4)
    try:
        if head == b"PAR1":
            batches = pyarrow.parquet.ParquetFile(path).iter_batches(250_000)
        else:
            types = {name: pa.float64() for names in COLUMNS.values() for name in names}
            stream = pa.input_stream(str(path), compression="gzip" if head[:2] == b"\x1f\x8b" else None)
            batches = pyarrow.csv.open_csv(stream, convert_options=pyarrow.csv.ConvertOptions(column_types=types))
        for batch in batches:
            time = batch.column("time")
            if pa.types.is_timestamp(time.type):
                time_us = to_numpy(time.cast(pa.timestamp("us", time.type.tz), safe=False), np.int64, 0)
            else:
                time_us = np.rint(to_numpy(time.cast(pa.float64()), np.float64, 0) * 1e6).astype(np.int64)
            for sensor, names in COLUMNS.items():
                if set(names) <= set(batch.schema.names):
                    values = [to_numpy(batch.column(name).cast(pa.float64()), np.float64, np.nan) for name in names]
                    yield Stream(sensor, time_us, np.column_stack(values))
    except (pa.ArrowException, KeyError) as error:
        raise BadInput("The file is no table of time and sensor columns. Choose a recording.") from error
