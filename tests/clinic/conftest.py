from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from accounts import sharing, teams
from accounts.models import User
from tests.conftest import make_person


@pytest.fixture
def on_friday(monkeypatch):
    """At noon on 13 March 2026, for what depends on the day of the week."""
    now = datetime(2026, 3, 13, 12, tzinfo=UTC)
    monkeypatch.setattr("django.utils.timezone.now", lambda: now)
    monkeypatch.setattr(User, "today", lambda person: now.astimezone(person.zone).date())


@pytest.fixture
def team(person, clinician):
    """The person shares with it too, and `clinician` is responsible."""
    team = teams.create(clinician, "Simulated team")
    sharing.begin(person, clinician, team)
    return team


@pytest.fixture
def colleague(team, clinician):
    colleague = make_person("clinician3", role="clinician")
    teams.add_member(clinician, team, colleague)
    return colleague


@pytest.fixture
def travel(monkeypatch):
    """Moves the clock on by so many days."""
    moments = [timezone.now()]
    monkeypatch.setattr("django.utils.timezone.now", lambda: moments[-1])
    monkeypatch.setattr(User, "today", lambda person: moments[-1].astimezone(person.zone).date())
    return lambda days: moments.append(moments[-1] + timedelta(days=days))
