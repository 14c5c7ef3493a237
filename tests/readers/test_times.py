from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from ingestion.readers.common import text
from ingestion.readers.errors import BadInput, NeedsStart
from tests.readers import files
from tests.readers.files import START, START_S, START_US, moments, seconds, table

STEPS_US = 20_000 * np.arange(100)
EVENING = datetime(2025, 3, 17, 21, 4, 59, tzinfo=UTC)
CHANGES = [
    ("Europe/London", datetime(2025, 3, 30, 1, tzinfo=UTC)),
    ("Europe/London", datetime(2025, 10, 26, 1, tzinfo=UTC)),
    ("America/New_York", datetime(2025, 3, 9, 7, tzinfo=UTC)),
    ("America/New_York", datetime(2025, 11, 2, 6, tzinfo=UTC)),
    ("Australia/Lord_Howe", datetime(2025, 4, 5, 15, tzinfo=UTC)),
    ("America/Santiago", datetime(2025, 9, 7, 4, tzinfo=UTC)),
]


def spelled(pattern, times):
    """%3 stands for milliseconds."""
    return [time.strftime(pattern.replace("%3", f"{time.microsecond // 1000:03}")) for time in times]


def heart(times):
    return table(times, [[80]] * len(times), "time,heart_rate", decimals=0)


def microseconds(times):
    return [round(time.timestamp() * 1e6) for time in times]


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%dT%H:%M:%S.%f", "%Y-%m-%d %H:%M:%S:%3", '"%Y-%m-%d %H:%M:%S,%3"', "%Y/%m/%d %H:%M:%S.%3"),
        *("%d.%m.%Y %H:%M:%S.%3", "%d/%m/%Y %H:%M:%S.%3", "%m/%d/%Y %I:%M:%S.%3 %p", "%d-%m-%y %H:%M:%S.%3"),
        *("%d %b %Y %H:%M:%S.%3", '"%B %d, %Y %I:%M:%S.%3 %p"', "%a %b %d %H:%M:%S.%3 %Y", "%d-%b-%y %H:%M:%S.%3"),
        *("%d. März %Y %H:%M:%S.%3", "%Y%m%dT%H%M%S.%3", "%Y%m%d%H%M%S%3", "%Y-%m-%d %H-%M-%S_%3"),
        "%Y年%m月%d日 %H:%M:%S.%3",
    ],
)
def test_local_dates_in_any_spelling_are_taken_in_the_given_zone(read, pattern):
    whole = read(table(spelled(pattern, moments(start=EVENING))), timezone="Asia/Kolkata")
    assert whole.acceleration.time_us.tolist() == microseconds(moments(start=EVENING - timedelta(hours=5.5)))
    assert whole.warnings == ["The file's times have no time zone, and were taken as Asia/Kolkata."]


@pytest.mark.parametrize(
    ("suffix", "hours"), [("Z", 0), ("+05:45", 5.75), (" -0700", -7), (" UTC+02:00", 2), (" CET", 1)]
)
def test_a_zone_in_the_file_wins(read, suffix, hours):
    times = moments(start=START + timedelta(hours=hours))
    whole = read(table(spelled(f"%Y-%m-%d %H:%M:%S.%3{suffix}", times)), timezone="Asia/Tokyo")
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + STEPS_US)
    assert whole.warnings == []


def test_with_no_zone_at_all_times_are_utc_with_a_warning(read):
    whole = read(table(spelled("%Y-%m-%d %H:%M:%S.%3", moments())))
    assert whole.acceleration.time_us[0] == START_US
    assert whole.warns("taken as UTC")


@pytest.mark.parametrize("day", ["%Y-%m-%d", "%d/%m/%Y", "%Y%m%d", "serial"])
def test_a_date_and_a_time_in_two_columns_are_joined(read, day):
    times = moments(start=datetime(2025, 3, 17, 23, 59, 59, tzinfo=UTC))
    cells = [
        cell.replace("serial", str(45716 + t.day))
        for t, cell in zip(times, spelled(f"{day},%H:%M:%S.%3", times), strict=True)
    ]
    assert read(table(cells, header="Date,Time,acc_x,acc_y,acc_z")).acceleration.time_us.tolist() == microseconds(times)


