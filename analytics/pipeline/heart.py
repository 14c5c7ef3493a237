"""Heart rate as a measure of effort, for a person who has a calibration for it."""

from dataclasses import replace

import numpy as np

from analytics.energy.subject import Subject
from analytics.pipeline.evidence import Evidence
from analytics.pipeline.labels import Labelled
from analytics.signal.windows import Floats, lasting, window_count, window_mean
from analytics.timeline.seconds import Activity

HEART_RULE = "heart_rule"
_SMOOTHING_S = 15
_RECOVERY_S = 120  # After an effort the heart stays quick for a while.
_SHORTEST_EFFORT_S = 120  # A briefer rise is a fright or a laugh.
_IDLE = (Activity.ABSENT, Activity.NOT_WORN, Activity.REST, Activity.DESK_WORK)


def heart_kcal_min(evidence: Evidence, subject: Subject) -> Floats | None:
    """None without a calibration. NaN under its flex point, where heart rate says little of energy, and in a hole."""
    flex, slope, intercept = (
        subject.flex_heart_rate_bpm,
        subject.heart_slope_kcal_beat,
        subject.heart_intercept_kcal_min,
    )
    if flex is None or slope is None or intercept is None:
        return None
    bpm = evidence.columns["heart_rate_bpm"].astype(np.float64)
    smooth = window_mean(bpm, bpm > 0, _SMOOTHING_S, _SMOOTHING_S)
    return np.where((bpm > 0) & (smooth >= flex), intercept + slope * smooth, np.nan)


def with_unseen_effort(labelled: Labelled, evidence: Evidence, subject: Subject) -> Labelled:
    """Minutes of a raised heart rate in which motion shows no effort are arm activity: an arm crank, or a handcycle."""
    if (kcal_min := heart_kcal_min(evidence, subject)) is None:
        return labelled
    idle = np.isin(labelled.activity, _IDLE)
    recovering = window_count(lasting(labelled.active, 2 * _SMOOTHING_S), _RECOVERY_S, 0) > 0
    unseen = lasting(np.isfinite(kcal_min) & idle & ~recovering, _SHORTEST_EFFORT_S)
    activity = np.where(unseen, np.uint8(Activity.ARM_ACTIVITY), labelled.activity)
    return replace(labelled, activity=activity, classifiers=labelled.classifiers | {HEART_RULE: unseen})
