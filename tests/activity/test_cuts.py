"""The result depends on the samples alone, not on the spans that were asked for."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.pipeline.evidence import Evidence
from analytics.pipeline.interpret import EVIDENCE_REACH_S, interpret
from analytics.pipeline.measure import measure
from analytics.pipeline.plan import SAMPLE_REACH_S, Plan
from analytics.signal import windows
from analytics.simulator import Step, simulate
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S
from ingestion.samples import BODY, SpooledSamples
from tests.activity.signals import PERSON, START_S

SEEDED = {"derandomize": True, "deadline": None}
BUSY = [
    Step(activity, seconds)
    for activity, seconds in [
        (Activity.REST, 40),
        (Activity.PROPULSION, 70),
        (Activity.PROPULSION_UPHILL, 40),
        (Activity.PROPULSION, 9),
        (Activity.DESK_WORK, 80),
        (Activity.ABSENT, 47),
        (Activity.PUSHED, 50),
        (Activity.ARM_ACTIVITY, 60),
        (Activity.PROPULSION, 30),
    ]
]
FIRST_S = START_S - 250  # The hour changes in the middle.


def streams_of(simulation, sensors):
    return [(placement, simulation.stream(placement, sensor, rate_hz)) for placement, sensor, rate_hz in sensors]


@pytest.fixture(scope="module")
def streams():
    sensors = [("chair", "acceleration", 100), ("wrist", "acceleration", 20), ("wheel", "gyroscope", 25)]
    return streams_of(simulate(BUSY, FIRST_S), [*sensors, ("wheel", "force", 50), (BODY, "heart_rate", 1)])


@pytest.fixture(scope="module")
def whole(streams):
    return measure(SpooledSamples.of(streams), FIRST_S - 20, FIRST_S + 450, PERSON)


def assert_same_evidence(found, expected):
    assert (found.start_s, found.end_s, found.columns.keys()) == (
        expected.start_s,
        expected.end_s,
        expected.columns.keys(),
    )
    for name, column in expected.columns.items():
        np.testing.assert_allclose(found.columns[name], column, rtol=1e-4, atol=1e-5, err_msg=name)
    for sensor, times_us in expected.push_times_us.items():
        np.testing.assert_array_equal(found.push_times_us[sensor], times_us, err_msg=sensor)


@settings(max_examples=8, **SEEDED)
@given(cuts=st.sets(st.integers(-19, 449), min_size=1, max_size=4))
def test_evidence_is_the_same_however_the_span_is_cut(streams, whole, cuts):
    samples, edges = SpooledSamples.of(streams), [FIRST_S + at for at in (-20, *sorted(cuts), 450)]
    assert all(len(times_us) > 50 for times_us in whole.push_times_us.values())
    assert_same_evidence(Evidence.concatenate([measure(samples, *span, PERSON) for span in pairwise(edges)]), whole)


@pytest.mark.parametrize("at", [60, 140, 400])
def test_evidence_needs_no_sample_beyond_its_reach(streams, whole, at):
    start_s, end_s = FIRST_S + at, FIRST_S + at + 15
    span_us = (start_s - SAMPLE_REACH_S) * US_PER_S, (end_s + SAMPLE_REACH_S) * US_PER_S
    near = SpooledSamples.of((placement, stream.between(*span_us)) for placement, stream in streams)
    assert_same_evidence(
        measure(near, start_s - 200, end_s + 200, PERSON).between(start_s, end_s), whole.between(start_s, end_s)
    )


@pytest.fixture(scope="module")
def afternoon():
    simulation = simulate([*BUSY, Step(Activity.NOT_WORN, 5000), *BUSY, Step(Activity.NOT_WORN, 3000), *BUSY], FIRST_S)
    samples = SpooledSamples.of(streams_of(simulation, [("chair", "acceleration", 10), ("wrist", "acceleration", 10)]))
    evidence = measure(samples, FIRST_S, simulation.end_s, PERSON)
    return evidence, interpret(evidence, FIRST_S, simulation.end_s, PERSON)


@settings(max_examples=25, **SEEDED)
@given(at=st.sampled_from([0, 5300, 8800]), later=st.integers(0, 450), seconds=st.integers(0, 200))
def test_a_timeline_is_the_same_from_any_evidence_that_reaches_far_enough(afternoon, at, later, seconds):
    evidence, timeline = afternoon
    expected = timeline.between(FIRST_S + at + later, FIRST_S + at + later + seconds)
    near = evidence.between(expected.start_s - EVIDENCE_REACH_S, expected.end_s + EVIDENCE_REACH_S)
    found = interpret(near, expected.start_s, expected.end_s, PERSON)
    assert len(set(timeline.rows["activity"])) == Activity.PROPULSION_UPHILL + 1
    for column in ("activity", "intensity", "sources", "marks", "kcal_min"):
        np.testing.assert_array_equal(found.rows[column], expected.rows[column], err_msg=column)
    for column in ("method", "classifier"):
        assert [found.names[i] for i in found.rows[column]] == [expected.names[i] for i in expected.rows[column]]
    np.testing.assert_array_equal(found.push_times_us, expected.push_times_us)


@pytest.fixture(scope="module")
def hilly():
    steps = [Step(Activity.REST, 60), Step(Activity.PROPULSION, 100), Step(Activity.PROPULSION_UPHILL, 1950)]
    simulation = simulate(steps * 2, FIRST_S)
    samples = SpooledSamples.of(streams_of(simulation, [("chair", "acceleration", 30)]))
    evidence = measure(samples, FIRST_S, simulation.end_s, PERSON)
    return evidence, interpret(evidence, FIRST_S, simulation.end_s, PERSON)


@settings(max_examples=10, **SEEDED)
@given(at=st.integers(0, 4000))
def test_a_climb_is_judged_by_the_same_distant_stop_in_any_span(hilly, at):
    evidence, timeline = hilly
    found = interpret(evidence, FIRST_S + at, FIRST_S + at + 200, PERSON)
    expected = timeline.between(found.start_s, found.end_s)
    assert Activity.PROPULSION_UPHILL in timeline.rows["activity"]
    for column in ("activity", "kcal_min"):
        np.testing.assert_array_equal(found.rows[column], expected.rows[column], err_msg=column)


def test_only_adjacent_evidence_is_joined():
    with pytest.raises(ValueError, match="adjacent"):
        Evidence.concatenate([Evidence.absent(0, 10, Plan()), Evidence.absent(11, 20, Plan())])


@settings(max_examples=100, **SEEDED)
@given(st.lists(st.booleans(), min_size=1, max_size=30), st.integers(0, 9), st.integers(0, 9))
def test_windows_agree_with_plain_loops(flags, before, after):
    mask, text = np.array(flags), "".join(".x"[flag] for flag in flags)
    sums = [sum(flags[max(i - before, 0) : i + after + 1]) for i in range(len(flags))]
    assert windows.window_sum(mask.astype(float), before, after).tolist() == sums
    assert windows.window_count(mask, before, after).tolist() == sums
    kept = ".".join(run if len(run) > after else "." * len(run) for run in text.split("."))
    assert windows.lasting(mask, after + 1).tolist() == [mark == "x" for mark in kept]
    holes = text.split("x")
    filled = "x".join("x" * len(h) if len(h) <= before and 0 < i < len(holes) - 1 else h for i, h in enumerate(holes))
    assert windows.bridged(mask, before).tolist() == [mark == "x" for mark in filled]
