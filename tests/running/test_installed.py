"""The product installed outside its checkout."""

import json
import re
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
import requests

from tests.factories import as_csv, outing
from tests.running.processes import ROOT, Trial

pytestmark = pytest.mark.services


def install(folder, source):
    """Into a new environment, which borrows only this one's libraries: a plain path loads no link to the checkout."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
    python = folder / "venv/bin/python"
    pip = [sys.executable, "-m", "pip", "--python", python]
    subprocess.run([*pip, "install", "--quiet", "--no-deps", source], check=True)
    [packages] = (folder / "venv").glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return Trial(folder, python.parent), packages


def assert_analyze_works(trial):
    (trial.folder / "chair.csv").write_bytes(as_csv(outing()))
    [day] = json.loads(trial.run("actidote", "analyze", "--chair", "chair.csv", "--mass", "75", "--json"))["days"]
    assert day["bouts"] == 2
    where = trial.run("python", "-c", "import analytics; print(analytics.__file__)")
    assert Path(where).is_relative_to(trial.folder)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, ROOT], check=True)
    return next(folder.glob("actidote-*.whl"))


def test_from_a_wheel_the_demo_serves_its_pages_and_styles(wheel, tmp_path):
    trial, _ = install(tmp_path, wheel)
    assert_analyze_works(trial)
    with trial, requests.Session() as browser:
        trial.start("demo")
        password = re.search(r"Password for each: (\S+)", trial.log.read_text())[1]
        login = browser.get(trial.address).url
        form = {"login": "demo-commuter", "password": password, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        page = browser.post(login, form).text
        assert "Simulated" in page and "pushes" in page
        assets = re.findall(r'(?:src|href)="(/static/[^"]+)"', page)
        assert len(assets) > 2 and all(browser.get(trial.address + asset).ok for asset in assets)


def test_from_a_git_address_it_has_the_same_files(wheel, tmp_path):
    trial, packages = install(tmp_path, f"git+{ROOT.as_uri()}")
    assert_analyze_works(trial)
    assert [name for name in zipfile.ZipFile(wheel).namelist() if not (packages / name).exists()] == []
