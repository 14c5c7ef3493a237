"""Simulated files of watches and research sensors, by the makers' descriptions, sharing no code with the readers."""

import io
import json
import struct
from datetime import timedelta

import fastavro
import numpy as np

from tests.loggers import writers
from tests.loggers.writers import START, seconds

START_S = seconds(START)
G = 9.80665
OFFSETS, COUNTS_PER_G = np.array([30, 20, 90]), np.array([246, 260, 253])


def lines(rows, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in rows).encode()


def agdc(g, info_name="info.txt", **changes):
    calibration = {"calibrationMethod": 2, "isCalibrated": False}
    for axis, offset, counts in zip("XYZ", OFFSETS.tolist(), COUNTS_PER_G.tolist(), strict=True):
        calibration |= {f"offset{axis}_32": offset, f"sensitivity{axis * 2}_32": counts * 100}
    calibration |= {f"sensitivity{pair}_32": 0 for pair in ("XY", "XZ", "YZ")}
    each_second = np.rint(g * COUNTS_PER_G + OFFSETS).reshape(-1, 32, 3)
    log = b"".join(writers.gt3x_record(0x1B, at, writers.twelve_bits(counts)) for at, counts in enumerate(each_second))
    info = writers.gt3x_info(32, "CPW0000000000", scale=1)
    if info_name == "info.json":
        info = json.dumps({"sampleRate": 32, "accelerationScale": 1, "timeZone": "-05:00:00"})
    return writers.zipped({"calibration.json": json.dumps(calibration | changes), info_name: info, "log.bin": log})


def _record(name, **fields):
    return {"type": "record", "name": name, "fields": [{"name": key, "type": kind} for key, kind in fields.items()]}


def avro(schema, records, codec="deflate"):
    file = io.BytesIO()
    fastavro.writer(file, schema, records, codec, sync_interval=1, sync_marker=b"a simulated mark")
    return file.getvalue()


def embraceplus(*pieces_g, since_s=0, minor=3, codec="deflate"):
    """A record for each piece, at 64 Hz."""
    ranges = {"physicalMin": -16, "physicalMax": 16, "digitalMin": -32768, "digitalMax": 32768}
    if minor >= 5:
        ranges = dict.fromkeys(ranges, 0) | {"conversionFactor": 1 / 2048}
    counts = {"type": "array", "items": "int"}
    params = _record("Params", **dict.fromkeys(ranges, "double"))
    imu = _record(
        "Imu", timestampStart="long", samplingFrequency="float", imuParams=params, x=counts, y=counts, z=counts
    )
    schema = _record(
        "Session",
        schemaVersion=_record("Version", major="int", minor="int"),
        participant="string",
        rawData=_record("Raw", accelerometer=imu, gyroscope="Imu"),
    )

    def signal(g, start_us, rate_hz):
        axes = dict(zip("xyz", np.rint(g * 2048).astype(int).T.tolist(), strict=True))
        return {"timestampStart": start_us, "samplingFrequency": rate_hz, "imuParams": ranges, **axes}

    records, start_us = [], (START_S + since_s) * 10**6
    for g in pieces_g:
        raw = {"accelerometer": signal(g, start_us, 64), "gyroscope": signal(g[:0], 0, 0)}
        records.append({"schemaVersion": {"major": 6, "minor": minor}, "participant": "Simulated", "rawData": raw})
        start_us += len(g) * 10**6 // 64
    return avro(schema, records, codec)


def movesense_packets(g):
    """Eight samples to a packet at 100 Hz, with a rotation of 50 deg/s for each g."""

    def points(rows):
        return [dict(zip("xyz", row, strict=True)) for row in rows.round(4).tolist()]

    return [
        {"ArrayAcc": points(rows * G), "ArrayGyro": points(rows * 50), "Timestamp": 70_000 + 80 * at}
        for at, rows in enumerate(g.reshape(-1, 8, 3))
    ]


def movesense(g):
    return json.dumps({"Meas": {"IMU6": movesense_packets(g)}}).encode()


