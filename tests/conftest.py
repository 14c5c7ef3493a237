"""The fixed cast: a wheelchair user, another, a clinician whom the first shares with, one without, and an admin."""

import gc
from datetime import date

import hypothesis
import pytest
from django.core.cache import cache

from tests.shared import SHARED

PASSWORD = "rolling along 42"
DATABASE_FIXTURES = {"db", "transactional_db", "live_server"}
LONGEST_FIRST = ("services", "browser")


def pytest_configure():
    """A property test has no deadline, and draws the same examples whatever else has been changed or imported.

    Hypothesis would mix in the constants of each of our modules that is loaded, and has no setting against that.
    """
    hypothesis.settings.load_profile("ci")
    pytest.MonkeyPatch().setattr("hypothesis.internal.conjecture.providers.is_local_module_file", lambda path: False)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """Marks before `-m` chooses. Then puts the long kinds first, so that no worker is left alone with one."""
    for item in items:
        if DATABASE_FIXTURES & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")
    yield
    items.sort(key=lambda item: [not item.get_closest_marker(kind) for kind in LONGEST_FIRST])


def pytest_collection_finish():
    gc.freeze()  # What is loaded by now stays, so the collector need not go through it again.


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """A skip fails, unless it is for real recordings that are absent."""
    report = yield
    if report.skipped and (SHARED.is_dir() or "../shared" not in str(report.longrepr)):
        report.outcome, report.longrepr = "failed", f"no test may be skipped: {report.longrepr}"
    return report


def make_person(name, mass_kg=None, **fields):
    from accounts.models import User

    person = User.objects.create_user(name, password=PASSWORD, **{"welcomed": True, **fields})
    if mass_kg:
        person.masses.create(since=date(2020, 1, 1), mass_kg=mass_kg)
    return person


@pytest.fixture(autouse=True)
def own_stores(request):
    """Each test that uses the database has a file storage of its own and an empty cache, and waits for no disk."""
    if request.node.get_closest_marker("database"):
        request.getfixturevalue("db")
        cache.clear()  # Its table is no model's, so a test that commits leaves it filled.
        settings, tmp_path, monkeypatch = map(request.getfixturevalue, ("settings", "tmp_path", "monkeypatch"))
        default = {**settings.STORAGES["default"], "OPTIONS": {"location": tmp_path / "files"}}
        settings.STORAGES = {**settings.STORAGES, "default": default}
        monkeypatch.setattr("os.fsync", lambda descriptor: None)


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


@pytest.fixture
def me(client, person):
    client.force_login(person)
    return client


@pytest.fixture
def as_clinician(client, clinician):
    client.force_login(clinician)
    return client


@pytest.fixture
def as_admin(client, site_admin):
    client.force_login(site_admin)
    return client
