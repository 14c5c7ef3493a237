"""How far a day's energy may be off, given the methods behind it.

A method's error is mostly the person's own, so it does not average out over a day: the errors are added, each to the
same side. The range is a typical error and no confidence interval; a person can lie outside it.
"""

from collections.abc import Iterable, Mapping

from analytics.energy import methods

UNKNOWN_ERROR = 0.5  # Our assumption for a table's average, equations 4 and 5, and a site's own model.
# Shares of the energy above rest.
ACTIVE_ERRORS = {
    methods.POWER_WHEEL: 0.35,  # The SD between people: 50 W of some 130 above rest (de Klerk 2020), and 59 of 220.
    methods.POWER_FRAME: 0.46,  # That, and the frame's own error against a wheel, as independent errors.
    methods.NIGHTINGALE: 0.5,  # 0.87 kcal/min (Shwetar 2020), of some 1.7 above rest.
    methods.HEART_RATE: 0.17,  # Nightingale 2015.
    methods.MOTION_AND_HEART_RATE: 0.17,
}
# Shares of the resting energy. Predictions run 14 to 17% high in a motor-complete injury; the others are assumptions.
REST_ERRORS = {"rest_measured": 0.05, "rest_mifflin": 0.15, "rest_mifflin_sci": 0.15, "rest_per_kg": 0.2}


def active_error(method: str) -> float:
    return ACTIVE_ERRORS.get(method, UNKNOWN_ERROR)


def least_sure(names: Iterable[str]) -> str:
    return max((name for name in names if name not in REST_ERRORS), key=active_error, default="")


def energy_ranges(kcal: float, active_kcal: Mapping[str, float], rest_method: str) -> tuple[list[float], list[float]]:
    """The low and high ends of total and of active energy, from the total and each method's active energy."""
    active = sum(active_kcal.values())
    active_off = sum(active_error(method) * own for method, own in active_kcal.items())
    off = active_off + REST_ERRORS[rest_method] * (kcal - active)
    return _around(kcal, off), _around(active, active_off)


def _around(value: float, off: float) -> list[float]:
    return [round(value - off, 4), round(value + off, 4)]
