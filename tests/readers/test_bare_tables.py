"""Tables that lack a header or a time column, and several tables that follow one another."""

import numpy as np
import pytest

from ingestion.readers.errors import BadInput
from ingestion.readers.streams import STANDARD_GRAVITY as G
from tests.readers import files
from tests.readers.files import START_S, START_US, motion, seconds, table

STEPS_US = 20_000 * np.arange(100)
DATED = [f"{moment:%Y-%m-%d %H:%M:%S.%f}" for moment in files.moments()]
AXIVITY_G = np.rint(motion() / G * 256) / 256
ROWS = [",".join(map(str, row)) for row in motion()]


def bare(times=None, values=None, decimals=3):
    return table(times, values, decimals=decimals).split("\n", 1)[1]


HEADERLESS = {
    "seconds": bare(),
    "dates": bare(DATED),
    "date and time apart": bare([time.replace(" ", ",") for time in DATED]),
    "an index first": bare([f"{row},{time}" for row, time in enumerate(seconds())]),
    "semicolons and decimal commas": bare().replace(",", ";").replace(".", ","),
    "spaces": bare().replace(",", "  "),
    "under a title": "Simulated outing\n\n" + bare(),
    "light, temperature and battery after": bare(values=np.c_[motion(), np.tile([300, 24.5, 4.1], (100, 1))]),
    "a compass after": bare(values=np.c_[motion(), np.add(motion(), [20, -30, 20])]),
    "a workbook": files.xlsx({"Data": files.cells(bare())}),
}


@pytest.mark.parametrize("name", HEADERLESS)
def test_a_table_with_no_header_is_a_time_and_acceleration(read, name):
    whole = read(HEADERLESS[name])
    assert list(whole.streams) == ["acceleration"]
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + STEPS_US)
    np.testing.assert_array_equal(whole.acceleration.values, motion().astype(np.float32))
    assert whole.warns("no header")


@pytest.mark.parametrize("steady_deg_s", [0, 40])
def test_omguis_export_of_an_ax6_is_in_g_and_degrees(read, steady_deg_s):
    turn = np.rint((motion() - [0.3, -0.2, 9.8 - steady_deg_s]) * 131.072) / 131.072
    whole = read(bare(DATED, np.c_[AXIVITY_G, turn], decimals=6))
    np.testing.assert_allclose(whole.acceleration.values, AXIVITY_G * G, atol=1e-4)
    np.testing.assert_allclose(whole.streams["gyroscope"].values, np.radians(turn), atol=1e-6)


def test_a_time_and_one_column_like_a_pulse_is_heart_rate(read):
    whole = read(bare(seconds(20, 1), [[70 + row] for row in range(20)], decimals=0))
    assert whole.streams["heart_rate"].values.ravel().tolist() == list(range(70, 90))


@pytest.mark.parametrize(
    "above",
    [
        "Sample rate: 50 Hz\nacc_x,acc_y,acc_z",
        "# Low-pass filter 20 Hz\n# Sampling frequency (Hz),50\nx,y,z",
        "Recorded at 50Hz\nax,ay,az\nm/s2,m/s2,m/s2",
        "fs = 50.0",
    ],
)
def test_a_rate_above_a_table_gives_its_times(read, above):
    whole = read("\n".join([above, *ROWS, ""]))
    np.testing.assert_array_equal(whole.acceleration.time_us, STEPS_US)
    np.testing.assert_array_equal(whole.acceleration.values, motion().astype(np.float32))
    assert not whole.has_start
    assert whole.warns("the rate above it, 50 Hz")


@pytest.mark.parametrize("start", [f"Start,{START_S}", "Start date: 17.03.2025\nStart time: 18:30:00"])
def test_a_start_above_dates_it_and_a_counter_shows_lost_rows(read, start):
    rows = [f"{40 + row},{ROWS[row]}" for row in range(100) if row != 50]
    whole = read("\n".join([start, "Rate: 50", "sample,x,y,z", *rows, ""]), timezone="Asia/Tokyo")
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + np.delete(STEPS_US, 50))


@pytest.mark.parametrize("above", ["x,y,z", "From 20 Hz to 50 Hz\nx,y,z", "Sample rate: 20 ms\nx,y,z"])
def test_with_no_sure_rate_the_time_column_is_missed(read, above):
    with pytest.raises(BadInput, match="no time column"):
        read("\n".join([above, *ROWS, ""]))


def test_a_zip_of_one_devices_hours_is_one_recording(read):
    hours = {
        f"{hour}_00.csv": table(seconds(start_s=START_S + 3600 * hour), motion() / G, "t,x,y,z", 6) for hour in (1, 0)
    }
    whole = read(files.zipped({**hours, "2_00.csv": hours["0_00.csv"]}))
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + np.r_[STEPS_US, STEPS_US + 3600 * 10**6])
    np.testing.assert_allclose(whole.acceleration.values, np.tile(motion(), (2, 1)), atol=1e-4)
    assert whole.warns("'2_00.csv' repeats a sensor")
