import pytest


@pytest.fixture
def as_clinician(client, clinician):
    client.force_login(clinician)
    return client
