"""From the evidence for each second to a timeline. No sample is looked at here."""

import numpy as np
from numpy.typing import NDArray

from analytics.activity import sequence
from analytics.energy.subject import Subject
from analytics.pipeline.effort import effort
from analytics.pipeline.evidence import Evidence
from analytics.pipeline.heart import with_unseen_effort
from analytics.pipeline.labels import Labelled, covered_by, label, push_times_us, worn_sensors
from analytics.pipeline.plan import BUILT_IN, Plan
from analytics.signal import sleep, slope, wear
from analytics.signal.windows import Mask
from analytics.timeline.bouts import bout_starts
from analytics.timeline.seconds import Activity, Mark, Timeline

# Wear looks furthest. The sequence model looks around its answer, and heart rate, bouts and energy around that.
_AROUND_WEAR_S = sequence.REACH_S + 300
EVIDENCE_REACH_S = wear.REACH_S + _AROUND_WEAR_S
_LABELS_REACH_S = slope.REACH_S + _AROUND_WEAR_S  # Of all the steps after wear.


def interpret(evidence: Evidence, start_s: int, end_s: int, subject: Subject, plan: Plan = BUILT_IN) -> Timeline:
    """The timeline of a span, from evidence that reaches `EVIDENCE_REACH_S` beyond it; what it lacks is absent."""
    evidence = _spanning(evidence, start_s - EVIDENCE_REACH_S, end_s + EVIDENCE_REACH_S, plan)
    own, timeline = evidence.between(start_s, end_s), Timeline.absent(start_s, end_s)
    heart_rate = own.columns["heart_rate_bpm"]
    timeline.rows["heart_rate_bpm"] = np.where(heart_rate > 0, heart_rate, np.nan)
    timeline.rows["marks"] = own.columns["faulty"] * np.uint8(Mark.FAULTY.value)
    if not _heard(own, subject).any():
        return timeline
    near = evidence.between(start_s - _LABELS_REACH_S, end_s + _LABELS_REACH_S)
    first_s, last_s = (near.start_s + np.flatnonzero(_heard(near, subject))[[0, -1]]).tolist()
    near, seconds = near.between(first_s, last_s + 1), slice(first_s - evidence.start_s, last_s + 1 - evidence.start_s)
    worn = {sensor: mask[seconds] for sensor, mask in worn_sensors(evidence).items()}
    labelled = with_unseen_effort(label(near, plan, worn), near, subject)
    names = _fill(timeline.between(near.start_s, near.end_s), near, labelled, subject, plan)
    return Timeline(start_s, timeline.rows, push_times_us(near, labelled), names).between(start_s, end_s)


def _heard(evidence: Evidence, subject: Subject) -> Mask:
    """The seconds in which a sensor can say what the person does."""
    by_heart = (evidence.columns["heart_rate_bpm"] > 0) & (subject.flex_heart_rate_bpm is not None)
    return np.any([by_heart, *covered_by(evidence).values()], axis=0)


def _fill(into: Timeline, evidence: Evidence, labelled: Labelled, subject: Subject, plan: Plan) -> tuple[str, ...]:
    """Writes the rows of a span within the evidence, and returns the names that their numbers stand for."""
    rows, inside = into.rows, slice(into.start_s - evidence.start_s, into.end_s - evidence.start_s)
    spent = effort(evidence, labelled, subject, plan)
    marks = {
        Mark.BOUT_START: bout_starts(labelled.propelling),
        Mark.CAPPED: spent.capped,
        Mark.GYROSCOPE_CLIPPED: (evidence.columns["wheel_clipped"] > 0) & labelled.worn["wheel"],
        Mark.LOW_RATE: np.any([evidence.columns[f"{s}_slow"] & labelled.worn[s] for s in ("chair", "wrist")], axis=0),
    }
    rows["marks"] |= sum(where[inside] * np.uint8(mark.value) for mark, where in marks.items())
    rows["activity"], rows["sources"] = labelled.activity[inside], labelled.sources[inside]
    rows["kcal_min"], rows["intensity"] = spent.kcal_min[inside], spent.intensity[inside]
    rows["sci_intensity"] = np.broadcast_to(spent.sci_intensity, len(spent.kcal_min))[inside]
    if labelled.worn["wrist"].any():
        turn = sleep.arm_turn(evidence.start_s, evidence.group("wrist_mean"), labelled.worn["wrist"])
        rows["arm_turn"] = turn[inside]
    speed_m_s = evidence.columns["wheel_speed_rad_s"][inside] * (subject.wheel_diameter_m / 2)
    speed_m_s *= rows["activity"] != Activity.VEHICLE.value  # A chair that sways in a van goes nowhere.
    rows["speed_m_s"] = np.where(evidence.columns["wheel_activity"][inside] > 0, speed_m_s, np.nan)
    names = [""]
    rows["method"] = _numbered(spent.methods, inside, names)
    classifiers = labelled.classifiers | {
        f"{name}+{model}": where & banded
        for name, where in _exclusive(labelled.classifiers).items()
        for model, banded in spent.banded_by.items()
    }
    rows["classifier"] = _numbered(classifiers, inside, names)
    return tuple(names)


def _spanning(evidence: Evidence, start_s: int, end_s: int, plan: Plan) -> Evidence:
    known = evidence.between(start_s, end_s)
    if (known.start_s, known.end_s) == (start_s, end_s):
        return known
    if known.start_s == known.end_s:
        return Evidence.absent(start_s, end_s, plan)
    before, after = Evidence.absent(start_s, known.start_s, plan), Evidence.absent(known.end_s, end_s, plan)
    return Evidence.concatenate([before, known, after])


def _exclusive(where_used: dict[str, Mask]) -> dict[str, Mask]:
    """Each name with the seconds in which no later one takes its place."""
    result, taken = {}, np.zeros(1, bool)
    for name, where in reversed(where_used.items()):
        result[name], taken = where & ~taken, taken | where
    return result


def _numbered(where_used: dict[str, Mask], inside: slice, names: list[str]) -> NDArray[np.uint8]:
    """For each second the place in `names`, which grows, of the last name used there."""
    numbers = np.zeros(inside.stop - inside.start, np.uint8)
    for name, where in _exclusive(where_used).items():
        if where[inside].any():
            numbers[where[inside]] = len(names)
            names.append(name)
    return numbers
