from dataclasses import dataclass
from datetime import date

import pytest
from django.utils import timezone

from accounts import tokens
from accounts.models import Token, User
from tests.conftest import make_person
from tests.factories import make_day


@dataclass
class World:
    """One person with data, and everyone else by how they stand to that person."""

    person: User
    other: User
    clinician: User
    stranger: User
    former: User
    admin: User
    day: date
    device: Token
    device_secret: str


@pytest.fixture
def world(person, other, clinician, stranger_clinician, site_admin):
    User.objects.filter(pk=person.pk).update(display_name="Simulated Subject")
    person.refresh_from_db()
    former = make_person("clinician3", role="clinician")
    person.shares.create(clinician=former, withdrawn_at=timezone.now())
    day = date(2026, 3, 2)
    make_day(person, day, worn_hours=1, light=5, moderate=5, pushes=100)
    return World(person, other, clinician, stranger_clinician, former, site_admin, day, *tokens.issue(person, "chair"))
