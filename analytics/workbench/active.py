"""Which models and which calibration apply to a person on a day."""

from datetime import date

from accounts.models import User
from analytics.energy.subject import Subject
from analytics.pipeline.plan import Plan


def apply_registry(person: User, day: date, subject: Subject) -> tuple[Subject, Plan]:
    return subject, Plan()
