from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from analytics.simulator import Persona, Step, plan_day, simulate, simulate_day
from analytics.simulator.__main__ import main
from analytics.simulator.files import write_plain
from analytics.timeline.seconds import Activity
from ingestion.readers import formats
from ingestion.readers.streams import ReadOptions
from ingestion.samples import join

MONDAY = date(2025, 3, 3)


def fortnight(persona):
    return [plan_day(persona, MONDAY + timedelta(days=n))[1] for n in range(14)]


def seconds_of(script, activity):
    return sum(step.seconds for step in script if step.activity == activity)


def test_everyday_bouts_are_as_sonenblum_found_them():
    days = fortnight(Persona(outings_per_day=0, pushed_share=0))
    bouts_s = np.array([step.seconds for day in days for step in day if step.activity == Activity.PROPULSION])
    assert len(bouts_s) / 14 == pytest.approx(90, rel=0.15)
    assert np.median(bouts_s) == pytest.approx(21, abs=2)
    assert (bouts_s < 60).mean() == pytest.approx(0.85, abs=0.03)


def test_a_fortnight_has_every_activity_and_follows_the_persons_habits():
    usual, helped = fortnight(Persona()), fortnight(Persona(pushed_share=0.5))
    roaming = fortnight(Persona(rides_per_day=0.5, walks_per_day=1, worn_at_night=True))
    assert {step.activity for day in roaming for step in day} == set(Activity) - {Activity.ABSENT}
    assert {sum(step.seconds for step in day) for day in roaming} == {86_400}
    assert [n for n, day in enumerate(usual) if any(step.kind == "weights" for step in day)] == [0, 3, 7, 10]
    pushed_s = [sum(seconds_of(day, Activity.PUSHED) for day in days) for days in (usual, helped)]
    assert pushed_s[1] > 3 * pushed_s[0]


@pytest.mark.parametrize("day", [MONDAY, date(2025, 3, 9), date(2025, 11, 2)])
def test_a_day_stays_within_its_local_date(day):
    zone, late = "America/New_York", Persona(wake_hour=11, worn_hours=16)
    simulation = simulate_day(late, day, zone)
    first, last = (datetime.fromtimestamp(s, ZoneInfo(zone)) for s in (simulation.start_s, simulation.end_s - 1))
    assert first.date() == last.date() == day
    assert first.hour in (10, 11, 12)
    assert len(simulation.activity) == len(simulation.kcal_min) == simulation.end_s - simulation.start_s


def test_each_day_has_a_mounting_of_its_own():
    days = [simulate_day(Persona(), MONDAY + timedelta(days=n)) for n in range(2)]
    down = [day.stream("chair", end_s=day.start_s + 10).values.mean(axis=0) for day in days]
    assert np.linalg.norm(down[0] - down[1]) > 1


@pytest.mark.parametrize("name", ["day.csv", "day.csv.gz", "day.parquet"])
def test_a_plain_file_reads_back_as_the_same_samples(tmp_path, name):
    simulation = simulate([Step(Activity.PROPULSION, 40)], 1_700_002_780)
    write_plain(simulation, tmp_path / name, "wheel", 30, gyroscope=True)
    blocks = list(formats.read(tmp_path / name, ReadOptions()).blocks)
    for sensor in ("acceleration", "gyroscope"):
        read, made = join([b for b in blocks if b.sensor == sensor]), simulation.stream("wheel", sensor, 30)
        np.testing.assert_array_equal(read.time_us, made.time_us)
        np.testing.assert_allclose(read.values, made.values, atol=1e-6)


def test_the_command_writes_the_hours_asked_for(tmp_path, capsys):
    main(["day", str(tmp_path / "wrist.parquet"), "--placement", "wrist", "--rate", "20", "--hours", "0.5"])
    assert len(pd.read_parquet(tmp_path / "wrist.parquet")) == 1800 * 20
    assert "0.5 simulated hours" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "options", "cure"),
    [
        ("a.xls", [], ".parquet"),
        ("a.csv", ["--rate", "5"], "10 to 500"),
        ("a.csv", ["--hours", "0"], "up to 24"),
        ("a.csv", ["--seed", "-1"], "--seed"),
    ],
)
def test_the_command_refuses_a_mistake_and_writes_nothing(tmp_path, capsys, name, options, cure):
    with pytest.raises(SystemExit, match="2"):
        main(["day", str(tmp_path / name), *options])
    assert cure in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.reference
def test_the_comparison_is_drawn_from_a_folder_of_recordings(tmp_path, monkeypatch):
    from analytics.simulator import comparison

    monkeypatch.setattr(comparison, "PICTURES", {"seated": comparison.PICTURES["seated"][:2]})
    (tmp_path / "seated/a_typing").mkdir(parents=True)
    write_plain(simulate([Step(Activity.DESK_WORK, 30)], 0), tmp_path / "seated/a_typing/wrist.csv.gz", "wrist")
    (tmp_path / "labels.csv").write_text("recording,start,end,label\nseated/a_typing,0,30,typing\n")
    main(["plot", str(tmp_path), str(tmp_path / "pictures")])
    assert (tmp_path / "pictures/seated.png").read_bytes().startswith(b"\x89PNG")
