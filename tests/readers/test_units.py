"""Numbers with no unit, or with no sign."""

import json
import math

import numpy as np
import pytest

from actidote.cli.main import main
from ingestion.readers.common import text
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import STANDARD_GRAVITY as G
from tests.readers.files import HEADER, actigraph, motion, seconds, table

BOTH = f"{HEADER},gyro_x,gyro_y,gyro_z"
MOTION = motion(1000)


def wheel(fastest_rad_s, rate_hz=25):
    """It stands for two minutes, and then turns for twenty seconds."""
    noise = np.random.default_rng(0).normal(0, 0.02, (140 * rate_hz, 6)) * [1, 1, 1, 0.1, 0.1, 0.1]
    turn = fastest_rad_s * np.sin(np.pi * np.clip(np.arange(140 * rate_hz) / rate_hz - 120, 0, 20) / 20)
    angle, none = np.cumsum(turn) / rate_hz, 0 * turn
    return np.c_[G * np.sin(angle) + 0.1 * turn**2, G * np.cos(angle), none, none, none, turn] + noise


@pytest.mark.parametrize(
    ("per_g", "decimals", "unit"), [(1, 5, "as g"), (1000, 0, "as mg"), (64, 0, "1/64 g"), (8192, 0, "1/8192 g")]
)
@pytest.mark.parametrize("rows", [100, 1000])
def test_gravitys_size_tells_the_unit(read, per_g, decimals, unit, rows):
    whole = read(table(seconds(rows), MOTION[:rows] * per_g / G, "timestamp,x,y,z", decimals))
    np.testing.assert_allclose(whole.acceleration.values, MOTION[:rows], atol=G / per_g / 10**decimals)
    assert whole.warns("names no unit")
    assert whole.warns(unit)


def test_garbage_at_the_start_does_not_decide_the_unit(read, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", 5000)
    values = np.r_[np.random.default_rng(0).uniform(-8, 8, (2000, 3)), MOTION / G]
    np.testing.assert_allclose(read(table(seconds(3000), values)).acceleration.values, values * G, atol=0.01)


def test_counts_of_no_usual_size_are_refused(read):
    with pytest.raises(BadInput, match="counts"):
        read(table(seconds(1000), MOTION * 341 / G, decimals=0))


@pytest.mark.parametrize("header", [HEADER, "time,x (mg),y (mg),z (mg)"])
def test_a_unit_that_is_given_overrules_guess_and_header(read, header):
    whole = read(table(seconds(1000), MOTION / G, header, 6), acceleration_unit="g")
    np.testing.assert_allclose(whole.acceleration.values, MOTION, atol=1e-4)
    assert whole.warnings == []


def test_a_format_with_units_of_its_own_keeps_them(read):
    whole = read(actigraph(), acceleration_unit="mg")
    np.testing.assert_allclose(whole.acceleration.values, motion(), atol=0.01)
    assert whole.warns("was not used")


def test_the_flags_give_the_units(save, capsys):
    path = save(table(values=np.tile([0, 0, 1, 0, 0, 9], (100, 1)), header=BOTH))
    main(["inspect", str(path), "--acceleration-unit", "g", "--gyroscope-unit", "deg/s", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert [stream["mean"] for stream in found["streams"]] == pytest.approx([G, math.radians(9)])
    assert found["warnings"] == []


@pytest.mark.parametrize("fastest_rad_s", [0.5, 4, 15])
@pytest.mark.parametrize("in_degrees", [False, True])
def test_gravitys_turning_tells_a_gyroscopes_unit(read, monkeypatch, fastest_rad_s, in_degrees):
    monkeypatch.setattr(text, "CHUNK_BYTES", 30_000)
    values = wheel(fastest_rad_s)
    written = np.c_[values[:, :3], np.degrees(values[:, 3:])] if in_degrees else values
    whole = read(table(seconds(len(values), 25), written, BOTH))
    np.testing.assert_allclose(whole.streams["gyroscope"].values, values[:, 3:], atol=1e-3)
    assert whole.warns("taken as deg/s") is in_degrees


def test_a_lone_gyroscope_is_in_degrees_if_it_is_too_fast_for_radians(read):
    turn = wheel(4)[:, 3:]
    content = table(seconds(len(turn), 25), np.degrees(turn), "time,gyro_x,gyro_y,gyro_z")
    np.testing.assert_allclose(read(content).streams["gyroscope"].values, turn, atol=1e-3)
    with pytest.raises(BadInput, match="deg/s"):
        read(content, gyroscope_unit="rad/s")


@pytest.mark.parametrize(
    ("per_g", "whole_range", "header"),
    [
        (G, 16 * G, HEADER),
        (G, 4 * G, HEADER),
        (1, 16, HEADER),
        (1000, 65536, "t,x (mg),y (mg),z (mg)"),
        (64, 256, HEADER),
    ],
)
def test_negative_values_written_unsigned_are_turned_back(read, per_g, whole_range, header):
    written = (MOTION * per_g / G).round(0 if per_g > G else 3)
    whole = read(table(seconds(1000), written % whole_range, header))
    np.testing.assert_allclose(whole.acceleration.values, written * G / per_g, atol=2e-3)
    assert whole.warns("unsigned")


def test_a_still_sensor_written_unsigned_is_refused_with_that_word(read):
    with pytest.raises(BadInput, match="unsigned"):
        read(table(values=(motion() / 10 - [5, 5, 7]) % (16 * G)))


def test_a_sensor_whose_values_are_all_positive_is_left_alone(read):
    values = np.abs(motion(1000)).round()
    whole = read(table(seconds(1000), values))
    np.testing.assert_array_equal(whole.acceleration.values, values)
    assert whole.warnings == []
