"""Published equations for energy in movement. Each takes numbers or arrays."""

from typing import Any

import numpy as np

Values = Any  # A float, or an array of them; the result has the same shape.

KJ_PER_KCAL = 4.184
CAP_KCAL_KG_H = 12.5  # The highest entry of Conger and Bassett's 2011 wheelchair compendium.


def equation_4_kcal_min(fore_aft_sd: Values) -> Values:
    """Satizábal 2017, chair alone. The argument is F1, in m/s²."""
    return 4.263 * fore_aft_sd + 1.252


def equation_5_kcal_min(fore_aft_sd: Values, wrist_mean: Values, wrist_sd: Values) -> Values:
    """Satizábal 2017, chair and wrist. The arguments are F1, F2 and F3, in m/s²."""
    return 2.964 * fore_aft_sd - 0.577 * wrist_mean + 0.564 * wrist_sd + 6.842


def nightingale_active_kcal_min(vmc: Values) -> Values:
    """Energy above rest from the wrist's vector magnitude counts in a minute (Shwetar 2020, table 1)."""
    return np.maximum(0.000929 * vmc - 0.284818, 0) / KJ_PER_KCAL


def oxygen_kcal_min(vo2_ml_min: Values) -> Values:
    return vo2_ml_min / 210


def weir_kcal_min(vo2_ml_min: Values, vco2_ml_min: Values) -> Values:
    return (3.94 * vo2_ml_min + 1.106 * vco2_ml_min) / 1000


def cap_kcal_min(mass_kg: float) -> float:
    return CAP_KCAL_KG_H * mass_kg / 60
