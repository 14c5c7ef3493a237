from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from analytics.signal.wheel import analyse_wheel
from analytics.simulator import Persona, Step, simulate
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S, Stream
from tests.sensors.streams import START_S, elapsed_s, times_us, uneven, with_margin, without

NO_ACCELERATION, NO_GYROSCOPE = Stream.empty("acceleration"), Stream.empty("gyroscope")
SCRIPT = [
    Step(Activity.REST, 60),
    Step(Activity.PROPULSION, 120, speed_m_s=1.6, surface="concrete"),
    Step(Activity.ARM_ACTIVITY, 120, kind="housework"),
    Step(Activity.PUSHED, 120, kind="motor"),
    Step(Activity.REST, 30),
]


def streams(simulation, rate_hz=50):
    return simulation.stream("wheel", "acceleration", rate_hz), simulation.stream("wheel", "gyroscope", rate_hz)


def spinning(rad_s, from_axle_m=0.15, rate_hz=50):
    time_us, mounting = times_us(60, rate_hz), Rotation.random(random_state=1).as_matrix()
    angle = rad_s * elapsed_s(time_us)
    felt = np.column_stack([9.81 * np.sin(angle) - from_axle_m * rad_s**2, 9.81 * np.cos(angle), 0 * angle])
    rotation = np.tile([0, 0, rad_s], (len(angle), 1))
    return Stream("acceleration", time_us, felt @ mounting), Stream("gyroscope", time_us, rotation @ mounting)


@pytest.mark.parametrize("rad_s", [0.6, 3.3, -8, 15])
@pytest.mark.parametrize("absent", [None, "acceleration", "gyroscope"])
def test_a_steady_wheel_gives_its_speed_from_either_sensor(rad_s, absent):
    given = [Stream.empty(absent) if stream.sensor == absent else stream for stream in spinning(rad_s)]
    wheel = analyse_wheel(*given, START_S + 5, START_S + 55)
    np.testing.assert_allclose(wheel.speed_rad_s, abs(rad_s), rtol=0.03)
    assert set(wheel.activity) == {Activity.PUSHED}
    assert not wheel.clipped.any()
    assert not len(wheel.push_times_us)


@pytest.mark.parametrize(("seed", "rate_hz"), [(0, 10), (1, 25), (2, 50), (3, 200)])
@pytest.mark.parametrize("gyroscope", [True, False])
def test_distance_pushes_and_activity_follow_the_simulated_truth(seed, rate_hz, gyroscope):
    simulation = simulate(SCRIPT, START_S, persona=Persona(seed=seed), seed=seed)
    acceleration, rotation = streams(simulation, rate_hz)
    wheel = analyse_wheel(acceleration, rotation if gyroscope else NO_GYROSCOPE, START_S, simulation.end_s)
    assert wheel.speed_rad_s.sum() * 0.3 == pytest.approx(simulation.speed_m_s.sum(), rel=0.03)
    assert len(wheel.push_times_us) == pytest.approx(len(simulation.push_times_us), rel=0.1)
    assert np.median(np.abs(wheel.push_times_us[:, None] - simulation.push_times_us).min(axis=1)) < 0.15 * US_PER_S
    truth = np.where(simulation.activity == Activity.ARM_ACTIVITY, Activity.REST, simulation.activity)
    assert (wheel.activity == truth).mean() > 0.93
    assert not wheel.clipped.any()


@pytest.mark.parametrize("limit_rad_s", [2.6, 4.36])
def test_a_clipping_gyroscope_is_flagged_and_gravity_gives_the_speed(limit_rad_s):
    simulation = simulate([Step(Activity.PROPULSION, 90, speed_m_s=2.6), Step(Activity.REST, 30)], START_S)
    acceleration, rotation = streams(simulation)
    clipping = replace(rotation, values=rotation.values.clip(-limit_rad_s, limit_rad_s))
    wheel = analyse_wheel(acceleration, clipping, START_S, simulation.end_s)
    assert wheel.clipped[15:85].mean() > 0.9
    assert not wheel.clipped[91:].any()
    assert wheel.speed_rad_s.sum() * 0.3 == pytest.approx(simulation.speed_m_s.sum(), rel=0.03)


def test_clipping_is_flagged_without_acceleration_too():
    rotation = spinning(12)[1]
    clipping = replace(rotation, values=rotation.values.clip(-4.36, 4.36))
    assert analyse_wheel(NO_ACCELERATION, clipping, START_S, START_S + 60).clipped.all()


def test_nudges_and_knocks_on_a_parked_chair_are_rest():
    simulation = simulate([Step(Activity.ARM_ACTIVITY, 1800, kind="transfer")], START_S)
    for rotation in (simulation.stream("wheel", "gyroscope"), NO_GYROSCOPE):
        wheel = analyse_wheel(simulation.stream("wheel"), rotation, START_S, simulation.end_s)
        assert set(wheel.activity) == {Activity.REST}
        assert not len(wheel.push_times_us)


def test_nothing_is_counted_in_a_gap():
    simulation = simulate([Step(Activity.PROPULSION, 90)], START_S)
    wheel = analyse_wheel(*(without(s, 30, 50) for s in streams(simulation)), START_S, simulation.end_s)
    assert np.flatnonzero(~wheel.covered).tolist() == list(range(30, 50))
    assert np.isnan(wheel.speed_rad_s[30:50]).all()
    assert set(wheel.activity[30:50]) == {Activity.ABSENT}
    assert not ((elapsed_s(wheel.push_times_us) >= 30) & (elapsed_s(wheel.push_times_us) < 50)).any()


@pytest.mark.parametrize("gyroscope_lasts_s", [0, 15])
def test_speed_holds_up_to_a_gap_and_past_the_end_of_the_gyroscope(gyroscope_lasts_s):
    acceleration, rotation = spinning(4, from_axle_m=0.05)
    wheel = analyse_wheel(
        without(acceleration, 30, 40), without(rotation, gyroscope_lasts_s, 60), START_S, START_S + 60
    )
    assert wheel.covered.sum() == 50
    np.testing.assert_allclose(wheel.speed_rad_s[wheel.covered], 4, rtol=0.2)


def test_no_samples_give_absent_seconds():
    wheel = analyse_wheel(NO_ACCELERATION, NO_GYROSCOPE, START_S, START_S + 4)
    assert wheel.activity.tolist() == [Activity.ABSENT] * 4


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(0, 400), st.integers(1, 50), st.floats(0, 400), st.sampled_from([0, 2.18, 35]))
def test_a_second_does_not_depend_on_how_the_span_was_cut(first, seconds, gap_s, limit_rad_s):
    both = [uneven(without(s, gap_s, gap_s + 5.5), first) for s in streams(simulate(SCRIPT, START_S))]
    both[1] = replace(both[1], values=both[1].values.clip(-limit_rad_s, limit_rad_s)) if limit_rad_s else NO_GYROSCOPE
    start_s, end_s = START_S + first, START_S + first + seconds
    whole = analyse_wheel(*both, START_S, START_S + 450)
    part = analyse_wheel(*(with_margin(s, start_s, end_s) for s in both), start_s, end_s)
    for name in ("covered", "clipped", "activity"):
        np.testing.assert_array_equal(getattr(part, name), getattr(whole, name)[first : first + seconds])
    np.testing.assert_allclose(part.speed_rad_s, whole.speed_rad_s[first : first + seconds], rtol=1e-5)
    inside = (whole.push_times_us >= start_s * US_PER_S) & (whole.push_times_us < end_s * US_PER_S)
    np.testing.assert_array_equal(part.push_times_us, whole.push_times_us[inside])
