import pytest

from accounts import tokens
from ingestion import jobs, staging
from tests.platform.ways import FIRST, encoded


@pytest.fixture
def phone(person):
    """The secret of a phone whose recording has begun, and is worked out."""
    token, secret = tokens.issue(person, "chair", "android")
    staging.take_message(token, encoded(FIRST, 0))
    jobs.run_all()
    person.tokens.update(last_contact_at=None, last_samples_at=None)
    return secret
