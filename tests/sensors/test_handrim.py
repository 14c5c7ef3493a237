from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.signal.handrim import push_times_us
from analytics.simulator import Step, simulate
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S, Stream
from tests.sensors.streams import START_S, elapsed_s, times_us, uneven, with_margin, without

SCRIPT = [
    Step(Activity.REST, 150),
    Step(Activity.PROPULSION, 100),
    Step(Activity.PROPULSION_UPHILL, 60),
    Step(Activity.PUSHED, 150),
]
SIMULATION = simulate(SCRIPT, START_S)
END_S = SIMULATION.end_s


def pulses(heights, hold_s=0.4):
    """One a second, each centred on its half second."""
    time_us = times_us(len(heights), 100)
    t = elapsed_s(time_us)
    torque = np.repeat(heights, 100) * np.cos(np.pi * np.clip((t % 1 - 0.5) / hold_s, -0.5, 0.5))
    return Stream("force", time_us, 500 + torque[:, None] / 3 + np.random.default_rng(0).normal(0, 0.2, (len(t), 3)))


@pytest.mark.parametrize(("rate_hz", "scale", "offset"), [(120, 1, 0), (25, 1e-3, -30), (10, -2, 5e4), (240, 40, 0)])
def test_every_push_is_found_whatever_the_rate_scale_and_offset(rate_hz, scale, offset):
    force = SIMULATION.stream("wheel", "force", rate_hz)
    found = push_times_us(replace(force, values=force.values * scale + offset), START_S, END_S)
    assert len(found) == len(SIMULATION.push_times_us)
    before_release_s = (SIMULATION.push_times_us - found) / US_PER_S
    assert before_release_s.min() > 0
    assert before_release_s.max() < 0.7


def test_braking_is_not_pushing():
    found = push_times_us(pulses([0] * 5 + [60] * 10 + [-40] * 10 + [0] * 5), START_S, START_S + 30)
    assert elapsed_s(found) == pytest.approx(np.arange(5, 15) + 0.5, abs=0.06)


def test_pushes_are_found_where_the_hand_is_mostly_on_the_rim():
    assert len(push_times_us(pulses([60] * 60, hold_s=0.7), START_S, START_S + 60)) == 60


def test_noise_a_dead_sensor_and_no_samples_give_no_push():
    noise = pulses([0] * 600)
    for force in (noise, replace(noise, values=np.full_like(noise.values, 0.1)), Stream.empty("force")):
        assert not len(push_times_us(force, START_S, START_S + 600))


def test_a_gap_loses_only_its_own_pushes():
    found = push_times_us(without(pulses([60] * 60), 20, 45), START_S, START_S + 60)
    assert elapsed_s(found).astype(int).tolist() == [*range(20), *range(45, 60)]


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(140, 320), st.integers(1, 60), st.floats(100, 300))
def test_a_push_does_not_depend_on_how_the_span_was_cut(first, seconds, gap_s):
    force = uneven(without(SIMULATION.stream("wheel", "force", 50), gap_s, gap_s + 4.2), first)
    start_s, end_s = START_S + first, START_S + first + seconds
    whole = push_times_us(force, START_S, END_S)
    part = push_times_us(with_margin(force, start_s, end_s), start_s, end_s)
    np.testing.assert_array_equal(part, whole[(whole >= start_s * US_PER_S) & (whole < end_s * US_PER_S)])
