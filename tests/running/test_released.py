"""What the first release stored opens whole, in place and from its backup, on either database."""

import subprocess
from pathlib import Path

import pytest

from tests.running.processes import ROOT, Trial
from tests.running.test_installed import install

pytestmark = pytest.mark.services
RELEASE = "4f36810"
HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def database():
    """Gives the settings for a new, empty one."""
    from benchmarks.stack import Stack

    with Stack(services=()) as stack:
        yield lambda kind, name: {"DATABASE_URL": stack.create_database(name)} if kind == "postgresql" else {}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    (folder / "source").mkdir()
    subprocess.run(["git", "archive", "--output", folder / "source.tar", RELEASE], cwd=ROOT, check=True)
    subprocess.run(["tar", "-xf", folder / "source.tar", "-C", folder / "source"], check=True)
    trial, packages = install(folder, folder / "source")
    (folder / "source/tests").rename(packages / "tests")
    assert Path(trial.run("python", "-c", "import accounts; print(accounts.__file__)")).is_relative_to(packages)
    return trial


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def made(request, release, database, tmp_path_factory):
    """The kind of database, the folder with the data and its backup, and the settings."""
    folder = tmp_path_factory.mktemp(request.param)
    env = {"ACTIDOTE_DATA_DIR": str(folder / "data"), **database(request.param, "released")}
    (folder / "then.json").write_text(release.run("python", HERE / "released_data.py", **env))
    release.run("actidote", "backup", folder / "backup.tar", **env)
    return request.param, folder, env


def assert_opens(trial, folder):
    assert trial.run("python", HERE / "released_opening.py", folder / "then.json") == "All of it opens."


def today(folder, env):
    trial = Trial(folder)
    trial.env |= env | {"PYTHONPATH": str(ROOT)}
    return trial


def test_its_data_folder_opens(made):
    _, folder, env = made
    assert_opens(today(folder, env), folder)


def test_its_backup_is_restored_into_the_other_database(made, database, tmp_path):
    kind, folder, _ = made
    trial = today(tmp_path, database("postgresql" if kind == "sqlite" else "sqlite", "restored"))
    assert "Accounts: 4" in trial.run("actidote", "restore", folder / "backup.tar")
    assert_opens(trial, folder)
