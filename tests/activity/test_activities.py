import numpy as np
import pytest

from analytics.days import analyse_span
from analytics.simulator import Persona, Step, simulate
from analytics.timeline.bouts import bout_starts
from analytics.timeline.seconds import Activity, Source
from ingestion.readers.streams import Stream
from ingestion.samples import SpooledSamples, join
from tests.activity.signals import PERSON, START_S, Signal, activities, analyse, bouts, named


@pytest.mark.parametrize("placement", ["chair", "wrist"])
@pytest.mark.parametrize(("rate_hz", "noise"), [(10, 0), (10, 0.02), (25, 0.03), (50, 0.05), (200, 0.1)])
def test_a_still_sensor_is_rest(placement, rate_hz, noise):
    timeline = analyse(300, **{placement: Signal(300, rate_hz, noise).stream(mounting=4)})
    assert activities(timeline) == {Activity.REST}
    assert not len(timeline.push_times_us)


@pytest.mark.parametrize("hz", [0.5, 0.75, 1, 1.5])
@pytest.mark.parametrize("rate_hz", [10, 50])
def test_each_cycle_of_the_frame_is_one_push(hz, rate_hz):
    timeline = analyse(100, chair=Signal(100, rate_hz).wave(20, 80, hz=hz).stream(mounting=5))
    assert len(timeline.push_times_us) == pytest.approx(60 * hz, abs=1)
    assert np.diff(timeline.push_times_us)[2:-2] == pytest.approx(1e6 / hz, rel=0.05)
    assert len(bouts(timeline)) == 1


@pytest.mark.parametrize("placement", ["chair", "wrist"])
def test_simulated_pushes_are_counted(placement):
    script = [Step(Activity.REST, 20), Step(Activity.PROPULSION, 120, kind="steady"), Step(Activity.REST, 20)]
    simulation = simulate(script, START_S, seed=7)
    timeline = analyse(160, **{placement: simulation.stream(placement)})
    assert len(timeline.push_times_us) == pytest.approx(len(simulation.push_times_us), rel=0.08)


@pytest.mark.parametrize("start", [30, 30.3, 30.7])
def test_a_five_second_bout_survives(start):
    timeline = analyse(60, chair=Signal(60).wave(start, start + 5))
    assert bouts(timeline) == [pytest.approx(start, abs=1)]
    assert len(timeline.push_times_us) == pytest.approx(5, abs=1)


@pytest.mark.parametrize("placement", ["chair", "wrist"])
@pytest.mark.parametrize(("size", "seconds"), [(30, 0.02), (12, 0.1), (4, 0.4), (8, 1)])
def test_a_knock_is_neither_a_bout_nor_a_push(placement, size, seconds):
    signal = Signal(90).knock(20.2, size, seconds).knock(45.9, size, seconds).knock(52.5, -size, seconds)
    timeline = analyse(90, **{placement: signal})
    assert (bouts(timeline), len(timeline.push_times_us)) == ([], 0)


@pytest.mark.parametrize(("pause", "count"), [(6, 1), (14, 2)])
def test_a_long_pause_ends_a_bout(pause, count):
    assert len(bouts(analyse(90, chair=Signal(90).wave(10, 30).wave(30 + pause, 70)))) == count


@pytest.mark.parametrize(
    ("seconds", "starts"),
    [
        ("pppp", []),
        ("ppppp", [0]),
        (".ppp.........pp", [1]),
        ("ppp..........pp", []),
        ("ppppp..........ppppp", [0, 15]),
    ],
)
def test_a_bout_is_five_seconds_of_propulsion_and_ten_without_end_it(seconds, starts):
    assert np.flatnonzero(bout_starts(np.array(list(seconds)) == "p")).tolist() == starts


def test_rolling_without_a_rhythm_is_being_pushed():
    timeline = analyse(90, chair=Signal(90).shake(20, 70))
    assert activities(timeline, 22, 68) == {Activity.PUSHED}
    assert not len(timeline.push_times_us)


@pytest.mark.parametrize("mounting", [1, 2, 3])
@pytest.mark.parametrize("degrees", [3, 5, 8])
def test_a_ramp_is_uphill_however_the_sensor_is_mounted(mounting, degrees):
    timeline = analyse(150, chair=Signal(150).wave(20, 130).pitch(60, 90, degrees).stream(mounting=mounting))
    assert activities(timeline, 63, 87) == {Activity.PROPULSION_UPHILL}
    assert activities(timeline, 22, 57) | activities(timeline, 93, 128) == {Activity.PROPULSION}


@pytest.mark.parametrize(("degrees", "expected"), [(5, Activity.PROPULSION_UPHILL), (-5, Activity.PROPULSION)])
def test_downhill_is_not_uphill(degrees, expected):
    flat = Step(Activity.PROPULSION, 40, kind="steady", turns_per_min=0)
    slope = Step(expected, 40, kind="steady", slope_deg=degrees, turns_per_min=0)
    chair = simulate([Step(Activity.REST, 30), flat, slope, flat, Step(Activity.REST, 30)], START_S).stream("chair")
    named_there = analyse(180, chair=chair).rows["activity"][75:105]
    assert np.mean(named_there == Activity.PROPULSION_UPHILL) == pytest.approx(float(degrees > 0), abs=0.1)


