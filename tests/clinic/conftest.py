from datetime import UTC, datetime

import pytest

from accounts.models import User


@pytest.fixture
def on_friday(monkeypatch):
    """At noon on 13 March 2026, for what depends on the day of the week."""
    now = datetime(2026, 3, 13, 12, tzinfo=UTC)
    monkeypatch.setattr("django.utils.timezone.now", lambda: now)
    monkeypatch.setattr(User, "today", lambda person: now.astimezone(person.zone).date())


@pytest.fixture
def as_clinician(client, clinician):
    client.force_login(clinician)
    return client
