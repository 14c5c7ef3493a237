"""Figures for a classifier, from real clips put through the whole pipeline."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from analytics.activity.classifier import CLASSES, Classifier
from analytics.activity.learning.clips import Clip
from analytics.activity.learning.everyday import NIGHT, TRUE_WRIST
from analytics.energy.subject import Subject
from analytics.pipeline.interpret import interpret
from analytics.pipeline.measure import measure
from analytics.timeline.seconds import Activity, Mark, Timeline, propelling
from ingestion.readers.streams import US_PER_S, Stream
from ingestion.samples import SpooledSamples, join

_APART_S = 300  # So that no ride goes on from one clip to the next.
_EDGE_S = 1  # A label's first and last second are not judged.
_SHORTEST_RIDE_S = 120
# Name: the kinds of everyday recording, and the activity whose share of their time it is.
_SHARES = {
    "vehicle_false_propulsion_share": (("vehicle",), Activity.PROPULSION),
    "vehicle_found_share": (("vehicle",), Activity.VEHICLE),
    "attendant_false_propulsion_share": (("attendant",), Activity.PROPULSION),
    "assisted_propulsion_share": (("assisted",), Activity.PROPULSION),
    "walking_false_propulsion_share": (("walking",), Activity.PROPULSION),
    "walking_found_share": (("walking",), Activity.WALKING),
    "exercise_false_propulsion_share": (("exercise", "strength"), Activity.PROPULSION),
    "strength_found_share": (("strength",), Activity.ARM_ACTIVITY),
    "true_wrist_propulsion_share": ((TRUE_WRIST,), Activity.PROPULSION),
}
_PUSHES = {"vehicle_false_pushes_per_hour": ("vehicle",), "daily_false_pushes_per_hour": ("daily", NIGHT)}
_EVERYDAY = {kind for kinds, _ in _SHARES.values() for kind in kinds} | {"daily", NIGHT}
_SUBJECT = Subject(mass_kg=75)


@dataclass(frozen=True)
class Outcome:
    clip: Clip
    timeline: Timeline

    @property
    def pushes_s(self) -> NDArray[np.float64]:
        return self.timeline.push_times_us / US_PER_S - self.timeline.start_s

    @property
    def recorded(self) -> NDArray[np.uint8]:
        """The activity of each recorded second, with uphill as any other propulsion."""
        activity = self.timeline.rows["activity"]
        return np.where(propelling(activity), np.uint8(Activity.PROPULSION), activity)[activity > 0]


def analysed(clips: list[Clip], forest: Classifier, seed: int) -> list[Outcome]:
    """Each clip is turned to a random orientation."""
    rng = np.random.default_rng(seed)
    starts = np.cumsum([0, *(clip.seconds + _APART_S for clip in clips)]).tolist()
    streams = [
        Stream("acceleration", clip.stream(start_s).time_us, Rotation.random(random_state=rng).apply(clip.values))
        for clip, start_s in zip(clips, starts, strict=False)
    ]
    samples = SpooledSamples.of([(forest.placement, join(streams))])
    evidence = measure(samples, 0, starts[-1], _SUBJECT, forests={forest.placement: forest})
    timeline = interpret(evidence, 0, starts[-1], _SUBJECT)
    return [Outcome(clip, timeline.between(at, at + clip.seconds)) for clip, at in zip(clips, starts, strict=False)]


def figures(placement: str, outcomes: list[Outcome]) -> dict[str, float]:
    """Those that the clips allow: of trials with their labelled spans, and of everyday recordings by their kind."""
    trials = [outcome for outcome in outcomes if outcome.clip.kind not in _EVERYDAY]
    result = (_trial_figures(placement, trials) if trials else {}) | _everyday_figures(outcomes)
    return {name: round(float(value), 4) for name, value in result.items()}


def _everyday_figures(outcomes: list[Outcome]) -> dict[str, float]:
    result = {}
    for name, (kinds, activity) in _SHARES.items():
        shortest_s = _SHORTEST_RIDE_S if activity == Activity.VEHICLE else 0
        if named := [o.recorded for o in outcomes if o.clip.kind in kinds and o.clip.seconds >= shortest_s]:
            result[name] = float(np.mean(np.concatenate(named) == activity))
    for name, kinds in _PUSHES.items():
        if own := [outcome for outcome in outcomes if outcome.clip.kind in kinds]:
            result[name] = 3600 * sum(len(o.pushes_s) for o in own) / sum(len(o.recorded) for o in own)
    return result


def _trial_figures(placement: str, outcomes: list[Outcome]) -> dict[str, float]:
    truth = np.concatenate([outcome.clip.truth(_EDGE_S) for outcome in outcomes])
    named = np.concatenate([outcome.timeline.rows["activity"] for outcome in outcomes])
    source = np.concatenate([np.full(outcome.clip.seconds, outcome.clip.source) for outcome in outcomes])[truth > 0]
    named, truth = named[truth > 0], truth[truth > 0]
    guess = np.where(propelling(named), np.uint8(Activity.PROPULSION), named)
    f1 = {
        f"f1_{activity.name.lower()}": 2
        * np.sum((truth == activity) & (guess == activity))
        / (np.sum(truth == activity) + np.sum(guess == activity))
        for activity in CLASSES[placement]
        if activity in truth
    }
    result = {"macro_f1": np.mean(list(f1.values())), **f1}
    result["propulsion_recall"] = np.mean(guess[truth == Activity.PROPULSION] == Activity.PROPULSION)
    result["false_pushes_per_min"] = _false_pushes_per_min(outcomes)
    if any(outcome.clip.runs for outcome in outcomes):
        result["push_count_error"] = _push_error(outcomes)
    if placement == "chair":
        level = (source == "court") & (truth == Activity.PROPULSION)
        result["false_uphill_share"] = np.mean(named[level] == Activity.PROPULSION_UPHILL)
    else:
        result["seated_false_propulsion_share"] = np.mean(guess[source == "seated"] == Activity.PROPULSION)
    return result


def bout_figures(outcomes: list[Outcome]) -> dict[str, float]:
    """Of brief clips: how many of those with pushing give a bout, and how many of the others do."""
    pushing = np.array([outcome.clip.labels[0][2] == Activity.PROPULSION for outcome in outcomes])
    bout = np.array([np.any(outcome.timeline.rows["marks"] & Mark.BOUT_START.value) for outcome in outcomes])
    among = {"found": pushing, "false": ~pushing}
    return {name: round(float(bout[clips].mean()), 4) for name, clips in among.items() if clips.any()}


def _push_error(outcomes: list[Outcome]) -> float:
    """Cycles are counted with their fractions, so it does not matter where in a cycle a push is stamped."""
    missed, total = 0.0, 0
    for outcome in outcomes:
        pushes = outcome.pushes_s
        for start, end, cycles in outcome.clip.runs:
            counted = np.ptp(np.interp([start, end], pushes, np.arange(len(pushes)))) if len(pushes) else 0
            missed, total = missed + abs(counted - cycles), total + cycles
    return missed / total


def _false_pushes_per_min(outcomes: list[Outcome]) -> float:
    pushes = seconds = 0
    for outcome in outcomes:
        truth = outcome.clip.truth(_EDGE_S)
        idle = (truth > 0) & (truth != Activity.PROPULSION)
        pushes, seconds = pushes + idle[outcome.pushes_s.astype(int)].sum(), seconds + idle.sum()
    return 60 * pushes / seconds
