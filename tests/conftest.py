"""The fixed cast: a wheelchair user, another, a clinician whom the first shares with, one without, and an admin."""

from datetime import date

import pytest

PASSWORD = "rolling along 42"


def make_person(name, mass_kg=None, **fields):
    from accounts.models import User

    person = User.objects.create_user(name, password=PASSWORD, **{"welcomed": True, **fields})
    if mass_kg:
        person.masses.create(since=date(2020, 1, 1), mass_kg=mass_kg)
    return person


@pytest.fixture(autouse=True)
def own_files(request, tmp_path):
    """Each test that uses the database has a file storage of its own."""
    if {"db", "transactional_db", "live_server"} & set(request.fixturenames):
        settings = request.getfixturevalue("settings")
        default = {**settings.STORAGES["default"], "OPTIONS": {"location": tmp_path / "files"}}
        settings.STORAGES = {**settings.STORAGES, "default": default}


@pytest.fixture
def person(db):
    return make_person("user1", mass_kg=75)


@pytest.fixture
def other(db):
    return make_person("user2", mass_kg=60)


@pytest.fixture
def clinician(person):
    clinician = make_person("clinician1", role="clinician")
    person.shares.create(clinician=clinician)
    return clinician


@pytest.fixture
def stranger_clinician(db):
    return make_person("clinician2", role="clinician")


@pytest.fixture
def site_admin(db):
    return make_person("admin1", role="admin")