def test_a_spreadsheets_dates_are_read_as_cells_and_as_serial_numbers(read):
    times = moments(start=datetime(2025, 3, 17, 23, 59, 59, tzinfo=UTC))
    rows = [[time.replace(tzinfo=None), *values] for time, values in zip(times, files.motion().tolist(), strict=True)]
    serials = [f"{25569 + time.timestamp() / 86400:.10f}" for time in times]
    for content in (files.xlsx({"Data": [files.HEADER.split(","), *rows]}), table(serials)):
        assert read(content).acceleration.time_us.tolist() == microseconds(times)


@pytest.mark.parametrize("per_s", [1, 10**3, 10**6, 10**9])
def test_time_since_1970_is_read_in_any_unit(read, per_s):
    times = seconds() if per_s == 1 else [START_S * per_s + row * per_s // 50 for row in range(100)]
    np.testing.assert_array_equal(read(table(times)).acceleration.time_us, START_US + STEPS_US)


@pytest.mark.parametrize(
    "times",
    [
        seconds(start_s=0),
        seconds(start_s=2975),
        [20 * row for row in range(100)],
        [1_742_203_800_000 + 20_000_000 * row for row in range(100)],
        spelled("%H:%M:%S:%3", moments(start=datetime(2025, 1, 1, 23, 59, 59))),
        spelled("%M:%S.%3", moments(start=datetime(2025, 1, 1, 9, 59, 59))),
        spelled("%Y-%m-%dT%H:%M:%S.%3Z", moments(start=datetime(1970, 1, 1))),
    ],
    ids=["seconds", "since boot", "ms", "ns since boot", "through midnight", "through the hour", "in 1970"],
)
def test_elapsed_time_counts_from_zero_until_a_start_is_given(read, times):
    whole = read(table(times))
    assert not whole.has_start
    assert whole.warns("needs a start time")
    np.testing.assert_array_equal(whole.acceleration.time_us, STEPS_US)
    whole = read(table(times), start=START)
    assert whole.has_start
    assert not whole.warns("start")
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + STEPS_US)


def test_a_start_does_not_move_a_file_that_has_its_own(read):
    assert read(table(), start=EVENING).acceleration.time_us[0] == START_US


def test_an_ambiguous_date_is_refused_until_the_start_settles_it(read):
    content = table(spelled("07/03/2025 %H:%M:%S.%3", moments()))
    with pytest.raises(NeedsStart, match=r"'07/03/2025' is ambiguous.*7 March 2025 or 3 July 2025"):
        read(content)
    for start in (START.replace(month=3, day=7), START.replace(month=7, day=3)):
        assert read(content, start=start).acceleration.time_us[0] == start.timestamp() * 1e6


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
@pytest.mark.parametrize("day", [6, 12])
def test_a_later_day_settles_an_ambiguous_date(read, monkeypatch, pattern, day):
    monkeypatch.setattr(text, "CHUNK_BYTES", 2000)
    times = moments(1000, 1 / 60, START.replace(day=day))
    assert read(heart(spelled(pattern, times))).streams["heart_rate"].time_us.tolist() == microseconds(times)


@pytest.mark.parametrize(("zone", "change"), CHANGES)
@pytest.mark.parametrize("follows", [True, False], ids=["phone", "logger"])
def test_local_times_run_evenly_through_a_clock_change(read, monkeypatch, zone, change, follows):
    monkeypatch.setattr(text, "CHUNK_BYTES", 1000)
    times = moments(300, 1 / 60, change - timedelta(hours=2))
    times += moments(10, 1 / 60, change + timedelta(hours=9))
    clock = ZoneInfo(zone) if follows else timezone(times[0].astimezone(ZoneInfo(zone)).utcoffset())
    whole = read(heart(spelled("%Y-%m-%d %H:%M:%S", [time.astimezone(clock) for time in times])), timezone=zone)
    assert whole.streams["heart_rate"].time_us.tolist() == microseconds(times)
    assert whole.warns("keeps one offset") is not follows


