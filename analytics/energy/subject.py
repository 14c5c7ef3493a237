"""The profile values that estimates depend on."""

import math
from dataclasses import dataclass
from typing import Literal

from ingestion.readers.errors import BadInput

MASS_RANGE_KG = (20, 350)
CHAIR_MASS_RANGE_KG = (3, 80)
USUAL_CHAIR_MASS_KG = 15.0
MOTOR_SHARE_RANGE = (0.0, 0.95)
USUAL_MOTOR_SHARE = 0.5  # An assumption: Algood 2004 (PMID 15520983) found a lower cost, but no share is published.


@dataclass(frozen=True)
class Subject:
    """A person on one day. Only the mass is needed."""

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
    moderate_cut_point_vmc: float | None = None  # Wrist counts a minute from which effort is moderate on the SCI scale.
    chair_mass_kg: float = USUAL_CHAIR_MASS_KG
    power_assist: bool = False
    motor_share: float = USUAL_MOTOR_SHARE  # Of the work of moving the chair, with power assist.
    # A personal calibration of heart rate: from the flex point up, total kcal/min = intercept + slope x bpm.
    flex_heart_rate_bpm: float | None = None
    heart_slope_kcal_beat: float | None = None
    heart_intercept_kcal_min: float | None = None

    def __post_init__(self) -> None:
        low, high = MASS_RANGE_KG
        if not (math.isfinite(self.mass_kg) and low <= self.mass_kg <= high):
            raise BadInput(f"a body mass of {self.mass_kg:g} kg is not plausible: give it in kg, from {low} to {high}")
        low, high = CHAIR_MASS_RANGE_KG
        if not low <= self.chair_mass_kg <= high:
            raise BadInput(
                f"a chair of {self.chair_mass_kg:g} kg is not plausible: give its mass from {low} to {high} kg"
            )
        if not MOTOR_SHARE_RANGE[0] <= self.motor_share <= MOTOR_SHARE_RANGE[1]:
            raise BadInput(f"the motor's share must be from 0 to {MOTOR_SHARE_RANGE[1]:.0%}")
