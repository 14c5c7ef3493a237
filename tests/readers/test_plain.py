import gzip
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ingestion.readers import formats, limits
from ingestion.readers.common import text
from ingestion.readers.errors import BadInput
from tests.readers import files
from tests.readers.files import HEADER, START_S, START_US, motion, seconds, table

TIMES_US = START_US + 20_000 * np.arange(100)


def stored(time):
    return files.parquet({"time": time, **files.acceleration_columns()})


@pytest.mark.parametrize(
    "content",
    [
        table(),
        gzip.compress(table().encode(), mtime=0),
        table([moment.isoformat() for moment in files.moments()]),
        stored(pa.array(TIMES_US, pa.timestamp("us", "UTC"))),
        stored(pa.array(TIMES_US * 1000 - 400, pa.timestamp("ns", "Asia/Tokyo"))),
        stored(TIMES_US / 1e6),
        stored(TIMES_US * 1000),
        stored([moment.isoformat() for moment in files.moments()]),
        gzip.compress(stored(TIMES_US / 1e6), mtime=0),
    ],
    ids=range(9),
)
def test_every_form_of_the_plain_file_gives_the_same_samples(read, content):
    whole = read(content)
    assert (whole.format, whole.warnings, whole.has_start) == ("plain", [], True)
    np.testing.assert_array_equal(whole.acceleration.time_us, TIMES_US)
    np.testing.assert_array_equal(whole.acceleration.values, motion().astype(np.float32))


@settings(derandomize=True, deadline=None, max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.decimals(0, 100, places=7), st.floats(-1e6, 1e6)), min_size=1, max_size=30), st.booleans())
def test_text_gives_the_same_floats_and_microseconds_as_python(read, rows, padded):
    cells = [(str(START_S + time), repr(value)) for time, value in sorted(rows)]
    lines = [f"{time},{value},1,1" for time, value in cells] + ["", "a line that sends it the slow way"] * padded
    force = read("\n".join(["time,force_1,force_2,force_3", *lines, ""])).streams["force"]
    assert force.time_us.tolist() == [round(float(time) * 1e6) for time, _ in cells]
    assert force.values[:, 0].tolist() == [np.float32(float(value)) for _, value in cells]


def test_nanoseconds_keep_their_last_digits(read):
    times_ns = [START_US * 1000 + 20_000_000 * row + 499 + row % 2 for row in range(100)]
    np.testing.assert_array_equal(read(table(times_ns)).acceleration.time_us, TIMES_US + np.arange(100) % 2)


def test_sensors_with_different_rates_share_a_table_without_a_warning(read):
    lines = [f"{line},{'' if row % 50 else 80}" for row, line in enumerate(table().splitlines()[1:])]
    whole = read("\n".join([f"{HEADER},heart_rate", *lines, f"{START_S + 2},,,,82", ""]))
    assert (len(whole.acceleration), whole.warnings) == (100, [])
    assert whole.streams["heart_rate"].values.ravel().tolist() == [80, 80, 82]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_long_file_comes_in_bounded_blocks_with_no_row_lost_between_them(save, monkeypatch, ending, encoding):
    monkeypatch.setattr(text, "CHUNK_BYTES", 1001)
    monkeypatch.setattr(limits, "BLOCK_ROWS", 20)
    reading = formats.read(save(table(seconds(400)).replace("\n", ending).encode(encoding)))
    blocks = list(reading.blocks)
    assert max(map(len, blocks)) <= 20
    np.testing.assert_array_equal(np.concatenate([block.values for block in blocks]), motion(400).astype(np.float32))
    assert reading.warnings == []


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (table(), True),
        (stored(TIMES_US / 1e6), True),
        (table(values=np.c_[motion(), motion()[:, 0]], header=f"{HEADER},latitude"), False),
        (table(values=np.c_[motion(), motion()[:, 0]]), False),
        ("Recorded at 1 Simulated Street\n" + table(), False),
        (table() + "# at home\n", False),
        (table() + "home,51.5,0.1,here\n", False),
        (files.parquet({"time": TIMES_US / 1e6, **files.acceleration_columns(), "place": ["home"] * 100}), False),
        (files.actigraph(), False),
    ],
    ids=range(9),
)
def test_only_a_file_of_nothing_but_samples_says_so(read, content, expected):
    assert read(content).only_samples is expected


