"""The profile values that estimates depend on."""

import math
from dataclasses import dataclass
from typing import Literal

from ingestion.readers.errors import BadInput

MASS_RANGE_KG = (20, 350)


@dataclass(frozen=True)
class Subject:
    """A person on one day. Only the mass is needed; the last four come from a personal calibration."""

    mass_kg: float
    height_cm: float | None = None
    age_years: float | None = None
    sex: Literal["female", "male"] | None = None
    motor_complete_sci: bool = False
    wheel_diameter_m: float = 0.6
    peak_heart_rate_bpm: float | None = None
    ipaq: Literal["low", "moderate", "high"] | None = None
    measured_rest_kcal_day: float | None = None
    active_scale: float = 1.0  # Active energy in propulsion and arm activity is multiplied by this,
    active_offset_kcal_min: float = 0.0  # and then this is added.
    moderate_cut_point_vmc: float | None = None  # Wrist counts a minute from which effort is at least moderate.

    def __post_init__(self) -> None:
        low, high = MASS_RANGE_KG
        if not (math.isfinite(self.mass_kg) and low <= self.mass_kg <= high):
            raise BadInput(f"a body mass of {self.mass_kg:g} kg is not plausible: give it in kg, from {low} to {high}")
