from datetime import timedelta

import numpy as np
import pytest
from django.test import Client
from django.utils import timezone

from accounts.models import User
from actidote import celery
from analytics import results
from analytics.updating import stale_days_job
from analytics.upkeep import sweep
from ingestion import jobs
from ingestion.files import DurableStorage
from ingestion.models import Batch, Job, Recording
from ingestion.parts import read_part
from ingestion.readers.sensorlogger import push
from ingestion.stale import OPEN_DAY_DELAY_S, ask_for_analysis, ask_in_turn
from tests.factories import bearer
from tests.platform.ways import DAYS, FIRST, SECOND, encoded, message, send


@pytest.fixture
def sent(monkeypatch):
    """The delays of the jobs that the runner is handed."""
    delays = []
    monkeypatch.setattr("actidote.threads.wake", lambda kind, target, delay_s: delays.append(delay_s))
    return delays


@pytest.fixture
def long_turn(settings):
    settings.ACTIDOTE_LIVE_DELAY_S = 10**9


def post(secret):
    headers = {"Authorization": secret}
    return Client().post("/api/v1/sensor-logger/", encoded(SECOND), "application/json", headers=headers)


def test_motion_and_gravity_beside_the_total_are_not_staged():
    total = message(FIRST)["payload"]
    unused = [item | {"name": name} for name in ("accelerometer", "gravity") for item in total]
    alone, beside = (push.encode(push.parse(encoded(FIRST, payload=p), "android")) for p in (total, unused + total))
    assert len(beside) < len(alone) + 20
    assert np.array_equal(push.decode(beside).streams[0].values, FIRST.values)


def test_turns_are_spread_evenly_over_the_delay(db, settings):
    for person in User.objects.bulk_create(User(username=f"u{number}") for number in range(60)):
        ask_in_turn(person.pk)
    now, every_s = timezone.now(), settings.ACTIDOTE_LIVE_DELAY_S
    waits_s = sorted((job.due_at - now).total_seconds() for job in Job.objects.all())
    assert waits_s[-1] <= every_s < 300 and np.diff([0, *waits_s, every_s]).max() < 3 * every_s / 60


@pytest.mark.parametrize("address", ["/people/me/today/", DAYS])
def test_a_look_ends_the_wait(client, person, phone, long_turn, sent, address, django_capture_on_commit_callbacks):
    def look():
        with django_capture_on_commit_callbacks(execute=True):
            assert client.get(address, headers=bearer(person)).status_code == 200

    client.force_login(person)
    with django_capture_on_commit_callbacks(execute=True):
        post(phone)
    assert not sent and not jobs.run("analyse", person.pk)
    look()
    look()
    assert len(sent) == 1 and Job.objects.get().due_at <= timezone.now() + timedelta(seconds=OPEN_DAY_DELAY_S)
    now = timezone.now()
    Job.objects.update(due_at=now + timedelta(minutes=1), wanted_at=now - timedelta(minutes=3))
    look()
    assert sent[1:] == [0] and jobs.run("analyse", person.pk) and not Batch.objects.exists()


def test_only_more_than_live_samples_counts_as_updating(person, phone, long_turn):
    post(phone)
    assert results.pending(person) == results.Pending(working=True, needs_mass=False, failure="", updating=False)
    Job.objects.update(due_at=timezone.now() - timedelta(minutes=1))
    assert results.pending(person).updating
    Job.objects.update(due_at=timezone.now())
    ask_for_analysis(person.pk)
    post(phone)
    assert results.pending(person).updating


def test_finishing_a_session_ends_the_wait(client, person, long_turn):
    device = bearer(person, "chair")
    send(client, device, "POST", "sessions/", {"id": "s1"})
    ask_in_turn(person.pk)
    send(client, device, "POST", "sessions/s1/finish/", {})
    assert jobs.run("analyse", person.pk)


def test_the_sweep_sends_a_turn_shortly_before_it_comes(person, long_turn, sent):
    ask_in_turn(person.pk)
    jobs.resend()
    assert not sent
    Job.objects.update(due_at=timezone.now() + jobs.LEASE / 3)
    jobs.resend()
    jobs.resend()
    assert len(sent) == 1 and sent[0] <= jobs.LEASE.total_seconds() / 3


def test_a_recording_whose_messages_wait_for_their_turn_is_not_silent(phone):
    post(phone)
    Recording.objects.update(received_at=timezone.now() - timedelta(minutes=4))
    sweep()
    assert Recording.objects.get().state == "open"


def test_a_live_turn_opens_its_hour_once_and_remembers_nothing_afterwards(person, phone, monkeypatch):
    opened, really_open = [], DurableStorage.open
    monkeypatch.setattr(DurableStorage, "open", lambda own, path: opened.append(path) or really_open(own, path))
    before = person.parts.get().path
    post(phone)
    jobs.run_all()
    assert opened == [before]
    assert len(read_part(part := person.parts.get())) == len(FIRST) + len(SECOND) and opened == [before, part.path]


@pytest.mark.parametrize(("due_s", "wanted_s"), [(1, 1), (1, -6), (1, 200), (-100, 100)])
def test_a_worker_takes_an_open_day_first_and_then_the_longest_waiting(db, monkeypatch, due_s, wanted_s):
    def ago(seconds):
        return now - timedelta(seconds=seconds)

    now, taken = timezone.now(), []
    monkeypatch.setattr(stale_days_job, "run", lambda claim: taken.append(claim.target))
    monkeypatch.setattr(celery, "close_old_connections", lambda: None)
    for target, (due, wanted) in enumerate([(20, None), (30, 200), (due_s, wanted_s), (-900, -600)]):
        Job.objects.create(kind="analyse", target=target, due_at=ago(due), wanted_at=wanted and ago(wanted))
    for job in Job.objects.filter(target__gte=2):
        jobs.hurry(job)
    for target in range(4):
        celery.run_job.run("analyse", target)
    assert taken == [2, 1, 0]
