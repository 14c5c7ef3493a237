"""Each form in which a watch or a research sensor writes one signal gives that signal."""

import gzip
import json
import struct

import numpy as np
import pytest

from ingestion.readers.common import avro
from ingestion.readers.errors import BadInput, OverLimit
from tests.loggers import wearables, writers
from tests.loggers.reading import read
from tests.loggers.wearables import START_S, G, lines

SIGNAL = writers.movement_g(800)
PACKETS = wearables.movesense_packets(SIGNAL)
BPM = np.arange(70, 100).tolist()
E4 = wearables.e4(SIGNAL * 64, 32)
M_S2 = (SIGNAL * G).round(4)
BOTH_CLOCKS = {"TimeDetailed": {"relativeTime": 69_000, "utcTime": (START_S - 1) * 10**6}}
DOT = b"sep=,\nDeviceTag:,1\nOutputRate:,60Hz\nStartTime: ,2025-06-03_10:30:00_000 WEST\n\n" + lines(
    [
        ["PacketCounter", "SampleTimeFine", *(f"{name}_{axis}" for name in ("Acc", "Gyr") for axis in "XYZ"), ""],
        *([at, round(2**32 - 5e6 + at * 1e6 / 60) % 2**32, *row, 0, 0, 9, ""] for at, row in enumerate(M_S2)),
    ]
)
MT = b"// General information:\n" + lines(
    [
        ["PacketCounter", "SampleTimeFine", "Year", "Day", "Second", "Acc_X", "Acc_Y", "Acc_Z"],
        *([at, 777 + 100 * at, "", "", "", *row] for at, row in enumerate(M_S2)),
    ],
    "\t",
)


def as_json(document):
    return json.dumps(document).encode()


# The file, its rate, and whether it says when it began.
MOTION = {
    "agdc": (wearables.agdc(SIGNAL), 32, True),
    "agdc with only info.json": (wearables.agdc(SIGNAL, "info.json"), 32, True),
    "EmbracePlus": (wearables.embraceplus(SIGNAL), 64, True),
    "EmbracePlus with a factor, unpacked": (wearables.embraceplus(SIGNAL, minor=5, codec="null"), 64, True),
    "EmbracePlus, a zip of files": (
        writers.zipped(
            {"2": wearables.embraceplus(SIGNAL[640:], since_s=10), "1": wearables.embraceplus(SIGNAL[:640])}
        ),
        64,
        True,
    ),
    "Movesense": (gzip.compress(wearables.movesense(SIGNAL), mtime=0), 100, False),
    "Movesense's app": (as_json({"data": [{"imu": packet} for packet in PACKETS]}), 100, False),
    "Movesense, a line each": (b"\n".join(as_json({"Body": packet}) for packet in PACKETS), 100, False),
    "Movesense with a date": (as_json({"Samples": [BOTH_CLOCKS, *({"MeasIMU6": p} for p in PACKETS)]}), 100, True),
    **{f"FIT in {form}": (wearables.fit_motion(SIGNAL, form), 25, True) for form in ("unsigned mg", "mg", "counts")},
    **{f"FIT in {form}": (wearables.fit_motion(SIGNAL, form, 100), 100, True) for form in ("g", "mg where g is meant")},
    "FIT, four messages a second": (wearables.fit_motion(SIGNAL, "mg", 100), 100, True),
    "E4": (E4, 32, True),
    "E4 with a date": (wearables.e4(SIGNAL * 64, 32, "2025-06-03 09:30:00"), 32, True),
    "E4 from a German spreadsheet": (E4.replace(b",", b";").replace(b".", b",").replace(b"\n", b"\r\n"), 32, True),
    "Xsens, whose counter comes round": (wearables.xsens(M_S2), 50, False),
    "Xsens with an update rate": (wearables.xsens(M_S2, "// Start Time: Unknown\n// Update Rate: 75,0Hz\n"), 75, False),
    "Xsens with ticks": (MT, 100, False),
    "Xsens DOT": (DOT, 60, True),
    "activPAL": (wearables.activpal(SIGNAL), 20, True),
    "activPAL with tabs": (wearables.activpal(SIGNAL).replace(b",", b"\t"), 20, True),
    "activPAL4 with an index": (wearables.activpal(SIGNAL, 513.5, 127.4, range(800)), 20, True),
}


@pytest.mark.parametrize("name", MOTION)
def test_motion(name):
    content, rate_hz, has_start = MOTION[name]
    result = read(content, timezone="UTC" if "activPAL" in name else "Asia/Tokyo")
    np.testing.assert_allclose(result.acceleration.values / G, SIGNAL, atol=0.008)
    expected_us = (START_S * has_start + np.arange(800) / rate_hz) * 1e6
    np.testing.assert_allclose(result.acceleration.time_us, expected_us, atol=1, rtol=0)
    assert result.has_start is has_start
    assert not result.warns("left out")


def test_rotation_in_degrees_comes_in_radians():
    assert read(DOT).streams["gyroscope", False].values[0, 2] == pytest.approx(np.radians(9))
    turn = read(wearables.movesense(SIGNAL)).streams["gyroscope", False]
    np.testing.assert_allclose(turn.values, np.radians(SIGNAL * 50), atol=1e-5)


