"""Simulated recordings in each text format, and a way to read one whole."""

import io
import struct
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet

from ingestion.readers import formats
from ingestion.readers.streams import STANDARD_GRAVITY, ReadOptions, Stream

START = datetime(2025, 3, 17, 9, 30, tzinfo=UTC)
START_S = int(START.timestamp())
START_US = START_S * 1_000_000
HEADER = "time,acc_x,acc_y,acc_z"


@dataclass
class Whole:
    format: str
    streams: dict[str, Stream]
    warnings: list[str]
    has_start: bool
    only_samples: bool

    @property
    def acceleration(self):
        return self.streams["acceleration"]

    def warns(self, words):
        return any(words in warning for warning in self.warnings)


def read_whole(path, **options):
    reading = formats.read(path, ReadOptions(**options))
    blocks = {}
    for block in reading.blocks:
        blocks.setdefault(block.sensor, []).append(block)
    streams = {
        sensor: Stream(sensor, np.concatenate([b.time_us for b in part]), np.concatenate([b.values for b in part]))
        for sensor, part in blocks.items()
    }
    return Whole(reading.format, streams, reading.warnings, reading.has_start, reading.only_samples)


def motion(rows=100):
    """m/s² with gravity, to three decimals."""
    return (np.random.default_rng(1).normal(0, 0.6, (rows, 3)) + np.array([0.3, -0.2, 9.8])).round(3)


def moments(rows=100, rate_hz=50, start=START):
    return [start + timedelta(seconds=row / rate_hz) for row in range(rows)]


def seconds(rows=100, rate_hz=50, start_s=START_S):
    return [f"{start_s + row / rate_hz:.3f}" for row in range(rows)]


def table(times=None, values=None, header=HEADER, decimals=3):
    times = seconds() if times is None else times
    values = motion(len(times)) if values is None else values
    rows = (
        ",".join([str(time), *(f"{value:.{decimals}f}" for value in row)])
        for time, row in zip(times, values, strict=True)
    )
    return "".join(f"{line}\n" for line in [header, *rows])


def actigraph(rows=100, rate="50", pattern="M/d/yyyy", day="3/17/2025", time="09:30:00", epoch="00:00:00", body=None):
    head = [
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 date format {pattern} at {rate} Hz ---",
        *("Serial Number: SIMULATED", f"Start Time {time}", f"Start Date {day}", f"Epoch Period (hh:mm:ss) {epoch}"),
        *("Download Time 12:00:00", f"Download Date {day}", "Current Memory Address: 0"),
        *("Current Battery Voltage: 4.20     Mode = 12", "-" * 50),
    ]
    if body is None:
        body = ["Accelerometer X,Accelerometer Y,Accelerometer Z", *g_rows(rows)]
    return "\r\n".join([*head, *body, ""])


def g_rows(rows=100):
    return [",".join(f"{value:.3f}" for value in row) for row in motion(rows) / STANDARD_GRAVITY]


def geneactiv(times=None, zone="GMT +00", tail="40,0,24.5"):
    times = times or moments()
    head = ["Device Type,GENEActiv\0\0\0", "Start Time,2025-03-17 09:00:00:000", f"Time Zone,{zone}"]
    body = [f"{f'{t:%Y-%m-%d %H:%M:%S:%f}'[:-3]},{g},{tail}" for t, g in zip(times, g_rows(len(times)), strict=True)]
    return "\r\n".join([*head, *[""] * (100 - len(head)), *body, ""])


def polar(day="17-03-2025", time="09:30:00", rows=100):
    lines = ["Name,Sport,Date,Start time,Average heart rate (bpm),", f"Simulated,OTHER,{day},{time},104,"]
    lines += ["Sample rate,Time,HR (bpm),Speed (km/h),"]
    lines += [f"{'' if row else 1},00:{row // 60:02}:{row % 60:02},{100 + row % 9},," for row in range(rows)]
    return "\n".join([*lines, ""])


def phyphox_tables(runs=((0, START_S),)):
    def sensor(name, unit, values):
        return table(seconds(start_s=0), values, ",".join(['"Time (s)"', *(f'"{name} {a} ({unit})"' for a in "xyz")]))

    events = [f'"START",{experiment_s:E},{system_s},""' for experiment_s, system_s in runs]
    return {
        "Gravity": sensor("Acceleration", "m/s^2", np.tile([0, 0, STANDARD_GRAVITY], (100, 1))),
        "Linear Acceleration": sensor("Linear Acceleration", "m/s^2", motion() - [0, 0, 9.8]),
        "Accelerometer": sensor("Acceleration", "m/s^2", motion()),
        "Gyroscope": sensor("Gyroscope", "rad/s", motion() / 10),
        "meta/time": "\n".join(['"event","experiment time","system time","system time text"', *events, ""]),
    }


def phyphox_zip(**options):
    return zipped({f"{name}.csv": text for name, text in phyphox_tables(**options).items()})


def phyphox_xls(**options):
    return xls({name.replace("meta/t", "Metadata T"): cells(text) for name, text in phyphox_tables(**options).items()})


def cells(text):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell.strip('"')

    return [[value(cell) for cell in line.split(",")] for line in text.splitlines()]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def xlsx(sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def parquet(columns, **options):
    buffer = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), buffer, **options)
    return buffer.getvalue()


def acceleration_columns(rows=100):
    return dict(zip(["acc_x", "acc_y", "acc_z"], motion(rows).T, strict=True))


def xls(sheets):
    """The least that is an Excel 97 workbook: BIFF8 records of numbers and labels, in a compound file."""

    def record(code, body=b""):
        return struct.pack("<HH", code, len(body)) + body

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def cell(row, column, value):
        if isinstance(value, str):
            return record(0x204, struct.pack("<HHHHB", row, column, 0, len(value), 0) + value.encode("latin-1"))
        return record(0x203, struct.pack("<HHHd", row, column, 0, value))

    bodies = [
        begin(0x10) + b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row)) + record(0xA)
        for rows in sheets.values()
    ]
    stream = begin(0x5) + record(0xE0, bytes(20))
    at = len(stream) + sum(12 + len(name) for name in sheets) + 4
    for name, body in zip(sheets, bodies, strict=True):
        stream += record(0x85, struct.pack("<IHBB", at, 0, len(name), 0) + name.encode())
        at += len(body)
    return _compound_file(stream + record(0xA) + b"".join(bodies))


def _compound_file(stream):
    sectors = max(8, -(-len(stream) // 512))
    assert sectors <= 126
    head = struct.pack(
        "<8s16xHHHH12x8i", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 62, 3, 0xFFFE, 9, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    head = head[:32] + struct.pack("<H", 6) + head[34:] + struct.pack("<109i", 0, *[-1] * 108)
    chains = struct.pack("<128i", -3, -2, *range(3, sectors + 2), -2, *[-1] * (126 - sectors))

    def entry(name, kind, child, first, size):
        return struct.pack(
            "<64sHBBiii36xii4x", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, first, size
        )

    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, sectors * 512)
    return head + chains + directory.ljust(512, b"\0") + stream.ljust(sectors * 512, b"\0")
