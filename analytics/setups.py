"""All that a day's results depend on, apart from its samples."""

import hashlib
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, cast

from accounts.models import User
from analytics.energy.subject import USUAL_CHAIR_MASS_KG, USUAL_MOTOR_SHARE, Subject
from analytics.pipeline.evidence import EVIDENCE_VERSION
from analytics.pipeline.plan import Plan
from analytics.workbench.active import apply_registry


@dataclass(frozen=True)
class Setup:
    subject: Subject
    plan: Plan

    @cached_property
    def digest(self) -> str:
        facts = (EVIDENCE_VERSION, self.subject, self.plan.digest_facts)
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def subject_on(person: User, day: date) -> Subject | None:
    """The profile as it applies to that day, before any calibration; None without a body mass."""
    mass_kg = person.mass_kg_on(day)
    if mass_kg is None:
        return None
    return Subject(
        mass_kg=mass_kg,
        height_cm=person.height_cm,
        age_years=max(day.year - person.birth_year, 0) if person.birth_year else None,
        sex=cast(Any, person.sex or None),
        motor_complete_sci=person.motor_complete_sci,
        wheel_diameter_m=person.wheel_diameter_cm / 100,
        peak_heart_rate_bpm=person.peak_heart_rate_bpm,
        ipaq=cast(Any, person.ipaq or None),
        measured_rest_kcal_day=person.measured_rest_kcal_day,
        moderate_cut_point_vmc=person.moderate_cut_point_vmc,
        chair_mass_kg=person.chair_mass_kg_on(day) or USUAL_CHAIR_MASS_KG,
        power_assist=person.power_assist_on(day),
        motor_share=USUAL_MOTOR_SHARE if person.motor_share_percent is None else person.motor_share_percent / 100,
    )


def setup_on(person: User, day: date) -> Setup | None:
    subject = subject_on(person, day)
    return Setup(*apply_registry(person, day, subject)) if subject else None
