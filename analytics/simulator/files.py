"""A simulation as a plain file."""

import gzip
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from analytics.simulator.shapes import MODEL_HZ
from analytics.simulator.simulation import Simulation
from ingestion.readers.streams import COLUMNS, US_PER_S, Sensor
from ingestion.samples import BODY

SUFFIXES = (".csv", ".csv.gz", ".parquet")


def write_plain(
    simulation: Simulation, path: Path | str, placement: str, rate_hz: int = MODEL_HZ, gyroscope: bool = False
) -> None:
    """Write one placement, or heart rate for "body", as the name's ending says: .csv, .csv.gz or .parquet."""
    path = Path(path)
    if not path.name.endswith(SUFFIXES):
        raise ValueError(f"End the name of {path} with one of {', '.join(SUFFIXES)}.")
    sensors: list[Sensor] = ["heart_rate"] if placement == BODY else ["acceleration"]
    if gyroscope and placement != BODY:
        sensors.append("gyroscope")
    schema = pa.schema([("time", pa.float64()), *((name, pa.float32()) for s in sensors for name in COLUMNS[s])])
    tables = _tables(simulation, placement, sensors, rate_hz, schema)
    first = next(tables, schema.empty_table())  # A bad request fails here, before a file is overwritten.
    with gzip.open(path, "wb", compresslevel=1) if path.suffix == ".gz" else path.open("wb") as file:
        if path.suffix == ".parquet":
            writer = pyarrow.parquet.ParquetWriter(file, schema, use_dictionary=schema.names[1:], compression="zstd")
        else:
            file.write(",".join(schema.names).encode() + b"\n")
            writer = pyarrow.csv.CSVWriter(file, schema, write_options=pyarrow.csv.WriteOptions(include_header=False))
        with writer:
            writer.write_table(first)
            for table in tables:
                writer.write_table(table)


def _tables(
    simulation: Simulation, placement: str, sensors: list[Sensor], rate_hz: int, schema: pa.Schema
) -> Iterator[pa.Table]:
    for blocks in zip(*(simulation.blocks(placement, sensor, rate_hz) for sensor in sensors), strict=True):
        columns = [column for block in blocks for column in block.values.T]
        yield pa.table([blocks[0].time_us / US_PER_S, *columns], schema=schema)
