import re

import numpy as np
import pytest

from ingestion.readers.errors import BadInput, OverLimit
from tests.loggers import writers
from tests.loggers.phones import Recording
from tests.loggers.reading import assert_same, read

PHONES = [("android", False), ("ios", False), ("ios", True)]
RAW = ["TotalAcceleration", "AccelerometerUncalibrated"]


@pytest.mark.parametrize("form", [Recording.zip, Recording.json])
@pytest.mark.parametrize("without", [[], RAW, ["TotalAcceleration", "Gravity"]])
@pytest.mark.parametrize(("platform", "standardised"), PHONES)
def test_every_phone_and_choice_of_sensors_gives_the_same_movement_once(platform, standardised, without, form):
    recording = Recording(platform, standardised, without=without)
    result = read(form(recording))
    expected = {
        ("acceleration", False): recording.chair,
        ("gyroscope", False): recording.turn,
        ("acceleration", True): recording.wrist,
        ("gyroscope", True): -recording.turn,
        ("heart_rate", True): np.full((3, 1), 88),
    }
    assert result.streams.keys() == expected.keys()
    for key, values in expected.items():
        np.testing.assert_allclose(result.streams[key].values, values, atol=1e-5)
    np.testing.assert_array_equal(result.acceleration.time_us, recording.time_us - 3000 * ("Gravity" in without))
    assert result.warnings == []


def test_a_wear_os_watch_has_a_file_for_each_sensor():
    recording = Recording()
    members = {f"Watch{name}.csv": recording.csv(name) for name in ("Accelerometer", "Gravity", "Gyroscope")}
    streams = read(writers.zipped(members)).streams
    assert streams.keys() == {("acceleration", True), ("gyroscope", True)}
    np.testing.assert_allclose(streams["acceleration", True].values, recording.chair, atol=1e-5)


@pytest.mark.parametrize("empty", ["", "time,seconds_elapsed,z,y,x\n"])
def test_an_empty_member_gives_way_to_the_next_best(empty):
    recording = Recording()
    result = read(writers.zipped(recording.members() | {"TotalAcceleration.csv": empty}))
    np.testing.assert_allclose(result.acceleration.values, recording.chair, atol=1e-5)


def test_long_motion_and_gravity_pair_across_their_blocks():
    others = [*RAW, "WristMotion", "Gyroscope"]
    recording = Recording(samples=60_000, without=others, gravity_late_ns=2_000_000)
    result = read(recording.zip(method=0))
    np.testing.assert_array_equal(result.acceleration.time_us, recording.time_us)
    np.testing.assert_allclose(result.acceleration.values, recording.chair, atol=1e-5)


def test_motion_after_gravity_ends_is_left_out_with_a_warning():
    members = Recording(without=RAW).members()
    members["Gravity.csv"] = b"".join(members["Gravity.csv"].splitlines(keepends=True)[:101])
    result = read(writers.zipped(members))
    assert len(result.acceleration) == 100
    assert result.warns("200 rows")


@pytest.mark.parametrize("form", [Recording.zip, Recording.json])
def test_motion_without_gravity_says_what_to_switch_on(form):
    with pytest.raises(BadInput, match="switch on Gravity"):
        read(form(Recording(without=[*RAW, "Gravity", "WristMotion", "HeartRate"])))


def test_two_recordings_in_one_zip_are_not_mixed():
    members = {f"{folder}/{name}": content for folder in "ab" for name, content in Recording().members().items()}
    with pytest.raises(BadInput, match="several"):
        read(writers.zipped(members))


@pytest.mark.parametrize(
    ("platform", "name"), [("android", RAW[0]), ("android", RAW[1]), ("ios", RAW[1]), ("ios", "WristMotion")]
)
def test_a_lone_file_is_known_by_its_values(platform, name):
    recording, on_watch = Recording(platform), name == "WristMotion"
    stream = read(recording.csv(name)).streams["acceleration", on_watch]
    np.testing.assert_allclose(stream.values, recording.wrist if on_watch else recording.chair, atol=1e-5)


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(("name", "cause"), [("Accelerometer", "no acceleration with gravity"), ("Gravity", "alone")])
def test_a_lone_half_says_which_file_to_bring(name, cause, named):
    with pytest.raises(BadInput, match=f"{cause}.*TotalAcceleration.csv"):
        read(Recording().csv(name), f"{name}.csv" if named else "upload")


@pytest.mark.parametrize("spread_ms2", [0.3, 0.7, 1.2, 5.0])
def test_shaking_of_any_strength_is_not_taken_for_gravity(spread_ms2):
    recording, random = Recording(), np.random.default_rng(0)
    recording.sensors["Accelerometer"][1].update({axis: random.normal(0, spread_ms2, 300) for axis in "xyz"})
    with pytest.raises(BadInput, match="no acceleration with gravity"):
        read(recording.csv("Accelerometer"))


def test_a_lone_gyroscope_is_known_by_its_name_and_heart_rate_by_its_column():
    assert list(read(Recording().csv("Gyroscope"), "Gyroscope (2).csv").streams) == [("gyroscope", False)]
    assert read(Recording().csv("HeartRate")).heart_rate.values.tolist() == [[88]] * 3


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("time,seconds_elapsed", "Time,Seconds Elapsed").encode(),
        lambda text: text.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        lambda text: ("Morning\r\n\r\n" + text.upper().replace("\n", "\r\n\r\n")).encode(),
    ],
)
def test_a_resaved_file_reads_the_same_alone_and_in_its_zip(resave):
    clean = Recording().csv(RAW[0])
    resaved = resave(clean.decode())
    assert_same(read(resaved).streams, read(clean).streams)
    assert_same(read(writers.zipped({"TotalAcceleration.csv": resaved})).streams, read(clean).streams)


def test_times_that_a_spreadsheet_rounded_are_refused():
    with pytest.raises(BadInput, match="spreadsheet"):
        read(re.sub(rb"(?m)^\d{19}", b"1.74894E+18", Recording().csv(RAW[0])))


def test_a_row_from_an_unset_clock_and_rows_of_nan_cost_only_themselves():
    lines = Recording().csv(RAW[0]).splitlines(keepends=True)
    lines[1] = b"5000" + lines[1][19:]
    lines[100:220] = [line[:19] + b",1,NaN,NaN,NaN\n" for line in lines[100:220]]
    result = read(b"".join(lines))
    assert len(result.acceleration) == 179
    assert result.warns("121")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_saved_another_way_reads_the_same(encoding):
    clean = Recording().json()
    assert_same(read(clean.decode().replace(", ", ",\r\n  ").encode(encoding)).streams, read(clean).streams)


def test_a_json_reading_with_no_sensor_is_left_out_with_a_warning():
    result = read(Recording().json().replace(b'"TotalAcceleration"', b"null", 1))
    assert len(result.acceleration) == 299
    assert result.warns("left out: 1")


def test_a_missing_column_is_named():
    with pytest.raises(BadInput, match="no column gravityY"):
        read(Recording().csv("WristMotion").replace(b"gravityY", b"other"))


def test_a_file_of_saved_messages_reads_as_the_export_does():
    recording = Recording()
    assert_same(read(b"\n\n".join(recording.messages(100))).streams, read(recording.zip()).streams)


@pytest.mark.parametrize(
    ("inside", "cause"), [(b"[" * 10_000, "levels"), (b'"' + b"a" * 10_000_000, "One reading")], ids=["deep", "long"]
)
def test_json_past_a_limit_is_refused(inside, cause):
    with pytest.raises(OverLimit, match=cause):
        read(b'[{"sensor": "Gravity", "x": ' + inside)
