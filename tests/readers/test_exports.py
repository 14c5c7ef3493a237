"""phyphox, and the CSV exports of ActiGraph, GENEActiv and Polar."""

import gzip
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from ingestion.readers.errors import BadInput
from tests.readers import files
from tests.readers.files import START, START_S, START_US, actigraph, g_rows, geneactiv, motion, polar

STEPS_US = 20_000 * np.arange(100)
STAMPS = [f"3/17/2025 09:30:{row / 50:06.3f}" for row in range(100)]
NAMES = "Accelerometer X,Accelerometer Y,Accelerometer Z"


def us(*moment):
    return int(datetime(*moment, tzinfo=UTC).timestamp()) * 10**6


@pytest.mark.parametrize("export", [files.phyphox_zip, files.phyphox_xls])
def test_phyphox_gives_the_accelerometer_with_its_pauses(read, export):
    whole = read(export(runs=[(0, START_S), (1, START_S + 61)]))
    assert (whole.format, whole.warnings, list(whole.streams)) == ("phyphox", [], ["acceleration", "gyroscope"])
    np.testing.assert_array_equal(whole.acceleration.values, motion().astype(np.float32))
    for stream in whole.streams.values():
        np.testing.assert_array_equal(stream.time_us, START_US + STEPS_US + 60e6 * (np.arange(100) >= 50))


@pytest.mark.parametrize("separator", [";", "\t"])
def test_phyphox_with_decimal_commas_is_the_same(read, separator):
    tables = files.phyphox_tables(runs=[(0, START_S + 0.125)]).items()
    whole = read(files.zipped({f"{name}.csv": text.replace(",", separator).replace(".", ",") for name, text in tables}))
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + 125_000 + STEPS_US)
    np.testing.assert_array_equal(whole.acceleration.values, motion().astype(np.float32))


def test_phyphox_with_bare_axes_goes_by_the_names_inside_the_zip(read):
    header = "Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)"
    tables = {"Linear Accelerometer.csv": motion() * 1.5, "Accelerometer.csv": motion()}
    whole = read(files.zipped({name: files.table(files.seconds(start_s=0), v, header) for name, v in tables.items()}))
    assert not whole.has_start
    np.testing.assert_array_equal(whole.acceleration.values, motion().astype(np.float32))


def test_phyphox_without_gravity_says_which_experiment_to_use(read):
    tables = files.phyphox_tables()
    with pytest.raises(BadInput, match=r"no gravity.*Acceleration with g"):
        read(files.zipped({"Raw Data.csv": tables["Linear Acceleration"], "meta/time.csv": tables["meta/time"]}))


EXPORTS = {
    "ActiGraph": actigraph(),
    "with no column names": actigraph(body=g_rows()),
    "with times": actigraph(body=[f"Timestamp,{NAMES}", *map(",".join, zip(STAMPS, g_rows(), strict=True))]),
    "with times that a spreadsheet cut": actigraph(
        body=[f"Timestamp,{NAMES}", *(f"30:00.0,{row}" for row in g_rows())]
    ),
    "with axes 1, 2, 3": actigraph(body=["Axis2,Axis1,Axis3", *g_rows()]),
    "with quoted decimal commas": actigraph(
        body=[NAMES, *('"' + r.replace(",", '","').replace(".", ",") + '"' for r in g_rows())]
    ),
    "GENEActiv": geneactiv(),
}
RESAVED = {
    "as it is": str.encode,
    "UTF-16": lambda text: text.encode("utf-16"),
    "upper case": lambda text: text.upper().encode(),
    "a title and empty rows": lambda text: ("Simulated\n\n" + text.replace("\r\n", "\r\n\r\n")).encode(),
    "gzipped": lambda text: gzip.compress(text.encode()),
    "zipped": lambda text: files.zipped({"export.csv": text}),
}


@pytest.mark.parametrize("export", EXPORTS)
@pytest.mark.parametrize("way", RESAVED)
def test_a_loggers_export_gives_its_samples_however_it_was_saved(read, export, way):
    whole = read(RESAVED[way](EXPORTS[export]))
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + STEPS_US)
    np.testing.assert_allclose(whole.acceleration.values, motion(), atol=0.005)
    assert not whole.warns("left out")


@pytest.mark.parametrize("content", [actigraph(), geneactiv()], ids=["ActiGraph", "GENEActiv"])
def test_a_loggers_export_is_read_with_semicolons_and_from_a_workbook(read, content):
    for saved in (
        content.replace(",", ";").replace(".", ","),
        files.xlsx({"A": files.cells(content.replace("\0", ""))}),
    ):
        np.testing.assert_array_equal(read(saved).acceleration.values, read(content).acceleration.values)


