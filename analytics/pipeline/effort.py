"""Energy and intensity for each labelled second."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.energy import equations, methods
from analytics.energy.compendium import FOR_ACTIVITY, walking_kcal_min
from analytics.energy.intensity import SCI_BANDS, pate_band, standard_met
from analytics.energy.rest import resting_rate
from analytics.energy.subject import Subject
from analytics.pipeline.evidence import Evidence, model_column
from analytics.pipeline.labels import Labelled
from analytics.pipeline.plan import Plan
from analytics.signal import vectors
from analytics.signal.windows import Floats, Mask, window_mean
from analytics.timeline.seconds import Activity

_EQUATION_WINDOW_S = (15, 14)  # The 30 s of equations 4 and 5, before and after the second itself.
_COUNTS_WINDOW_S = (30, 29)


@dataclass(frozen=True)
class Effort:
    """Where each of `methods` gave the energy, and each of `banded_by` the SCI band; later entries prevail."""

    kcal_min: Floats
    capped: Mask
    intensity: NDArray[np.uint8]
    methods: dict[str, Mask]
    banded_by: dict[str, Mask]
    sci_intensity: NDArray[np.uint8] | int = 0  # As in a timeline's rows.


def effort(evidence: Evidence, labelled: Labelled, subject: Subject, plan: Plan) -> Effort:
    activity = labelled.activity
    worn, active = activity > Activity.NOT_WORN, labelled.propelling | (activity == Activity.ARM_ACTIVITY)
    rest, rest_method = resting_rate(subject)
    vmc = _counts_a_minute(evidence, labelled)
    kcal_min = np.where(worn, rest, 0.0)
    used = {methods.NOT_WORN: activity == Activity.NOT_WORN, rest_method: worn}
    corrected = np.zeros_like(active)
    for name, where, values in [
        *_builtin(evidence, labelled, subject, vmc),
        *_answers(evidence, labelled, plan, "energy"),
    ]:
        kcal_min = np.where(where, values, kcal_min)
        used[name] = where
        corrected[where] = plan.corrected_methods is None or name in plan.corrected_methods
    if (subject.active_scale, subject.active_offset_kcal_min) != (1, 0):
        own = active & corrected
        kcal_min[own] = rest + (kcal_min[own] - rest) * subject.active_scale + subject.active_offset_kcal_min
    cap = equations.cap_kcal_min(subject.mass_kg)
    capped = worn & (kcal_min > cap)
    kcal_min = np.where(worn, np.maximum(np.minimum(kcal_min, cap), rest), 0)
    intensity = pate_band(standard_met(kcal_min.astype(np.float32), subject.mass_kg), activity)
    sci_intensity, banded_by = np.zeros(len(activity), np.uint8), {}
    if subject.moderate_cut_point_vmc is not None:
        sci_intensity[active & labelled.worn["wrist"] & (vmc >= subject.moderate_cut_point_vmc)] = len(SCI_BANDS)
    for name, where, values in _answers(evidence, labelled, plan, "intensity"):
        sci_intensity[where] = np.clip(values[where] + 1, 1, len(SCI_BANDS))
        banded_by[name] = where
    return Effort(kcal_min, capped, intensity, used, banded_by, sci_intensity)


def _counts_a_minute(evidence: Evidence, labelled: Labelled) -> Floats:
    """The rate over the seconds of the same activity in the minute around, so that rest does not dilute a bout."""
    vmc = np.zeros(len(labelled.activity))
    for kind in (labelled.propelling, labelled.activity == Activity.ARM_ACTIVITY):
        if (among := kind & labelled.worn["wrist"]).any():
            rate = 60 * window_mean(evidence.group("wrist_counts").astype(np.float64), among, *_COUNTS_WINDOW_S)
            vmc[among] = np.sqrt(vectors.dot(rate, rate))[among]
    return vmc


def _builtin(
    evidence: Evidence, labelled: Labelled, subject: Subject, vmc: Floats
) -> Iterator[tuple[str, Mask, Floats]]:
    """From the last resort to the best method."""
    for activity, entry in FOR_ACTIVITY.items():
        where = labelled.activity == activity
        yield methods.compendium_method(entry), where, np.array(entry.kcal_min(subject.mass_kg))
    yield methods.WALKING, labelled.activity == Activity.WALKING, np.array(walking_kcal_min(subject.mass_kg))
    arms = labelled.worn["wrist"] & (labelled.propelling | (labelled.activity == Activity.ARM_ACTIVITY))
    yield methods.NIGHTINGALE, arms, resting_rate(subject)[0] + equations.nightingale_active_kcal_min(vmc)
    if not (frame := labelled.propelling & labelled.worn["chair"]).any():
        return
    sway = window_mean(evidence.group("chair_sway").astype(np.float64), frame, *_EQUATION_WINDOW_S)
    fore_aft_sd = np.sqrt(vectors.main_variance(sway))
    yield methods.EQUATION_4, frame, equations.equation_4_kcal_min(fore_aft_sd)
    if (both := frame & labelled.worn["wrist"]).any():
        mean, variance = evidence.group("wrist_magnitude").astype(np.float64)
        mean, square = window_mean(np.stack([mean, variance + mean * mean]), both, *_EQUATION_WINDOW_S)
        wrist_sd = np.sqrt(np.maximum(square - mean * mean, 0))
        yield methods.EQUATION_5, both, equations.equation_5_kcal_min(fore_aft_sd, mean, wrist_sd)


def _answers(evidence: Evidence, labelled: Labelled, plan: Plan, target: str) -> Iterator[tuple[str, Mask, Floats]]:
    """The plan's models for a target, last first, with the seconds in which each has an answer."""
    for model in reversed(plan.models):
        if model.target == target:
            values = evidence.columns[model_column(model)]
            applies = np.isin(labelled.activity, list(model.activities)) & (labelled.activity > Activity.NOT_WORN)
            yield model.name, applies & plan.applies(model, labelled.sources) & np.isfinite(values), values