def test_a_climb_longer_than_the_flat_around_it_is_still_the_climb():
    timeline = analyse(400, chair=Signal(400).wave(30, 400).pitch(60, 400, 5))
    assert activities(timeline, 65, 395) == {Activity.PROPULSION_UPHILL}


def test_a_new_mounting_is_no_slope():
    before = Signal(300).wave(100, 200).stream()
    after = Signal(200).wave(30, 150).pitch(0, 200, 8).stream(START_S + 400)
    assert activities(analyse(600, chair=join([before, after]))) == {
        Activity.ABSENT,
        Activity.REST,
        Activity.PROPULSION,
    }


def test_a_hard_start_is_no_slope():
    sprint = Signal(60).wave(20, 45, sd=1.5, hz=1.6)
    sprint.values[sprint.during(20, 25), 0] += 0.8
    assert Activity.PROPULSION_UPHILL not in activities(analyse(60, chair=sprint))


def test_a_moving_chair_with_the_arm_at_rest_is_being_pushed():
    timeline = analyse(90, chair=Signal(90).wave(sd=0.4), wrist=Signal(90))
    assert activities(timeline, 5, 85) == {Activity.PUSHED}
    assert not len(timeline.push_times_us)


def test_pushing_arms_in_a_chair_that_stands_are_arm_activity():
    wrist = simulate([Step(Activity.PROPULSION, 90, kind="steady")], START_S).stream("wrist")
    timeline = analyse(90, chair=Signal(90), wrist=wrist)
    assert activities(timeline, 5, 85) == {Activity.ARM_ACTIVITY}
    assert (len(timeline.push_times_us), bouts(timeline)) == (0, [])
    assert timeline.rows["sources"][45] == Source.CHAIR | Source.WRIST


def test_chair_and_wrist_together_name_six_activities_of_a_simulated_person():
    script = [Step(activity, 120) for activity in list(Activity)[2:8]] + [Step(Activity.REST, 30)]
    simulation = simulate(script, START_S, persona=Persona(seed=11), seed=11)
    timeline = analyse(750, **{placement: simulation.stream(placement) for placement in ("chair", "wrist")})
    for activity in list(Activity)[2:8]:
        assert np.mean(timeline.rows["activity"][simulation.activity == activity] == activity) > 0.7, activity


@pytest.fixture(scope="module")
def outing():
    script = [Step(Activity.REST, 30), Step(Activity.PROPULSION, 90, kind="steady"), Step(Activity.REST, 30)]
    return simulate(script, START_S, seed=3)


def wheel_timeline(outing, *sensors, **others):
    streams = [("wheel", outing.stream("wheel", sensor, rate_hz=50)) for sensor in sensors]
    return analyse_span(SpooledSamples.of([*streams, *others.items()]), START_S, START_S + 150, PERSON)


def test_a_wheel_alone_gives_speed_pushes_and_energy_from_power(outing):
    timeline = wheel_timeline(outing, "acceleration", "gyroscope")
    assert timeline.rows["speed_m_s"].sum() == pytest.approx(outing.speed_m_s.sum(), rel=0.05)
    assert len(timeline.push_times_us) == pytest.approx(len(outing.push_times_us), rel=0.1)
    assert (named(timeline, "method", 70), named(timeline, "classifier", 70)) == ("power_wheel", "wheel_rule")
    assert activities(timeline, 0, 25) == {Activity.REST}


def test_a_wheel_with_a_wrist_keeps_its_own_energy(outing):
    assert named(wheel_timeline(outing, "gyroscope", wrist=outing.stream("wrist")), "method", 70) == "power_wheel"


def test_handrim_force_gives_the_pushes(outing):
    timeline = wheel_timeline(outing, "force")
    assert len(timeline.push_times_us) == pytest.approx(len(outing.push_times_us), abs=2)
    assert np.isnan(timeline.rows["speed_m_s"]).all()


def heart(seconds, bpm):
    return Stream("heart_rate", (START_S + np.asarray(seconds)) * 1e6, np.broadcast_to(bpm, len(seconds))[:, None])


def test_heart_rate_has_its_holes_and_records_no_second():
    timeline = analyse(1800, wrist=heart([*range(0, 300, 5), *range(1500, 1800, 5)], 80))
    assert np.count_nonzero(timeline.rows["heart_rate_bpm"] == 80) == 600
    assert np.isnan(timeline.rows["heart_rate_bpm"][300:1500]).all()
    assert activities(timeline) == {Activity.ABSENT}


def test_heart_rate_is_weighted_by_time():
    timeline = analyse(60, wrist=heart([0, 50.75, 51, 52], [60, 100, 120, 120]))
    assert timeline.rows["heart_rate_bpm"][[0, 49, 50, 51]].tolist() == [60, 60, 70, 120]
