"""Wear and activity for each second of some evidence, and the pushes that go with them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.activity import fusion
from analytics.activity.card import builtin_names
from analytics.activity.fusion import Labels, Opinion
from analytics.pipeline.evidence import PUSH_SENSORS, Evidence, model_column
from analytics.pipeline.plan import Plan
from analytics.signal import slope, wear
from analytics.signal.windows import Mask, bridged, lasting
from analytics.timeline.seconds import Activity, Source, propelling
from ingestion.readers.streams import US_PER_S

WHEEL_RULE = "wheel_rule"
FORCE_RULE = "force_rule"
_TURNING_RAD_S = 0.05
_LONGEST_COAST_S = 3
_CLOSEST_PUSHES_US = 250_000


@dataclass(frozen=True)
class Labelled:
    """`worn` has a mask for each of `PUSH_SENSORS`; `classifiers` says where each name decided."""

    activity: Labels
    sources: NDArray[np.uint8]
    worn: dict[str, Mask]
    classifiers: dict[str, Mask]

    @property
    def propelling(self) -> Mask:
        return propelling(self.activity)


def label(evidence: Evidence, plan: Plan) -> Labelled:
    covered = {sensor: evidence.columns[f"{sensor}_covered"] > 0 for sensor in ("chair", "wrist", "force")}
    covered["wheel"] = evidence.columns["wheel_activity"] > 0
    chair, wrist = _chair(evidence, covered["chair"]), _wrist(evidence, covered["wrist"])
    wheel, gripping = _wheel(evidence, covered["wheel"]), _gripping(evidence, covered["force"])
    worn = {"chair": chair.labels > 0, "wrist": wrist.labels > 0, "wheel": wheel > 0}
    worn["force"] = wear.occupied(covered["force"], gripping)
    activity = fusion.fuse(fusion.with_wheel(chair, wheel), wrist)
    activity[worn["force"] & (activity == Activity.ABSENT)] = Activity.REST
    activity[gripping] = Activity.PROPULSION
    activity[_climbing(evidence, chair.labels, activity)] = Activity.PROPULSION_UPHILL
    sources = np.zeros(len(activity), np.uint8)
    for sensor, mask in covered.items():
        sources[mask] |= np.uint8(Source[sensor.upper()].value)
    activity[(sources > 0) & (activity == Activity.ABSENT)] = Activity.NOT_WORN
    classifiers = _builtin_classifiers(worn)
    undecided = activity > Activity.NOT_WORN
    for model in (model for model in plan.models if model.target == "activity"):
        answer = evidence.columns[model_column(model)]
        answered = undecided & plan.applies(model, sources) & (answer >= Activity.REST) & (answer <= max(Activity))
        classifiers[model.name] = answered
        activity[answered] = answer[answered]
        undecided &= ~answered
    return Labelled(activity, sources, worn, classifiers)


def push_times_us(evidence: Evidence, labelled: Labelled) -> NDArray[np.int64]:
    """In each second of propulsion, the pushes of the best sensor that is worn."""
    chosen, open_seconds = [], labelled.propelling
    for sensor in PUSH_SENSORS:
        times_us = evidence.push_times_us[sensor]
        chosen.append(times_us[(open_seconds & labelled.worn[sensor])[times_us // US_PER_S - evidence.start_s]])
        open_seconds = open_seconds & ~labelled.worn[sensor]
    times_us = np.sort(np.concatenate(chosen))
    return times_us[np.diff(times_us, prepend=times_us[:1] - US_PER_S) > _CLOSEST_PUSHES_US]


def _silent(covered: Mask) -> Opinion:
    return Opinion(np.zeros(len(covered), np.uint8), np.zeros(len(covered)))


def _chair(evidence: Evidence, covered: Mask) -> Opinion:
    if not covered.any():
        return _silent(covered)
    opinion = fusion.chair_opinion(evidence.group("chair_votes"), evidence.columns["chair_shake"], covered)
    stirs = wear.chair_stirs(evidence.start_s, covered, evidence.columns["chair_stir"])
    return Opinion(opinion.labels * wear.occupied(covered, stirs | (opinion.labels > Activity.REST)), opinion.drive)


def _wrist(evidence: Evidence, covered: Mask) -> Opinion:
    if not covered.any():
        return _silent(covered)
    statistics = (evidence.group(f"wrist_{name}") for name in ("mean", "variance", "lowest", "highest"))
    return fusion.wrist_opinion(evidence.group("wrist_votes"), wear.wrist_worn(evidence.start_s, covered, *statistics))


def _wheel(evidence: Evidence, covered: Mask) -> Labels:
    labels = evidence.columns["wheel_activity"]
    if not covered.any():
        return labels
    return labels * wear.occupied(covered, lasting(evidence.columns["wheel_speed_rad_s"] > _TURNING_RAD_S, 2))


def _gripping(evidence: Evidence, covered: Mask) -> Mask:
    """The seconds from one push on a handrim to the next. One push on its own may be a knock."""
    pushed = np.zeros(len(covered), bool)
    if not covered.any():
        return pushed
    pushed[evidence.push_times_us["force"] // US_PER_S - evidence.start_s] = True
    return covered & lasting(bridged(pushed, _LONGEST_COAST_S), 2)


def _climbing(evidence: Evidence, chair: Labels, activity: Labels) -> Mask:
    driven = (activity == Activity.PROPULSION) & (chair > Activity.REST)
    if not driven.any():
        return driven
    gravity, sway, lunge = (evidence.group(f"chair_{name}") for name in ("gravity", "sway", "lunge"))
    rolling = chair > Activity.REST
    still = (evidence.columns["chair_covered"] > 0) & ~rolling
    return slope.climbing(evidence.start_s, gravity, sway, lunge, still, rolling, driven)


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
