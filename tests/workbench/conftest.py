import time
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import pytest

from analytics.training.data.simulated import simulated_study
from analytics.updating.ask_again import recompute
from analytics.workbench import demo, study_data
from analytics.workbench.models import Stage
from tests.factories import outing, record


@pytest.fixture
def committing(django_capture_on_commit_callbacks):
    """Files are erased when a transaction commits, which a test's never does."""
    return lambda: django_capture_on_commit_callbacks(execute=True)


@cache
def simulated_once(**arguments):
    """Each span of its motion is simulated for the first test that reads it."""
    study = simulated_study(**arguments)
    people = (replace(each, samples=SimpleNamespace(read=cache(each.samples.read))) for each in study.participants)
    return replace(study, participants=tuple(people))


@pytest.fixture
def study(site_admin, monkeypatch):
    """Four simulated people, each with the last twelve minutes of their first test: three speeds on a treadmill."""
    monkeypatch.setattr(study_data, "simulated", simulated_once)
    study = demo.create_study(site_admin, users=4, controls=0)
    Stage.objects.exclude(label__startswith="Propulsion at 0.5%").delete()
    return study


@pytest.fixture
def recorded(person):
    """The person, with a chair recording on a day in the past."""
    record(person, outing())
    return person


@pytest.fixture
def today_s(person):
    """The start of a recording today, in a zone where it is about noon, so that midnight cannot fall in a test."""
    now_s = int(time.time())
    person.timezone = f"Etc/GMT{now_s // 3600 % 24 - 12:+d}"
    person.save()
    recompute(person)
    record(person, outing(start_s=now_s - 3600))
    return now_s - 3600
