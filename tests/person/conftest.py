import pytest


@pytest.fixture
def me(client, person):
    client.force_login(person)
    return client