def fitbit(bpm, since_s=0):
    times = [f"{START + timedelta(seconds=since_s + 5 * at):%m/%d/%y %H:%M:%S}" for at in range(len(bpm))]
    readings = [{"dateTime": t, "value": {"bpm": rate, "confidence": 2}} for t, rate in zip(times, bpm, strict=True)]
    return json.dumps(readings, indent=2).encode()


def gpx(bpm, extension="<ns3:TrackPointExtension><ns3:hr>{}</ns3:hr></ns3:TrackPointExtension>"):
    points = "".join(
        f'<trkpt lat="12.3456789" lon="1"><time>{START + timedelta(seconds=5 * at):%Y-%m-%dT%H:%M:%SZ}</time>'
        f"<extensions>{extension.format(rate)}</extensions></trkpt>\n"
        for at, rate in enumerate(bpm)
    )
    return (
        '<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:ns3="urn:simulated">'
        f"<metadata><time>2020-01-01T00:00:00Z</time></metadata><trk><trkseg>{points}</trkseg></trk></gpx>"
    ).encode()


def fit_motion(g, form="unsigned mg", rate_hz=25):
    """Twenty-five samples to a message."""
    first, kind, code, values = {
        "unsigned mg": (8, "<i2", 0x84, np.rint(g * 1000)),
        "mg": (8, "<i2", 0x83, np.rint(g * 1000)),
        "g": (5, "<f4", 0x88, g),
        "mg where g is meant": (5, "<f4", 0x88, g * 1000),
        "counts": (2, "<u2", 0x84, np.rint(g * 2048) + 32768 + [5, 6, 7]),
    }[form]
    zero_s, timed = START_S - writers.FIT_EPOCH_S, first != 8
    fields = [(253, 4, 0x86), *[(0, 2, 0x84), (1, 50, 0x84)] * timed]
    fields += [(first + axis, 25 * np.dtype(kind).itemsize, code) for axis in range(3)]
    rows = []
    for at, packet in enumerate(values.reshape(-1, 25, 3)):
        whole_s, part_ms = divmod(at * 25_000 // rate_hz, 1000)
        offsets = struct.pack("<26H", part_ms, *(np.arange(25) * 1000 // rate_hz)) * timed
        rows.append(struct.pack("<I", zero_s + whole_s) + offsets + packet.T.astype(kind).tobytes())
    calibration = writers.fit_messages(
        167,
        [(0, 1, 0), (1, 4, 0x86), (2, 4, 0x86), (3, 4, 0x86), (4, 12, 0x85), (5, 36, 0x85)],
        [struct.pack("<BIII12i", 0, 1, 2048, 32768, 5, 6, 7, *np.eye(3, dtype=int).ravel() * 65535)],
    )
    return writers.fit(calibration * (form == "counts") + writers.fit_messages(165, fields, rows))


def e4(values, rate_hz, start=f"{START_S}.000000"):
    rows = np.rint(values).astype(int).reshape(len(values), -1)
    return lines([[start] * rows.shape[1], [f"{rate_hz:.6f}"] * rows.shape[1]], ", ") + lines(rows)


def xsens(m_s2, above="// Start Time: 0\n// Sample rate: 50.0Hz\n", first=65_500):
    rows = [[(first + at) % 65_536, *(f"{value:.6f}" for value in row), ""] for at, row in enumerate(m_s2)]
    return above.encode() + lines([["Counter", "Acc_X", "Acc_Y", "Acc_Z"], *rows], "\t")


def activpal(g, zero=127, per_g=64, samples=None):
    """At 20 Hz. With the numbers of the `samples` to keep, it is the newer export, which has an index."""
    counts = np.rint(g * per_g + zero).astype(int)
    days = [f"{25_569 + (START_S + at / 20) / 86_400:.10f}" for at in range(len(g))]
    if samples is None:
        return lines([day, *row] for day, row in zip(days, counts, strict=True))
    return b"sep=;\nTime;Index;X;Y;Z\n" + lines(([days[at], at, *counts[at]] for at in samples), ";")
