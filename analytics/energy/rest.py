"""A person's energy use at rest."""

from analytics.energy.compendium import UNIT_KCAL_KG_H
from analytics.energy.subject import Subject

MINUTES_PER_DAY = 1440
MOTOR_COMPLETE_DIVISOR = 1.15  # Nightingale and Gorgey, PMID 29315167: such equations run 14 to 17% high.

# FAO/WHO (Schofield): kcal/day for each kg, and the constant, under 30, from 30 to 60, and over 60 years.
_SCHOFIELD = {
    "male": ((15.057, 692.2), (11.472, 873.1), (11.711, 587.7)),
    "female": ((14.818, 486.6), (8.126, 845.6), (9.082, 658.5)),
}


def mifflin_kcal_day(subject: Subject) -> float | None:
    """Mifflin-St Jeor, or None without height, age and sex."""
    if subject.height_cm is None or subject.age_years is None or subject.sex is None:
        return None
    by_sex = 5 if subject.sex == "male" else -161
    return 10 * subject.mass_kg + 6.25 * subject.height_cm - 5 * subject.age_years + by_sex


def schofield_kcal_day(subject: Subject) -> float | None:
    """The FAO/WHO equation, or None without age and sex."""
    if subject.age_years is None or subject.sex is None:
        return None
    slope, constant = _SCHOFIELD[subject.sex][(subject.age_years >= 30) + (subject.age_years > 60)]
    return slope * subject.mass_kg + constant


def resting_rate(subject: Subject) -> tuple[float, str]:
    """Resting kcal/min from the best that the profile allows, and the name of that method."""
    if subject.measured_rest_kcal_day:
        return subject.measured_rest_kcal_day / MINUTES_PER_DAY, "rest_measured"
    mifflin = mifflin_kcal_day(subject)
    if mifflin is None:
        return UNIT_KCAL_KG_H * subject.mass_kg / 60, "rest_per_kg"
    if subject.motor_complete_sci:
        return mifflin / MOTOR_COMPLETE_DIVISOR / MINUTES_PER_DAY, "rest_mifflin_sci"
    return mifflin / MINUTES_PER_DAY, "rest_mifflin"