@pytest.mark.parametrize(
    ("pattern", "day", "month_and_day"),
    [
        ("d-M-yyyy", "7-3-2016", (3, 7)),
        ("M/d/yyyy", "7/3/2016", (7, 3)),
        ("dd/MM/yyyy", "07/03/2016", (3, 7)),
        ("dd.MM.yyyy", "07.03.2016", (3, 7)),
        ("yyyy-MM-dd", "2016-07-03", (7, 3)),
        ("yy. MM. dd.", "16. 07. 03.", (7, 3)),
        ("dd-MMM-yy", "07-Mar-16", (3, 7)),
    ],
)
def test_actigraphs_date_follows_the_pattern_in_its_first_line(read, pattern, day, month_and_day):
    assert read(actigraph(pattern=pattern, day=day)).acceleration.time_us[0] == us(2016, *month_and_day, 9, 30)


@pytest.mark.parametrize(("rate", "rows"), [("85.7", 308_520), ("12,5", 45_000)])
def test_an_hour_at_a_rate_with_a_fraction_lasts_an_hour(read, rate, rows):
    time_us = read(actigraph(rate=rate, body=g_rows(60) * (rows // 60))).acceleration.time_us
    assert (time_us[-1] - time_us[0]) / 1e6 == pytest.approx(3600 - 3600 / rows, abs=1e-5)


@pytest.mark.parametrize(
    ("zone", "day", "time", "start_us"),
    [
        ("Europe/Paris", "3/30/2025", "01:59:59", us(2025, 3, 30, 0, 59, 59)),
        ("America/Chicago", "11/2/2025", "01:59:59", us(2025, 11, 2, 6, 59, 59)),
    ],
)
def test_a_logger_keeps_one_offset_through_a_clock_change(read, zone, day, time, start_us):
    whole = read(actigraph(day=day, time=time), timezone=zone)
    np.testing.assert_array_equal(whole.acceleration.time_us, start_us + STEPS_US)
    assert whole.warns(zone)


@pytest.mark.parametrize(("zone", "hours"), [("GMT +01", 1), ("GMT -05:00", -5), ("GMT +05:30", 5.5)])
def test_geneactiv_keeps_the_offset_that_it_names(read, zone, hours):
    start = datetime(2025, 3, 30, 0, 59, 59, tzinfo=UTC)
    whole = read(geneactiv(files.moments(start=start + timedelta(hours=hours)), zone), timezone="Europe/Paris")
    np.testing.assert_array_equal(whole.acceleration.time_us, start.timestamp() * 1e6 + STEPS_US)
    assert whole.warnings == []


def test_filler_rows_take_their_time_and_are_no_samples(read):
    content = actigraph(body=[*g_rows(50), *["0,0,0"] * 200, *g_rows(50)])
    whole = read(content)
    assert (len(whole.acceleration), whole.acceleration.time_us[50]) == (100, START_US + 5_000_000)
    assert whole.warns("200 rows were left out as filler")
    assert len(read(content, as_written=True).acceleration) == 300


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (actigraph(epoch="00:01:00", body=["120,80,33"] * 9), "counts.*export the raw data"),
        (actigraph(epoch="00:00:05", body=["Axis1,Axis2,Axis3,Steps", "1,0,0,0"]), "counts"),
        (actigraph(day="17/3/2025"), "does not fit its date format"),
        (actigraph(rate="0"), "no rate"),
        (actigraph(body=[NAMES]), "no rows"),
        (geneactiv(tail="40,0,24.5,3.1,0.1,0.1,0.1,55"), "not raw"),
        (polar(day="07/03/2025"), "ambiguous"),
    ],
    ids=range(7),
)
def test_an_export_that_cannot_be_used_says_why(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)


@pytest.mark.parametrize("day", ["07-03-2025", "2025-03-07", "07.03.2025"])
@pytest.mark.parametrize("separator", [",", ";"])
def test_polars_times_count_from_the_sessions_local_start(read, day, separator):
    whole = read(polar(day).replace(",", separator), timezone="Europe/Helsinki")
    beats = whole.streams["heart_rate"]
    start = START.replace(day=7) - timedelta(hours=2)
    np.testing.assert_array_equal(beats.time_us, (start.timestamp() + np.arange(100)) * 1e6)
    np.testing.assert_array_equal(beats.values.ravel(), 100 + np.arange(100) % 9)
    assert (whole.format, whole.only_samples) == ("Polar CSV", False)


def test_a_zip_of_tables_gives_each_sensor_once(read):
    beats = files.table(files.seconds(5, 1), [[80]] * 5, "time,hr")
    whole = read(files.zipped({"chair.csv": files.table(), "strap.csv": beats, "wrist.csv": files.table()}))
    assert {sensor: len(stream) for sensor, stream in whole.streams.items()} == {"acceleration": 100, "heart_rate": 5}
    assert whole.warns("'wrist.csv'")
