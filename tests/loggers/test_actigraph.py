import struct
import zipfile

import numpy as np
import pytest

from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.streams import STANDARD_GRAVITY as G
from tests.loggers import writers
from tests.loggers.reading import read
from tests.loggers.writers import START, gt3x, gt3x_activity, gt3x_record, movement_g, seconds

START_US = (seconds(START) + 5 * 3600) * 1_000_000
FIRST = gt3x_activity(movement_g(300))


def asleep(at_s):
    return gt3x_record(0x03, at_s, b"\x08")


def on_usb(at_s):
    return gt3x_record(0x1A, at_s, b"Z")


def battery(at_s):
    return gt3x_record(0x02, at_s, b"\x00\x10")


def parameter(space, key, value):
    return gt3x_record(0x15, -60, struct.pack("<HHI", space, key, value))


def moving(at_s):
    return gt3x_activity(movement_g(200), at_s)


def recorded_seconds(result):
    second, samples = np.unique((result.acceleration.time_us - START_US) // 1_000_000, return_counts=True)
    assert set(samples) == {100}
    return second.tolist()


@pytest.mark.parametrize(
    ("serial", "packed", "counts_per_g", "rate_hz"),
    [("TAS1", False, 256, 100), ("MOS2", True, 256, 80), ("CLE1", True, 341, 30), ("NEO1", True, 341, 35)],
)
def test_each_model_gives_x_y_z_at_its_own_scale(serial, packed, counts_per_g, rate_hz):
    g = movement_g(rate_hz * 5)
    result = read(gt3x(gt3x_activity(g, 0, rate_hz, packed, counts_per_g), rate_hz=rate_hz, serial=serial))
    np.testing.assert_allclose(result.acceleration.values, g * G, atol=G / 500)
    np.testing.assert_allclose(result.acceleration.time_us - START_US, np.arange(len(g)) * 1e6 / rate_hz, atol=0.5)
    assert result.warnings == []


@pytest.mark.parametrize(("before", "scale"), [(b"", "512,0"), (parameter(0, 55, 0x0A400000), None)])
def test_a_stated_scale_comes_before_the_models(before, scale):
    content = gt3x(before + gt3x_activity(movement_g(300), counts_per_g=512), scale=scale)
    np.testing.assert_allclose(read(content).acceleration.values, movement_g(300) * G, atol=G / 1000)


def test_an_old_file_starts_at_its_start_date_and_loses_its_filler():
    g = movement_g(250_301)
    g[-30:] = 0
    stream = read(writers.old_gt3x(g)).acceleration
    np.testing.assert_allclose(stream.values, g[:-30] * G, atol=G / 680)
    np.testing.assert_allclose(stream.time_us - START_US, np.arange(len(g) - 30) * 1e6 / 30, atol=0.5)


def test_a_file_with_no_zone_takes_the_persons():
    result = read(gt3x(FIRST, zone=None), timezone="America/Chicago")
    assert result.acceleration.time_us[0] == START_US
    assert result.warns("America/Chicago")


def test_idle_sleep_is_the_last_sample_held():
    result = read(gt3x(FIRST + asleep(3) + moving(6000)))
    assert recorded_seconds(result) == list(range(6002))
    assert np.all(result.acceleration.values[300:600_000] == result.acceleration.values[299])
    assert result.warns("slept for 100.0 minutes")


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        pytest.param(FIRST + moving(8), range(10), id="sleep with no event"),
        pytest.param(FIRST + asleep(3) + battery(60) + battery(120), range(120), id="asleep at the end"),
        pytest.param(FIRST + battery(60), range(3), id="stopped at the end"),
        pytest.param(FIRST + on_usb(4) + moving(20), [0, 1, 2, 20, 21], id="on USB"),
        pytest.param(FIRST + asleep(3) + on_usb(6) + moving(20), [*range(6), 20, 21], id="asleep, then on USB"),
        pytest.param(parameter(1, 2, 0) + FIRST + moving(20), [0, 1, 2, 20, 21], id="sleep mode off"),
        pytest.param(FIRST + moving(2_592_000), [0, 1, 2, 2_592_000, 2_592_001], id="a month of silence"),
        pytest.param(FIRST + bytes(5) + moving(3), range(5), id="padding"),
    ],
)
def test_only_sleep_is_filled(log, expected):
    result = read(gt3x(log))
    assert recorded_seconds(result) == list(expected)
    assert not result.warns("damaged")


@pytest.mark.parametrize("instead", [b"\x1e" * 609, bytes(609), b"junk"])
def test_a_lost_record_is_a_gap_and_not_stillness(instead):
    result = read(gt3x(FIRST + instead + moving(4)))
    assert recorded_seconds(result) == [0, 1, 2, 4, 5]
    assert result.warns("damaged")


def test_a_long_log_loses_nothing_between_its_pieces():
    assert recorded_seconds(read(gt3x(gt3x_activity(movement_g(400_000)), zipfile.ZIP_STORED))) == list(range(4000))


def test_a_small_file_that_claims_years_of_sleep_is_refused():
    with pytest.raises(OverLimit, match="samples"):
        read(gt3x(FIRST + asleep(3) + b"".join(battery(day * 86_000) for day in range(1, 1000))))


def test_a_straps_heart_rate_comes_too():
    stream = read(gt3x(FIRST + gt3x_record(0x04, 2, bytes([91])))).heart_rate
    assert (stream.time_us.tolist(), stream.values.tolist()) == ([START_US + 2_000_000], [[91]])


def test_a_file_with_no_raw_samples_says_so():
    with pytest.raises(BadInput, match="no raw acceleration"):
        read(gt3x(battery(0)))