@pytest.mark.parametrize(("zone", "change"), CHANGES)
def test_a_clock_change_in_a_gap_is_followed(read, zone, change):
    times = moments(5, 1, change - timedelta(hours=8)) + moments(5, 1, change + timedelta(hours=8))
    local = spelled("%Y-%m-%d %H:%M:%S", [time.astimezone(ZoneInfo(zone)) for time in times])
    assert read(heart(local), timezone=zone).streams["heart_rate"].time_us.tolist() == microseconds(times)


@pytest.mark.parametrize("first_s", [0, 400, START_S])
@pytest.mark.parametrize("rate_hz", [20, 100])
def test_time_that_jumps_back_to_zero_gives_two_segments(read, first_s, rate_hz):
    whole = read(table(seconds(200, rate_hz, first_s) + seconds(300, rate_hz, 0)))
    steps_us = np.diff(whole.acceleration.time_us)
    np.testing.assert_array_equal(whole.acceleration.values, files.motion(500).astype(np.float32))
    assert np.flatnonzero(steps_us != 1e6 / rate_hz).tolist() == [199]
    assert steps_us[199] > 1e6
    assert whole.warns("2 segments")


@pytest.mark.parametrize("start_s", [0, START_S])
def test_shuffled_and_repeated_rows_keep_their_times(read, start_s):
    order = np.r_[np.random.default_rng(0).permutation(500), 100:200]
    whole = read(table(np.array(seconds(500, start_s=start_s))[order]))
    np.testing.assert_array_equal(whole.acceleration.time_us, start_s * 10**6 + 20_000 * order)
    assert not whole.warns("segments")


def test_two_blocks_a_month_apart_are_both_kept(read):
    whole = read(table(seconds(500) + seconds(500, start_s=START_S + 30 * 86_400)))
    assert (len(whole.acceleration), whole.warnings) == (1000, [])


@pytest.mark.parametrize("year", [1970, 1980, 2000, 2015, 2099])
@pytest.mark.parametrize("place", [0, 50, 100])
@pytest.mark.parametrize("spell", [datetime.timestamp, datetime.isoformat])
def test_a_stray_time_costs_that_row_and_a_warning(read, year, place, spell):
    times = moments()
    times.insert(place, datetime(year, 1, 1, tzinfo=UTC))
    whole = read(table([spell(time) for time in times]))
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + STEPS_US)
    assert whole.warns("1 row was left out")


def test_a_recording_wholly_from_an_unset_clock_is_read_with_a_warning(read):
    whole = read(table(seconds(start_s=946_684_800)))
    assert len(whole.acceleration) == 100
    assert whole.warns("dated 2000")


def test_a_recording_wholly_in_the_far_future_is_refused(read):
    with pytest.raises(BadInput, match="year 2128"):
        read(table(seconds(start_s=5_000_000_000)))


def test_the_sensors_clock_gives_the_steps_and_the_phones_the_date(read):
    arrivals = [START + timedelta(seconds=row // 10 / 5 + 60 * (row >= 50)) for row in range(100)]
    phone = spelled("%Y-%m-%dT%H:%M:%S.%3", arrivals)
    times = [f"{time},{599_616_000_000_000_000 + 20_000_000 * row}" for row, time in enumerate(phone)]
    whole = read(table(times, files.motion() * 102, "Phone timestamp,sensor timestamp [ns],X [mg],Y [mg],Z [mg]"))
    np.testing.assert_array_equal(whole.acceleration.time_us, START_US + STEPS_US + 60e6 * (np.arange(100) >= 50))
