"""What the sequence model makes of given votes."""

from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.activity import fusion, sequence
from analytics.timeline.seconds import Activity

CHAIR = {"still": 0, "rolls": 1, "pushes": 2, "sways": 3}
WRIST = {"still": 0, "desk": 1, "arms": 2, "pushes": 3, "walks": 4}


def votes(classes, *stretches, sure=96):
    voted = np.repeat([classes[name] for name, _ in stretches], [seconds for _, seconds in stretches])
    return np.where(voted == np.arange(len(classes))[:, None], sure, (100 - sure) // len(classes)).astype(np.uint8)


def told(**sensors):
    return [(Activity(each).name.lower(), len(list(run))) for each, run in groupby(fusion.decide(0, sensors)[0])]


def test_a_ride_is_one_stretch_with_its_stops_and_the_pushing_after_it_is_kept():
    ride = ("sways", 90), ("still", 100), ("sways", 40), ("pushes", 4), ("rolls", 30), ("sways", 60)
    chair = votes(CHAIR, ("still", 30), *ride, ("still", 20), ("pushes", 8), ("still", 30))
    assert told(chair=chair) == [("rest", 30), ("vehicle", 324), ("rest", 20), ("propulsion", 8), ("rest", 30)]


def test_a_few_seconds_like_a_vehicle_are_no_ride_and_a_long_wait_ends_one():
    assert "vehicle" not in dict(told(chair=votes(CHAIR, ("still", 60), ("sways", 25), ("still", 60))))
    two = told(chair=votes(CHAIR, ("sways", 200), ("still", 900), ("sways", 200)))
    assert [name for name, _ in two] == ["vehicle", "rest", "vehicle"]


@pytest.mark.parametrize(("seconds", "expected"), [(20, "rest"), (180, "vehicle")])
def test_a_frame_that_shakes_for_minutes_over_a_standing_wheel_is_in_a_vehicle(seconds, expected):
    chair = votes(CHAIR, ("still", 30), ("rolls", seconds // 2), ("pushes", seconds // 2), ("still", 30))
    wheel = fusion.as_votes("wheel", np.full(60 + seconds, Activity.REST))
    assert set(fusion.decide(0, {"chair": chair, "wheel": wheel})[0][30:-30]) == {Activity[expected.upper()]}


def test_coasting_between_pushes_is_part_of_the_outing_and_a_long_roll_is_not():
    chair = votes(CHAIR, ("pushes", 20), ("rolls", 25), ("pushes", 20))
    assert told(chair=chair) == [("propulsion", 65)]
    assert np.flatnonzero(fusion.decide(0, {"chair": chair})[1]).tolist() == list(range(20, 45))
    assert told(chair=votes(CHAIR, ("pushes", 20), ("rolls", 200), ("pushes", 20)))[1] == ("pushed", 200)


def test_a_jolt_while_being_pushed_is_no_push():
    assert told(chair=votes(CHAIR, ("rolls", 40), ("pushes", 3), ("rolls", 40))) == [("pushed", 83)]


@pytest.mark.parametrize(
    ("chair", "wrist", "expected"),
    [
        ("still", "desk", "desk_work"),
        ("still", "pushes", "arm_activity"),
        ("still", "walks", "walking"),
        ("pushes", "still", "pushed"),
        ("pushes", "desk", "propulsion"),
        ("rolls", "desk", "pushed"),
        ("sways", "arms", "vehicle"),
    ],
)
def test_the_chair_says_whether_it_moves_and_the_wrist_what_the_arms_do(chair, wrist, expected):
    assert told(chair=votes(CHAIR, (chair, 200), sure=100), wrist=votes(WRIST, (wrist, 200), sure=100)) == [
        (expected, 200)
    ]


@settings(derandomize=True, deadline=None, max_examples=15)
@given(
    st.lists(st.tuples(st.sampled_from(list(WRIST)), st.integers(1, 90)), min_size=1, max_size=9), st.integers(30, 100)
)
def test_a_wrist_alone_never_claims_a_ride_or_being_pushed(stretches, sure):
    assert not {"vehicle", "pushed"} & dict(told(wrist=votes(WRIST, *stretches, sure=sure))).keys()


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.integers(0, 999), st.integers(0, 1000))
def test_a_second_depends_on_no_vote_beyond_the_reach(seed, at):
    rng, reach = np.random.default_rng(seed), sequence.REACH_S
    chair = votes(CHAIR, *zip(rng.choice(list(CHAIR), 150), rng.integers(15, 40, 150), strict=True), sure=70)
    near = sequence.states(at, {"chair": chair[:, at : at + 2 * reach + 50]})[reach:-reach]
    np.testing.assert_array_equal(near, sequence.states(0, {"chair": chair})[at + reach :][:50])
