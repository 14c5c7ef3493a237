import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter, lfilter_zi, resample_poly

from analytics.signal.counts import ACTIGRAPH_RATES_HZ, DENOMINATOR, NUMERATOR, REACH_S, counts, counts_per_second
from analytics.signal.grid import to_grid
from analytics.simulator import Step, simulate
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY, Stream
from tests.sensors.streams import START_S, elapsed_s, times_us, uneven, with_margin, without

SCRIPT = [Step(a, 170) for a in (Activity.PROPULSION, Activity.REST, Activity.ARM_ACTIVITY, Activity.DESK_WORK)]
SIMULATION = simulate(SCRIPT, START_S)
END_S = SIMULATION.end_s


def in_g(stream):
    return stream.values.astype(np.float64) / STANDARD_GRAVITY


def waving(time_us, hz=1.0):
    wave = 4 * np.sin(2 * np.pi * hz * elapsed_s(time_us))
    return Stream("acceleration", time_us, np.column_stack([wave, 0.5 * wave + 3, np.full_like(wave, 9.3)]))


def to_the_letter(raw_g, rate_hz):
    if rate_hz % 30:
        a, b = np.pi / (np.pi + 6), (np.pi - 6) / (np.pi + 6)
        padded = np.zeros((3 * len(raw_g), 3))
        padded[::3] = raw_g
        raw_g = lfilter([3 * a, 3 * a], [1, b], padded, axis=0)[:: rate_hz // 10]
    else:
        raw_g = raw_g[:: rate_hz // 30]
    raw_g = raw_g.round(3)
    steady = np.outer(lfilter_zi(NUMERATOR, DENOMINATOR), raw_g[0])
    level = np.abs(lfilter(NUMERATOR, DENOMINATOR, raw_g, axis=0, zi=steady)[0] * (3 / 4096) / (2.6 / 256) * 237.5)
    level = np.floor(np.where(level < 4, 0, np.minimum(level, 128)))
    return np.floor(level.reshape(-1, 3, 3).mean(axis=1)).reshape(-1, 10, 3).sum(axis=1)


@pytest.mark.parametrize("rate_hz", ACTIGRAPH_RATES_HZ)
def test_array_and_stream_follow_the_published_method(rate_hz):
    stream = SIMULATION.stream("wrist", rate_hz=rate_hz)
    expected = to_the_letter(in_g(stream), rate_hz)
    assert expected.sum() > 10_000
    np.testing.assert_array_equal(counts(in_g(stream), rate_hz), expected)
    np.testing.assert_array_equal(counts_per_second(stream, START_S, END_S), expected)


@pytest.mark.reference
@pytest.mark.parametrize("rate_hz", ACTIGRAPH_RATES_HZ)
@pytest.mark.parametrize("epoch_s", [1, 60])
def test_counts_equal_those_of_agcounts(rate_hz, epoch_s):
    from agcounts.extract import get_counts

    raw_g = in_g(SIMULATION.stream("wrist", rate_hz=rate_hz))[:-7]
    raw_g[: 30 * rate_hz] *= 8  # Up to the ceiling.
    np.testing.assert_array_equal(counts(raw_g, rate_hz, epoch_s), get_counts(raw_g, freq=rate_hz, epoch=epoch_s))


def test_times_in_whole_milliseconds_still_count_as_regular():
    stream = SIMULATION.stream("wrist", rate_hz=60)
    rounded = Stream("acceleration", np.round(stream.time_us, -3), stream.values)
    np.testing.assert_array_equal(counts_per_second(rounded, START_S, END_S), counts(in_g(stream), 60))


@pytest.mark.parametrize("rate_hz", [10, 15.635, 25, 49.7, 500])
def test_any_rate_gives_about_the_same_counts(rate_hz):
    expected = counts(in_g(waving(times_us(60, 30))), 30).sum(axis=0)
    found = counts_per_second(waving(times_us(60, rate_hz)), START_S, START_S + 60).sum(axis=0)
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("rate_hz", [20, 25, 32])
def test_a_slow_sensors_seconds_have_the_counts_of_its_signal_at_30_hz(rate_hz):
    stream = SIMULATION.stream("wrist", rate_hz=rate_hz)
    expected = counts(resample_poly(in_g(stream), 30, rate_hz, padtype="edge", window=("kaiser", 9)), 30)
    assert np.abs(counts_per_second(stream, START_S, END_S) - expected).sum() < 0.01 * expected.sum()


def test_a_grid_that_is_at_hand_gives_the_same_counts():
    stream = uneven(without(SIMULATION.stream("wrist", rate_hz=50), 80, 83.3), seed=1)
    start_s, end_s = START_S + 60, START_S + 120
    alone = counts_per_second(stream, start_s, end_s)
    grid = to_grid(stream, start_s - REACH_S, end_s + REACH_S)
    assert alone.sum() > 1000
    np.testing.assert_array_equal(counts_per_second(stream, start_s, end_s, grid), alone)


def test_vibration_at_30_hz_is_not_folded_down_into_counts():
    assert not counts_per_second(waving(times_us(60, 200), hz=29.3), START_S + 5, START_S + 60).any()


@pytest.mark.parametrize("rate_hz", [25, 50])
@pytest.mark.parametrize("resumes_s", [21.05, 22, 22.34, 200])
def test_a_sensor_turned_over_during_a_gap_counts_nothing(rate_hz, resumes_s):
    time_us = times_us(240, rate_hz)
    values = np.where(elapsed_s(time_us)[:, None] < 21, [0, 0, 9.8], [9.8, 0, 0])
    stream = without(Stream("acceleration", time_us, values), 20, resumes_s)
    assert not counts_per_second(stream, START_S - 50, START_S + 300).any()


def test_a_lost_sample_hardly_changes_the_counts():
    stream = waving(times_us(60, 50))
    whole, holed = (counts_per_second(s, START_S, START_S + 60) for s in (stream, without(stream, 20.49, 20.51)))
    np.testing.assert_allclose(holed, whole, rtol=0.04)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.sampled_from([10, 30, 50, 128]), st.booleans(), st.integers(0, 600), st.integers(1, 200), st.floats(0, 600))
def test_a_second_does_not_depend_on_how_the_span_was_cut(rate_hz, wobbles, first, seconds, gap_s):
    stream = without(SIMULATION.stream("wrist", rate_hz=rate_hz), gap_s, gap_s + 7.3)
    stream = uneven(stream, first) if wobbles else stream
    start_s, end_s = START_S + first, START_S + first + seconds
    whole = counts_per_second(stream, START_S, START_S + 800)
    part = counts_per_second(with_margin(stream, start_s, end_s), start_s, end_s)
    np.testing.assert_array_equal(part, whole[first : first + seconds])


@pytest.mark.parametrize("samples", [0, 1, 2])
def test_next_to_no_samples_count_nothing(samples):
    stream = Stream("acceleration", times_us(samples / 50, 50), np.ones((samples, 3)))
    assert counts_per_second(stream, START_S, START_S + 3).tolist() == [[0, 0, 0]] * 3
    assert counts(stream.values, 50).shape == (0, 3)


@pytest.mark.parametrize(
    ("values", "rate_hz", "cause"),
    [(np.ones((90, 3)), 25, "not 25"), (np.ones((90, 2)), 30, "three"), (np.full((90, 3), np.nan), 30, "missing")],
)
def test_an_array_that_the_method_cannot_take_is_refused(values, rate_hz, cause):
    with pytest.raises(ValueError, match=cause):
        counts(values, rate_hz)


def test_the_sensors_modules_do_not_import_scipy():
    code = "import sys; from analytics.signal import counts, handrim, wheel; print('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
