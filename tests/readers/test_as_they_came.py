"""A faulty clock or sensor is for a later stage to judge: the readers hand on every sample, in the file's order."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest

from actidote.cli.main import main
from ingestion.readers.common.summary import summarise
from ingestion.readers.errors import BadInput
from ingestion.readers.sensorlogger import sources
from tests.readers.files import START, START_S, START_US, motion, seconds, table

ROW = np.arange(3000)
LATER = datetime(2025, 7, 4, 9, tzinfo=UTC)
CLOCKS = {
    **{f"packets of {size}": ROW // size * size / 50 for size in (2, 5, 40, 500)},
    **{f"bursts of {size}": ROW // size * size / 50 + ROW % size / 1000 for size in (4, 20, 250)},
    "bursts 4 ms apart": ROW // 20 * 0.4 + ROW % 20 * 0.004,
    "packets of any size": np.maximum.accumulate(np.where(np.random.default_rng(0).random(3000) < 0.1, ROW / 50, 0)),
    "whole seconds": ROW // 50,
    "a step back": ROW / 50 - 20 * (ROW >= 1500),
}


def written(times_s):
    return [f"{time_s:.3f}" for time_s in times_s]


@pytest.mark.parametrize("name", CLOCKS)
@pytest.mark.parametrize(("start_s", "per_s"), [(START_S, 1), (0, 1), (0, 1000)])
def test_every_sample_keeps_its_time_and_place_and_the_rate_is_true(read, name, start_s, per_s):
    stream = read(table(written((start_s + CLOCKS[name]) * per_s))).acceleration
    np.testing.assert_allclose(stream.time_us, (start_s + CLOCKS[name]) * 1e6, atol=1, rtol=0)
    np.testing.assert_array_equal(stream.values, motion(3000).astype(np.float32))
    assert summarise([stream])[0].rate_hz == pytest.approx(50, rel=0.03)


def test_rows_written_twice_and_a_sensor_switched_on_and_off_keep_their_rate(read):
    twice = table(np.repeat(seconds(500), 2), np.repeat(motion(500), 2, axis=0))
    cycled = table(written(START_S + ROW / 50 + ROW // 500 * 50))
    assert [summarise([read(text).acceleration])[0].rate_hz for text in (twice, cycled)] == [50, 50]


def test_fast_recordings_days_apart_are_no_packets(read):
    stream = read(table(written(START_S + ROW / 1000 + ROW // 500 * 86_400))).acceleration
    assert summarise([stream])[0].rate_hz == 1000


def test_a_rate_that_is_low_for_most_of_a_file_is_passed_on(read):
    times_s = START_S + np.cumsum(np.where(ROW < 600, 0.02, 0.4))
    assert len(read(table(written(times_s))).acceleration) == 3000


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (written(START_S + ROW / 5), "rate of 5 Hz"),
        (written(START_S + ROW // 5), "rate of 5 Hz"),
        (written(START_S + ROW // 700 * 60), "spreadsheet"),
        ([f"2025-03-17 09:{30 + row // 2000}" for row in ROW], "spreadsheet"),
        (["1.74E+09"] * 3000, "spreadsheet"),
        (["1.74220E+09"] * 1000 + ["1.74221E+09"] * 2000, "spreadsheet"),
    ],
    ids=range(6),
)
def test_too_low_a_rate_and_ruined_times_are_refused_with_their_cause(read, times, cause):
    with pytest.raises(BadInput, match=cause):
        read(table(times))


def test_a_piece_of_a_recording_may_be_one_packet(read):
    assert len(read(table([START_S] * 40), is_piece=True).acceleration) == 40


@pytest.mark.parametrize("fault", ["garbage", "stuck", "clipped"])
def test_a_sensor_that_is_faulty_for_most_of_a_file_is_passed_on(read, fault):
    values = np.c_[motion(3000), motion(3000) / 10]
    wild = np.random.default_rng(0).uniform(-80, 80, (2400, 6))
    values[600:] = {"garbage": wild, "stuck": 78, "clipped": np.sign(wild) * 78}[fault]
    whole = read(table(seconds(3000), values, "time,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z"))
    np.testing.assert_allclose(np.hstack([stream.values for stream in whole.streams.values()]), values, atol=1e-3)
    assert whole.warnings == []


@pytest.mark.parametrize(("rows", "before_s"), [(1, 3 * 86_400), (3, 600), (1, 30)])
@pytest.mark.parametrize("start_s", [START_S, 400_000])
def test_stale_first_rows_are_left_out(read, rows, before_s, start_s):
    whole = read(table(seconds(rows, start_s=start_s - before_s) + seconds(100, start_s=start_s)))
    assert whole.acceleration.time_us.tolist() == [START_US * whole.has_start + 20_000 * row for row in range(100)]
    assert whole.warns("left out at the start")


def test_a_start_moves_a_dated_file_only_where_that_is_asked(read):
    kept, moved = (read(table(), start=LATER, move_to_start=asked) for asked in (False, True))
    assert (kept.acceleration.time_us[0], moved.acceleration.time_us[0]) == (START_US, LATER.timestamp() * 1e6)
    assert kept.warns("was not used")
    assert moved.warns("begins at 2025-03-17T09:30:00 UTC. The recording was moved")


@pytest.mark.parametrize("own_s", [START_S, 5_000_000_000])
def test_the_flag_moves_the_one_file_and_says_so(save, capsys, own_s):
    assert main(["inspect", str(save(table(seconds(start_s=own_s)))), "--start", "2025-07-04T09:00Z", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["streams"][0]["start"] == "2025-07-04T09:00:00.000000Z"
    assert "--start" in found["warnings"][0]


def test_the_flag_leaves_a_dated_file_beside_one_that_needs_it(tmp_path, capsys):
    (tmp_path / "chair").write_text(table(seconds(500, start_s=0)))
    (tmp_path / "wrist").write_text(table(seconds(500)))
    files = [word for name in ("chair", "wrist") for word in (f"--{name}", str(tmp_path / name))]
    assert main(["analyze", *files, "--mass", "70", "--start", "2025-07-04T09:00Z", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [day["date"] for day in found["days"]] == ["2025-03-17", "2025-07-04"]
    assert any("--start was not used" in warning for warning in found["warnings"])


def test_a_start_that_tells_day_from_month_moves_nothing(read):
    times = [f"07/03/2025 09:30:{row / 50:06.3f}" for row in range(100)]
    whole = read(table(times), start=START.replace(day=7, hour=0), move_to_start=True)
    assert whole.acceleration.time_us[0] == START.replace(day=7).timestamp() * 1e6


def test_a_phones_packets_keep_their_order_and_count_once_when_sent_twice():
    source = sources.Source(sources.Kind.TOTAL, False)
    values = np.float32([[3, 0, 9], [1, 0, 9], [1, 0, 9], [2, 0, 9]])
    first, second = (sources.Rows(source, np.full(4, time_us), values) for time_us in (1, 2))
    rows = sources.in_order([second, first, second])
    assert rows.time_us.tolist() == [1] * 4 + [2] * 4
    np.testing.assert_array_equal(rows.values, np.tile(values, (2, 1)))
