"""Rides, walking and nights through the whole analysis: real ones where they are at hand, and simulated twins."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from analytics.activity.classifier import builtin_classifier
from analytics.activity.learning import judging
from analytics.activity.learning.clips import read_clip
from analytics.activity.learning.everyday import everyday_clips
from analytics.days import analyse_days, analyse_span
from analytics.simulator import Persona, Step, simulate
from analytics.simulator.persona import STROKES
from analytics.timeline.seconds import Activity, Mark
from analytics.timeline.summary import summarise
from ingestion.samples import SpooledSamples
from tests.activity.signals import PERSON, REST_KCAL_MIN, START_S, Signal, activities, analyse
from tests.shared import SHARED, needs_shared

HOUR = 3600
MIDNIGHT_S, EVE = START_S + 12 * HOUR, date(2026, 1, 1)
WAIT = Step(Activity.REST, 30)


@pytest.mark.parametrize("placements", [("chair",), ("chair", "wrist"), ("chair", "wheel"), ("wheel",)])
@pytest.mark.parametrize("kind", ["car", "train"])
def test_a_simulated_ride_has_no_pushes_no_distance_and_the_energy_of_sitting(placements, kind):
    script = [WAIT, Step(Activity.VEHICLE, 400, kind=kind), WAIT, Step(Activity.PROPULSION, 30), WAIT]
    simulation = simulate(script, START_S, seed=4)
    timeline = analyse(520, **{where: simulation.stream(where, rate_hz=50) for where in placements})
    ride = timeline.between(START_S + 45, START_S + 415)
    assert (activities(ride), len(ride.push_times_us), np.nansum(ride.rows["speed_m_s"])) == ({Activity.VEHICLE}, 0, 0)
    assert ride.rows["kcal_min"] == pytest.approx(REST_KCAL_MIN) and not ride.rows["intensity"].any()
    assert activities(timeline, 463, 487) == {Activity.PROPULSION}


def test_simulated_walking_is_light_activity_without_pushes():
    timeline = analyse(120, wrist=simulate([WAIT, Step(Activity.WALKING, 60), WAIT], START_S).stream("wrist"))
    assert (activities(timeline, 35, 85), len(timeline.push_times_us)) == ({Activity.WALKING}, 0)
    assert (timeline.rows["kcal_min"][60], timeline.rows["intensity"][60]) == (2.5, 1)


@pytest.mark.parametrize("stroke", STROKES)
def test_a_simulated_wrist_counts_each_stroke_pattern(stroke):
    simulation = simulate([WAIT, Step(Activity.PROPULSION, 60), WAIT], START_S, persona=Persona(seed=3, stroke=stroke))
    pushes = analyse(120, wrist=simulation.stream("wrist")).push_times_us
    assert len(pushes) == pytest.approx(len(simulation.push_times_us), rel=0.1)


@pytest.mark.parametrize(
    ("placement", "rate_hz", "low"), [("chair", 25, 1), ("chair", 30, 0), ("wrist", 10, 1), ("wrist", 20, 0)]
)
def test_too_low_a_rate_is_marked(placement, rate_hz, low):
    marks = analyse(60, **{placement: Signal(60, rate_hz)}).rows["marks"]
    assert set(marks & Mark.LOW_RATE.value) == {low * Mark.LOW_RATE.value}


@needs_shared
def test_a_true_wrist_which_nothing_learned_from_is_found_pushing(everyday_wrist):
    outcomes = judging.analysed(
        [clip for clip in everyday_wrist if clip.source == "markers"], builtin_classifier("wrist"), 1
    )
    assert judging.figures("wrist", outcomes)["true_wrist_propulsion_share"] >= 0.9


@needs_shared
def test_real_walking_and_lifting_are_not_pushing(everyday_wrist):
    """The shipped model learned from these, so this guards against a change and is no measure of accuracy."""
    clips = [clip for clip in everyday_wrist if clip.kind in ("walking", "strength")][::4]
    figures = judging.figures("wrist", judging.analysed(clips, builtin_classifier("wrist"), 1))
    assert figures["walking_found_share"] > 0.9 and figures["strength_found_share"] > 0.9
    assert figures["walking_false_propulsion_share"] + figures["exercise_false_propulsion_share"] < 0.01


@pytest.fixture(scope="module")
def everyday_wrist():
    return everyday_clips(SHARED / "everyday", "wrist", ("markers", "wisdm_walk", "barbell"))


@needs_shared
def test_real_rides_and_an_attendant_are_not_pushing():
    """As above."""
    clips = everyday_clips(SHARED / "everyday", "chair", ("car_civic", "commute", "rollator"))
    figures = judging.figures("chair", judging.analysed(clips, builtin_classifier("chair"), 1))
    assert figures["vehicle_found_share"] > 0.9
    assert figures["vehicle_false_propulsion_share"] < 0.01 and figures["attendant_false_propulsion_share"] < 0.1


def days_of(stream, first=EVE, zone=UTC):
    found = analyse_days(SpooledSamples.of([("wrist", stream)]), [first, first + timedelta(days=1)], zone, PERSON)
    return [summarise(day, timeline, PERSON, valid_day_hours=2) for day, timeline in found]


def hours_from(start_s, *steps):
    return simulate([Step(what, round(hours * HOUR), kind=kind) for what, hours, kind in steps], start_s).stream(
        "wrist", rate_hz=10
    )


EATING, ASLEEP = (Activity.DESK_WORK, 0.5, "eating"), (Activity.SLEEP, 4, "asleep")


def test_a_simulated_night_is_worn_and_is_neither_sitting_nor_a_still_spell_nor_part_of_a_valid_day():
    stream = hours_from(MIDNIGHT_S - 3 * HOUR // 2, EATING, ASLEEP, EATING)
    eve, morning = days_of(stream)
    assert (eve.sleep_minutes, morning.sleep_minutes) == pytest.approx((60, 180), abs=5)
    assert (eve.worn_minutes, morning.worn_minutes, sum(morning.minutes.values())) == pytest.approx((90, 210, 210))
    assert morning.sedentary_minutes == pytest.approx(30, abs=6) and morning.longest_still_minutes < 36
    assert not morning.valid
    [night] = morning.sleep_periods
    assert eve.sleep_periods == [night] and night["minutes"] == eve.sleep_minutes + morning.sleep_minutes
    assert datetime.fromisoformat(night["start"]).timestamp() == pytest.approx(MIDNIGHT_S - HOUR, abs=300)
    span = analyse_span(SpooledSamples.of([("wrist", stream)]), MIDNIGHT_S, MIDNIGHT_S + 60, PERSON)
    assert activities(span) == {Activity.REST}


@pytest.mark.parametrize(
    ("start_s", "step"),
    [
        (MIDNIGHT_S, (Activity.SLEEP, 2, "asleep")),
        (START_S + HOUR, ASLEEP),
        (MIDNIGHT_S, (Activity.NOT_WORN, 4, "off")),
    ],
    ids=["a short recording", "a quiet afternoon", "a watch on the table"],
)
def test_what_is_no_night(start_s, step):
    assert [day.sleep_minutes for day in days_of(hours_from(start_s, step))] == [0, 0]


@needs_shared
def test_a_real_night_is_sleep():
    clip, zero = read_clip(SHARED / "everyday/nights/med1/wrist.csv.gz", "nights", "")
    zone = ZoneInfo("Etc/GMT+6")
    first = (datetime.fromtimestamp(zero, zone) - timedelta(hours=12)).date()
    days = days_of(clip.stream(int(zero)), first, zone)
    assert sum(day.sleep_minutes for day in days) > 0.7 * clip.seconds / 60
