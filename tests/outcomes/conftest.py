import pytest

from tests.accounts.conftest import signed_in


@pytest.fixture
def tester(clinician):
    return signed_in(clinician)