INTRADAY = [{"time": f"18:{30 + at // 12}:{at % 12 * 5:02}", "value": bpm} for at, bpm in enumerate(BPM)]
HEART = {
    "Fitbit": wearables.fitbit(BPM),
    "Fitbit's zip": writers.zipped(
        {
            "heart_rate-1.json": wearables.fitbit(BPM[:20]),
            "heart_rate-2.json": wearables.fitbit(BPM[20:], since_s=100),
            "steps-1.json": '[{"dateTime": "06/03/25 09:30:00", "value": "0"}]',
        }
    ),
    "Fitbit's API": as_json(
        {
            "activities-heart": [{"dateTime": "2025-06-03", "value": {"heartRateZones": [{"max": 90}]}}],
            "activities-heart-intraday": {"dataset": INTRADAY},
        }
    ),
    "Fitbit's CSV": b"timestamp,beats per minute\n" + lines([START_S + 5 * at, bpm] for at, bpm in enumerate(BPM)),
    "GPX": wearables.gpx(BPM),
    "GPX with a bare element": wearables.gpx(BPM, "<heartrate>{}</heartrate>"),
}


@pytest.mark.parametrize("name", HEART)
def test_heart_rate(name):
    stream = read(HEART[name], timezone="Asia/Tokyo").heart_rate
    assert stream.values.ravel().tolist() == BPM
    assert stream.time_us.tolist() == [(START_S + 5 * at) * 10**6 for at in range(30)]


def test_an_e4_session_gives_acceleration_and_heart_rate_alone():
    others = {
        "EDA.csv": wearables.e4(np.full(40, 80), 4),
        "IBI.csv": f"{START_S}.000000, IBI\n8.5,0.6\n",
        "tags.csv": "",
    }
    heart = wearables.e4(np.array(BPM), 1, START_S + 10)
    result = read(writers.zipped({**others, "ACC.csv": E4, "HR.csv": heart}))
    assert (result.format, len(result.acceleration), result.warnings) == ("Empatica E4", 800, [])
    for stream in (result.heart_rate, read(heart).heart_rate):
        assert (stream.values.ravel().tolist(), stream.time_us[1]) == (BPM, (START_S + 11) * 10**6)


def test_samples_that_an_activpal_leaves_out_are_stillness():
    stream = read(wearables.activpal(SIGNAL, samples=[*range(100), *range(700, 800)]), timezone="UTC").acceleration
    np.testing.assert_array_equal(stream.time_us, START_S * 10**6 + 50_000 * np.arange(800))
    np.testing.assert_allclose(stream.values[99:700] / G, np.tile(SIGNAL[99], (601, 1)), atol=0.008)


def test_packets_that_a_movesense_lost_are_a_gap():
    stream = read(as_json({"Meas": {"Acc": PACKETS[:40] + PACKETS[50:]}})).acceleration
    assert sorted(set(np.diff(stream.time_us))) == [10_000, 810_000]


def test_a_movesenses_beats_are_the_clock_of_a_heart_rate_with_none():
    stream = read(as_json({"data": [{"heartRate": {"average": 75.0, "rrData": [800]}}] * 3})).heart_rate
    assert (stream.time_us.tolist(), stream.values.ravel().tolist()) == ([0, 800_000, 1_600_000], [75] * 3)


@pytest.mark.parametrize("payload", [struct.pack("<BBH", 0x16, 96, 640), struct.pack("<BH", 0x01, 96)])
def test_a_bluetooth_straps_heart_rate_in_a_gt3x(payload):
    result = read(writers.gt3x(writers.gt3x_activity(SIGNAL) + writers.gt3x_record(0x0E, 7, payload), zone="00:00:00"))
    assert (result.heart_rate.time_us.tolist(), result.heart_rate.values.tolist()) == ([(START_S + 7) * 10**6], [[96]])


def test_a_second_device_and_a_bad_file_in_a_zip_cost_only_themselves():
    one = wearables.embraceplus(SIGNAL)
    result = read(writers.zipped({"a": one, "b": wearables.embraceplus(-SIGNAL), "c": one[:200]}))
    np.testing.assert_allclose(result.acceleration.values / G, SIGNAL, atol=0.001)
    assert result.warns("'b' repeats a sensor")
    assert result.warns("'c' was left out")


REFUSED = {
    "agdc with no calibration for its rate": (wearables.agdc(SIGNAL, offsetX_32=None), "calibration is damaged"),
    "agdc calibrated another way": (wearables.agdc(SIGNAL, calibrationMethod=7), "does not know"),
    "Avro of other things": (wearables.avro("string", ["tea"]), "not an EmbracePlus"),
    "Avro with an endless list": (wearables.avro({"type": "array", "items": "null"}, [[None]]), "does not know"),
    "EmbracePlus with no samples": (wearables.embraceplus(SIGNAL[:0]), "no acceleration"),
    "Movesense ECG": (as_json({"Meas": {"ECG": [{"Samples": [1, 2], "Timestamp": 5}]}}), "no acceleration"),
    "GPX with no heart rate": (wearables.gpx(BPM, ""), "GPX file holds no heart rate"),
    "E4's skin conductance": (wearables.e4(np.full(40, 80), 4), "neither acceleration nor heart rate"),
    "Xsens with free acceleration": (MT.replace(b"Acc_", b"FreeAcc_"), "gravity"),
    "Xsens with no rate": (wearables.xsens(M_S2, "// Start Time: Unknown\n"), "neither its rate nor times"),
    "activPAL's events": (b'"Time","DataCount (samples)","Interval (s)","ActivityCode"\n45811.4,0,3.5,1\n', "events"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_its_cause(name):
    with pytest.raises(BadInput, match=REFUSED[name][1]):
        read(REFUSED[name][0])


def test_an_avro_block_that_unpacks_past_the_limit_is_refused():
    with pytest.raises(OverLimit, match="16 MiB"):
        read(wearables.avro("bytes", [bytes(avro.MAX_BLOCK_BYTES)]))
