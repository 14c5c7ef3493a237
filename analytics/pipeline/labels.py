"""Wear and activity for each second of some evidence, and the pushes that go with them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.activity import fusion
from analytics.activity.card import builtin_names
from analytics.activity.fusion import MOST_VOTES, Labels
from analytics.activity.sequence import Votes
from analytics.pipeline.evidence import PUSH_SENSORS, Evidence, model_column
from analytics.pipeline.plan import Plan
from analytics.signal import slope, wear
from analytics.signal.windows import Floats, Mask, bridged, lasting
from analytics.timeline.nights import IN_BED, OVERRULED
from analytics.timeline.seconds import Activity, Source, propelling
from ingestion.readers.streams import US_PER_S

WHEEL_RULE = "wheel_rule"
FORCE_RULE = "force_rule"
_COVER = {"chair": "chair_covered", "wrist": "wrist_covered", "wheel": "wheel_activity", "force": "force_covered"}
_NOT_IN_A_LABORATORY = (Activity.VEHICLE, Activity.WALKING)  # No trained model overrules these.
_TURNING_RAD_S = 0.05
_LONGEST_COAST_S = 3
_SHORTEST_MOVE_S = 3  # Anything briefer is a knock, and no sign of a person.
_CLOSEST_PUSHES_US = 250_000


@dataclass(frozen=True)
class Labelled:
    """`worn` has a mask for each of `PUSH_SENSORS`; `classifiers` says where each name decided.

    `coasting` is the propulsion between pushes, and `grade` the sine of a slope that the frame shows.
    """

    activity: Labels
    sources: NDArray[np.uint8]
    worn: dict[str, Mask]
    classifiers: dict[str, Mask]
    coasting: Mask = np.False_  # type: ignore[assignment]
    grade: Floats | float = 0.0

    @property
    def propelling(self) -> Mask:
        return propelling(self.activity)

    @property
    def active(self) -> Mask:
        return self.propelling | (self.activity == Activity.ARM_ACTIVITY) | (self.activity == Activity.WALKING)


def worn_sensors(evidence: Evidence) -> dict[str, Mask]:
    """The one step that looks as far as `wear.REACH_S`."""
    return {
        sensor: _WORN[sensor](evidence, covered) if covered.any() else covered
        for sensor, covered in covered_by(evidence).items()
    }


def covered_by(evidence: Evidence) -> dict[str, Mask]:
    return {sensor: evidence.columns[column] > 0 for sensor, column in _COVER.items()}


def label(evidence: Evidence, plan: Plan, worn: dict[str, Mask] | None = None) -> Labelled:
    """`worn` is what `worn_sensors` found for these seconds in longer evidence."""
    covered, worn = covered_by(evidence), worn or worn_sensors(evidence)
    gripping = _gripping(evidence, covered["force"])
    activity, coasting = fusion.decide(evidence.start_s, _votes(evidence, worn))
    activity[worn["force"] & (activity == Activity.ABSENT)] = Activity.REST
    activity[gripping], coasting[gripping] = Activity.PROPULSION, False
    grade = _grade(evidence, worn["chair"], activity)
    activity[(grade > 0) & ~coasting] = Activity.PROPULSION_UPHILL
    sources = np.zeros(len(activity), np.uint8)
    for sensor, mask in covered.items():
        sources[mask] |= np.uint8(Source[sensor.upper()].value)
    activity[(sources > 0) & (activity == Activity.ABSENT)] = Activity.NOT_WORN
    classifiers, decided = _builtin_classifiers(worn), np.zeros(len(activity), bool)
    for model in (model for model in plan.models if model.target == "activity"):
        undecided = (activity > Activity.NOT_WORN) & ~np.isin(activity, _NOT_IN_A_LABORATORY) & ~decided
        answer = evidence.columns[model_column(model)]
        answered = undecided & plan.applies(model, sources) & (answer >= Activity.REST) & (answer <= max(Activity))
        classifiers[model.name] = answered
        # Whether this is night shows only in the finished day, so the built-in answer is noted for then.
        classifiers[model.name + OVERRULED] = answered & (np.isin(activity, IN_BED) != np.isin(answer, IN_BED))
        activity[answered] = answer[answered]
        decided |= answered
        coasting &= ~answered
    return Labelled(activity, sources, worn, classifiers, coasting, grade)


def push_times_us(evidence: Evidence, labelled: Labelled) -> NDArray[np.int64]:
    """In each second of propulsion, the pushes of the best sensor that is worn."""
    chosen, open_seconds = [], labelled.propelling & ~labelled.coasting
    for sensor in PUSH_SENSORS:
        times_us = evidence.push_times_us[sensor]
        chosen.append(times_us[(open_seconds & labelled.worn[sensor])[times_us // US_PER_S - evidence.start_s]])
        open_seconds = open_seconds & ~labelled.worn[sensor]
    times_us = np.sort(np.concatenate(chosen))
    return times_us[np.diff(times_us, prepend=times_us[:1] - US_PER_S) > _CLOSEST_PUSHES_US]


def _chair_worn(evidence: Evidence, covered: Mask) -> Mask:
    stirs = wear.chair_stirs(evidence.start_s, covered, evidence.columns["chair_stir"])
    rolls = lasting(covered & (evidence.columns["chair_votes_0"] < MOST_VOTES), _SHORTEST_MOVE_S)
    return wear.occupied(covered, stirs | rolls)


def _wrist_worn(evidence: Evidence, covered: Mask) -> Mask:
    statistics = (evidence.group(f"wrist_{name}") for name in ("mean", "variance", "lowest", "highest"))
    return wear.wrist_worn(evidence.start_s, covered, *statistics)


def _wheel_worn(evidence: Evidence, covered: Mask) -> Mask:
    turns = lasting(evidence.columns["wheel_speed_rad_s"] > _TURNING_RAD_S, 2)
    return wear.occupied(covered, turns | lasting(evidence.columns["wheel_carried"] > MOST_VOTES, _SHORTEST_MOVE_S))


def _force_worn(evidence: Evidence, covered: Mask) -> Mask:
    return wear.occupied(covered, _gripping(evidence, covered))


_WORN = {"chair": _chair_worn, "wrist": _wrist_worn, "wheel": _wheel_worn, "force": _force_worn}


def _votes(evidence: Evidence, worn: dict[str, Mask]) -> dict[str, Votes]:
    """Of the sensors that are worn. With no frame, a wheel that stands feels a ride in its place."""
    votes = {sensor: evidence.group(f"{sensor}_votes") * worn[sensor] for sensor in ("chair", "wrist")}
    votes["wheel"] = fusion.as_votes("wheel", evidence.columns["wheel_activity"] * worn["wheel"])
    stands_in = (votes["wheel"][0] > 0) & (evidence.columns["chair_covered"] == 0)
    carried = evidence.columns["wheel_carried"][stands_in]
    votes["chair"][0, stands_in], votes["chair"][-1, stands_in] = 100 - carried, carried
    return votes


def _gripping(evidence: Evidence, covered: Mask) -> Mask:
    """The seconds from one push on a handrim to the next. One push on its own may be a knock."""
    pushed = np.zeros(len(covered), bool)
    if not covered.any():
        return pushed
    pushed[evidence.push_times_us["force"] // US_PER_S - evidence.start_s] = True
    return covered & lasting(bridged(pushed, _LONGEST_COAST_S), 2)


def _grade(evidence: Evidence, chair: Mask, activity: Labels) -> Floats:
    driven = chair & (activity == Activity.PROPULSION)
    if not driven.any():
        return np.zeros(len(driven))
    gravity, sway, lunge = (evidence.group(f"chair_{name}") for name in ("gravity", "sway", "lunge"))
    rolling = driven | (chair & (activity == Activity.PUSHED))
    still = (evidence.columns["chair_covered"] > 0) & ~rolling & (activity != Activity.VEHICLE)
    return slope.grade(evidence.start_s, gravity, sway, lunge, still, rolling, driven)


def _builtin_classifiers(worn: dict[str, Mask]) -> dict[str, Mask]:
    """Later entries take the place of earlier ones."""
    chair, wrist = builtin_names()
    return {
        FORCE_RULE: worn["force"],
        WHEEL_RULE: worn["wheel"],
        wrist: worn["wrist"],
        f"{WHEEL_RULE}+{wrist}": worn["wheel"] & worn["wrist"],
        chair: worn["chair"],
        f"{chair}+{wrist}": worn["chair"] & worn["wrist"],
    }
