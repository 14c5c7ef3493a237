from datetime import datetime, timedelta

import numpy as np
import pytest

from ingestion.readers.errors import BadInput
from ingestion.readers.streams import STANDARD_GRAVITY as G
from tests.loggers import writers
from tests.loggers.reading import read
from tests.loggers.writers import START, movement_g, seconds


@pytest.mark.parametrize("layout", ["packed", "wide"])
def test_an_ax3_gives_its_values_up_to_hard_knocks(layout):
    g = movement_g(1000)
    g[500] = [7.5, -15.0, 3.0]
    result = read(writers.cwa(g, layout=layout))
    np.testing.assert_allclose(result.acceleration.values, g * G, atol=G / 500)
    assert list(result.streams) == [("acceleration", False)]


def test_an_ax6_gives_its_gyroscope_in_radians():
    g, deg_s = movement_g(1000), movement_g(1000, seed=1) * 200
    result = read(writers.cwa(g, layout="wide", deg_s=deg_s))
    np.testing.assert_allclose(result.acceleration.values, g * G, atol=0.002)
    np.testing.assert_allclose(result.streams["gyroscope", False].values, np.radians(deg_s), atol=0.001)


@pytest.mark.parametrize(("fraction", "within_s"), [(True, 0.001), (False, 0.012)])
@pytest.mark.parametrize("true_hz", [94.0, 98.35, 104.0])
def test_axivity_times_follow_the_clock_and_not_the_nominal_rate(true_hz, fraction, within_s):
    time_us = read(writers.cwa(movement_g(6000), true_hz=true_hz, fraction=fraction)).acceleration.time_us
    np.testing.assert_allclose(time_us / 1e6 - seconds(START), np.arange(6000) / true_hz, atol=within_s)


@pytest.mark.parametrize(
    ("zone", "start", "offset_h"),
    [("Europe/London", datetime(2025, 10, 26, 0, 55), 1), ("America/New_York", datetime(2025, 3, 9, 1, 30), -5)],
)
def test_an_axivity_keeps_one_offset_through_a_clock_change(zone, start, offset_h):
    result = read(writers.cwa(movement_g(480_000), start=start, true_hz=99.0), timezone=zone)
    since_s = result.acceleration.time_us / 1e6 - (seconds(start) - offset_h * 3600)
    np.testing.assert_allclose(since_s, np.arange(480_000) / 99, atol=0.001)
    assert result.warns(zone) and not result.warns("damaged")


def test_axivity_blocks_a_month_apart_stay_apart():
    later = writers.cwa_sectors(movement_g(1000), start=START + timedelta(days=30), sequence=9)
    steps_s = np.diff(read(writers.cwa(movement_g(1000)) + later).acceleration.time_us) / 1e6
    np.testing.assert_allclose(np.sort(steps_s), [0.01] * 1998 + [30 * 86_400 - 9.99], atol=0.001)


@pytest.mark.parametrize("instead", [b"\x55" * 512, bytes(512), b"junk"])
def test_a_bad_axivity_sector_costs_only_itself(instead):
    whole = writers.cwa(movement_g(1200))
    result = read(whole[:2048] + instead + whole[2560:])
    expected = np.delete(read(whole).acceleration.time_us, slice(240, 360))
    np.testing.assert_allclose(result.acceleration.time_us, expected, rtol=0, atol=500)
    assert result.warns("damaged")


def test_unwritten_axivity_sectors_are_no_damage():
    assert not read(writers.cwa(movement_g(1200)) + b"\xff" * 2048).warns("damaged")


@pytest.mark.parametrize("content", [writers.CWA_HEADER, writers.geneactiv_header(0)])
def test_a_logger_that_never_recorded_says_so(content):
    with pytest.raises(BadInput, match="set to record"):
        read(content)


@pytest.mark.parametrize(
    ("zone", "offset_h"), [("GMT +01:00", 1), ("GMT -03:30", -3.5), ("GMT -4", -4), ("GMT +12", 12), ("GMT", 0)]
)
def test_a_geneactiv_is_calibrated_and_dated_by_its_own_zone(zone, offset_h):
    result = read(writers.geneactiv(movement_g(900), zone=zone), timezone="Asia/Tokyo")
    np.testing.assert_allclose(result.acceleration.values, movement_g(900) * G, atol=G / 500)
    assert result.acceleration.time_us[0] == (seconds(START) - offset_h * 3600) * 1e6
    assert result.warnings == []


def test_a_geneactiv_with_no_zone_takes_the_persons():
    result = read(writers.geneactiv(movement_g(900), zone=""), timezone="Asia/Tokyo")
    assert result.acceleration.time_us[0] == (seconds(START) - 9 * 3600) * 1e6
    assert result.warns("Asia/Tokyo")


@pytest.mark.parametrize("rate", ["85.7", "85,7"])
def test_308520_rows_at_85_7_hz_are_an_hour_with_one_offset_through_a_clock_change(rate):
    content = writers.geneactiv(movement_g(308_520), rate, page_s=3.5, start=datetime(2025, 10, 26, 1, 30))
    time_us = read(content, timezone="Europe/London").acceleration.time_us
    assert len(time_us) == 308_520
    assert np.ptp(time_us) / 60e6 == pytest.approx(60, abs=0.02)
    assert set(np.diff(time_us)) == {11_666, 11_667}


def test_geneactiv_pages_a_month_apart_stay_apart():
    later = writers.geneactiv_pages(movement_g(900), start=START + timedelta(days=30), sequence=3)
    result = read(writers.geneactiv(movement_g(900)) + later)
    assert sorted(np.diff(result.acceleration.time_us)) == [10_000] * 1798 + [30 * 86_400_000_000 - 8_990_000]
    assert result.warnings == []


@pytest.mark.parametrize("wrong", [b"09:50:06:000", b"09:3?:06:000", b"09:70:06:000"])
def test_a_geneactiv_page_with_a_wrong_time_costs_only_itself(wrong):
    result = read(writers.geneactiv(movement_g(1500)).replace(b"09:30:06:000", wrong))
    since_us = result.acceleration.time_us - result.acceleration.time_us[0]
    np.testing.assert_array_equal(since_us, np.delete(np.arange(1500), slice(600, 900)) * 10_000)
    assert result.warns("damaged")


def test_a_geneactiv_without_calibration_is_refused():
    with pytest.raises(BadInput, match="calibration"):
        read(writers.geneactiv(movement_g(300)).replace(b"y gain:25734", b"y gain:0"))
