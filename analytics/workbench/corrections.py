"""A calibration's correction is of one method's error. This says in which methods it holds."""

from collections.abc import Iterable

from analytics.energy import methods
from analytics.energy.compendium import ENTRIES
from analytics.pipeline.plan import EVERY_SET, Plan
from analytics.workbench.models import Calibration, registry_name
from analytics.workbench.sensor_sets import sets_among

_EQUATIONS = frozenset({methods.EQUATION_4, methods.EQUATION_5})
_POWER = frozenset(methods.FROM_POWER)
_WRIST = frozenset({methods.NIGHTINGALE})
_TABLE = frozenset(map(methods.compendium_method, ENTRIES.values()))


def energy_models(plan: Plan, sensors: str | None = None) -> list[str]:
    """Those that are tried in a second with this set of sensors, in order; or else with any set."""
    models = (model for model in plan.models if model.target == "energy")
    names = (each.name for each in models if sensors is None or sensors in plan.sensor_sets.get(each.name, EVERY_SET))
    return list(dict.fromkeys(map(registry_name, names)))


def corrected_methods(calibration: Calibration, plan: Plan) -> frozenset[str]:
    """The names in a timeline. Methods that estimate one quantity from different sensors share a correction."""
    if calibration.methods is not None:
        fitted = set(calibration.methods)
        fitted = fitted.union(*(kind for kind in (_EQUATIONS, _POWER) if kind & fitted))
    elif not calibration.energy_models or any(calibration.energy_models == energy_models(plan, s) for s in EVERY_SET):
        fitted = {*calibration.energy_models, *_EQUATIONS, *_WRIST, *_TABLE}
    else:
        fitted = set()
    return frozenset(fitted | {model.name for model in plan.models if registry_name(model.name) in fitted})


def possible_methods(plan: Plan, placements: Iterable[str]) -> set[str]:
    """All that could give the energy of effort on a day when these placements record, at once or in turn."""
    there = set(placements)
    found = {*(_WRIST if "wrist" in there else ()), *(_TABLE if "wheel" in there else ())}
    for sensors in sets_among(there, EVERY_SET):
        found |= {*energy_models(plan, sensors), *_in_propulsion(plan, sensors)}
    return found


def holds(calibration: Calibration, plan: Plan, sensors: str) -> bool:
    """Whether, with these sensors, the energy still comes from what the correction was fitted to."""
    if calibration.methods == []:  # It has no correction.
        return True
    corrected = corrected_methods(calibration, plan)
    for name in energy_models(plan, sensors):
        if name in corrected or name not in calibration.energy_models:  # Or else it had no answer in the test either.
            return name in corrected
    of_the_arms = "wrist" in sensors and calibration.methods == [methods.NIGHTINGALE]
    return of_the_arms or bool(corrected & _in_propulsion(plan, sensors))


def _in_propulsion(plan: Plan, sensors: str) -> frozenset[str]:
    if sensors != "wrist" and sensors not in plan.papers_energy:
        return _POWER
    return _EQUATIONS if "chair" in sensors else _WRIST if "wrist" in sensors else _TABLE