def test_the_plain_file_is_read_without_pandas_or_django(tmp_path):
    iso = table([moment.isoformat() for moment in files.moments()])
    for index, content in enumerate(
        [table().encode(), iso.encode(), stored(pa.array(TIMES_US, pa.timestamp("us", "UTC")))]
    ):
        (tmp_path / str(index)).write_bytes(content)
    script = (
        "import sys, pathlib; from ingestion.readers.formats import read\n"
        "print(sum(len(block) for path in pathlib.Path(sys.argv[1]).iterdir() for block in read(path).blocks))\n"
        "print({'pandas', 'django'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True)
    assert output.stdout.split() == ["300", "set()"]


BAD_FILES = {
    "empty": (b"", "empty"),
    "blank lines": (b"\xef\xbb\xbf\r\n\r\n", "empty"),
    "header alone": (HEADER + "\n", "no rows"),
    "no recording": ("name,price\ntea,2\nmilk,1\n", "no recording.*acc_x"),
    "a picture": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 4, "no recording"),
    "no header": (table(values=motion()[:, :2]).split("\n", 1)[1], "no header"),
    "no time": ("acc_x,acc_y,acc_z\n0,0,9.8\n", "no time column"),
    "no z": (table(values=motion()[:, :2], header="time,acc_x,acc_y"), "lacks a column for acc_z"),
    "x alone": (table(values=motion()[:, :1], header="time,acc_x"), "acc_y and acc_z"),
    "half a gyroscope": (table(values=np.c_[motion(), motion()[:, 0]], header=f"{HEADER},gyro_x"), "gyro_y and gyro_z"),
    "words for times": (table(["soon"] * 100), "'soon', which is no time"),
    "dates alone": (table(["2025-03-17"] * 100), "no time of day"),
    "m/s² marked g": (table(header="time,acc_x (g),acc_y (g),acc_z (g)"), "look like m/s²"),
    "g marked mg": (table(values=np.tile([0, 0, 1], (100, 1)), header="time,x [mg],y [mg],z [mg]"), "look like g"),
    "seconds marked ms": (table(header="time_ms,acc_x,acc_y,acc_z"), "contradict their unit"),
    "ms marked seconds": (table(TIMES_US // 1000, header="time (s),acc_x,acc_y,acc_z"), "another unit"),
    "no gravity": (table(values=motion() - [0.3, -0.2, 9.8]), "no gravity.*Export"),
    "violent, with no gravity": (table(values=(motion() - [0.3, -0.2, 9.8]) * 8), "no gravity"),
    "named linear": (table(header="time,linear_acc_x,linear_acc_y,linear_acc_z"), "no gravity"),
    "counts": (table(header="time,axis1,axis2,axis3"), "counts.*raw"),
    "all NaN": (table(values=motion() * np.nan), "no usable samples"),
    "all zero": (table(values=motion() * 0), "no usable samples"),
    "too slow": (table(seconds(rate_hz=2)), "2 Hz.*at least 10 Hz"),
    "one time": (table([START_S] * 100), "same time"),
    "comma twice over": (table().replace(".", ","), "both separator and decimal mark"),
    "Parquet with no z": (files.parquet({"time": [1.0], "acc_x": [1.0], "acc_y": [1.0]}), "acc_z"),
    "Parquet of other things": (files.parquet({"price": [1.0]}), "no recording"),
    "JSON of other things": ('[{"dateTime": "03/17/25 09:30:00", "value": "12"}]', "is JSON, but no recording"),
    "one long line of JSON": ('{"list": [' + "1," * 200_000 + "1]}", "is JSON, but no recording"),
    "XML of other things": ('<?xml version="1.0"?>\n<kml></kml>', "is XML, but no recording"),
    "numbers under other names": (table(header="when,north,east,up"), "no recording"),
    "a zip of other things": (files.zipped({"notes.txt": "Dear diary"}), "no recording"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_gets_its_cause_and_a_cure(read, name):
    content, cause = BAD_FILES[name]
    with pytest.raises(BadInput, match=cause) as error:
        read(content)
    assert "\n" not in str(error.value)
    assert ". " in str(error.value)


@pytest.mark.parametrize("rate_hz", [9.7, 10, 12.5, 85.7, 500, 512])
def test_the_stated_rates_are_read_without_a_warning(read, rate_hz):
    assert read(table([f"{START_S + row / rate_hz:.6f}" for row in range(100)])).warnings == []


def test_a_faster_rate_is_read_with_a_warning(read):
    assert read(table(seconds(rate_hz=1000))).warns("1,000 Hz")


@pytest.mark.parametrize("centripetal", [0, 4, 9.8, 20])
def test_gravity_that_turns_with_a_wheel_is_gravity(read, centripetal):
    angle = np.arange(500) / 50 * 2 * np.pi
    values = np.c_[9.8 * np.sin(angle) + centripetal, 9.8 * np.cos(angle), 0 * angle]
    assert len(read(table(seconds(500), values)).acceleration) == 500
