import uuid
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from analytics.models import Day
from analytics.updating import everybody_job, stale_days_job
from analytics.upkeep import sweep
from dashboard.operations.facts import KINDS
from ingestion import jobs, read_job, retention
from ingestion.models import Job, Part, StaleSpan
from ingestion.parquet import to_parquet
from ingestion.uploads import accept_file
from tests.factories import outing, record
from tests.platform.test_jobs import raising


def gauges(client, **headers):
    families = text_string_to_metric_families(client.get("/metrics", headers=headers).text)
    return {" ".join([s.name, *s.labels.values()]): s.value for family in families for s in family.samples}


def upload(person):
    return accept_file(person, ContentFile(to_parquet(outing()), "after the operation.parquet"), "chair")[0]


def test_it_says_what_waits_and_for_how_long(as_admin, person):
    assert "No sweep has run" in as_admin.get("/manage/status/").text
    sweep()
    upload(person)
    Job.objects.update(due_at=timezone.now() - timedelta(minutes=10))
    page, found = as_admin.get("/manage/status/").text, gauges(as_admin)
    assert "10 min" in page and "waited for over five minutes" in page and "No sweep" not in page
    assert found["actidote_jobs_waiting read"] == 1 and 600 <= found["actidote_job_wait_seconds read"] < 900


def test_it_says_what_is_stored(as_admin, person):
    record(person, outing())
    found = gauges(as_admin)
    assert (found["actidote_sample_files"], found["actidote_sample_bytes"]) == (1, Part.objects.get().size_bytes)
    assert found["actidote_database_bytes"] > 0 and found["actidote_jobs_waiting analyse"] == 0


@pytest.mark.parametrize("broken", [(read_job, "write_part"), (stale_days_job, "compact"), (stale_days_job, "refresh")])
def test_what_was_set_aside_is_shown_without_health_data_and_can_be_tried_again(as_admin, person, monkeypatch, broken):
    upload(person)
    with monkeypatch.context() as patch:
        patch.setattr(*broken, raising(KeyError("72 bpm")))
        jobs.run_all()
    page = as_admin.get("/manage/status/").text
    assert "KeyError" in page and person.username in page
    assert not any(secret in page for secret in ("72 bpm", "operation.parquet", "2026-03-02", "2 Mar"))
    job = Job.objects.first()
    retry = reverse("status-retry-job", args=[job.pk]) if job else reverse("status-retry-days", args=[person.pk])
    assert retry in page and "will be tried again" in as_admin.post(retry, follow=True).text
    jobs.run_all()
    assert person.days.count() == 1 and "already been dealt with" in as_admin.post(retry, follow=True).text


def test_a_dismissed_file_keeps_its_reason(as_admin, person, monkeypatch):
    upload(person)
    monkeypatch.setattr(read_job, "write_part", raising(KeyError()))
    jobs.run_all()
    as_admin.post(reverse("status-dismiss-job", args=[Job.objects.get().pk]))
    assert not Job.objects.exists() and "KeyError" in person.recordings.get().error


def test_everybodys_days_are_worked_out_again_one_person_at_a_time(as_admin, person, other, settings):
    for each in (person, other):
        record(each, outing())
    settings.ACTIDOTE_VALID_DAY_HOURS = 0.05
    assert "2 people to go" in as_admin.post(reverse("status-recompute"), follow=True).text
    for _ in range(5):
        Job.objects.update(due_at=timezone.now())
        jobs.run("recompute", Job.objects.get(kind="recompute").target)
    assert StaleSpan.objects.values("person").distinct().count() == 1
    jobs.run_all()
    assert list(Day.objects.values_list("valid", flat=True)) == [True, True] and everybody_job.people_left() is None


def test_metrics_need_their_token(db, client, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 401
    settings.ACTIDOTE_METRICS_TOKEN = "right"
    assert client.get("/metrics", headers={"Authorization": "Bearer wröng"}).status_code == 401
    assert gauges(client, Authorization="Bearer right")["actidote_stale_spans"] == 0


def test_the_sweep_goes_on_after_a_step_that_fails(as_admin, monkeypatch):
    monkeypatch.setattr(retention, "expire_samples", raising(KeyError()))
    sweep()
    assert "actidote_sweep_age_seconds" in gauges(as_admin)


def test_health_shows_a_stuck_queue_but_not_to_the_proxy(client, person):
    upload(person)
    assert client.get("/healthz").json() == {"status": "ok"}
    long_ago = timezone.now() - timedelta(minutes=6)
    for state in ({"due_at": long_ago}, {"due_at": timezone.now(), "created_at": long_ago, "error": "Waiting"}):
        Job.objects.update(**state)
        answer = client.get("/healthz")
        assert (answer.status_code, answer.json()["stuck"]) == (503, ["read"])
        assert client.get("/healthz?web").status_code == 200
    Job.objects.update(error="")
    jobs.run_all()
    assert client.get("/healthz").status_code == 200


def test_a_training_may_wait_for_another_but_not_for_nothing(client, db):
    Job.objects.create(kind="train", target=1, due_at=timezone.now() - timedelta(hours=1))
    assert client.get("/healthz").status_code == 503
    Job.objects.create(kind="train", target=2, claim=uuid.uuid4(), lease_until=timezone.now() + jobs.LEASE)
    assert client.get("/healthz").status_code == 200


def test_the_admin_hears_of_samples_that_expire_unworked_before_and_after(as_admin, person, settings):
    settings.ACTIDOTE_KEEP_SAMPLES_DAYS = 1
    person.masses.all().delete()
    record(person, outing())
    page = as_admin.get(reverse("status")).text
    assert all(words in page for words in ("expire soon", "Due within 7 days", person.username, retention.NO_MASS))
    Part.objects.update(written_at=timezone.now() - timedelta(days=2))
    retention.expire_samples()
    page = as_admin.get(reverse("status")).text
    assert "Deleted in the last 30 days" in page and retention.NO_MASS in page and "expire soon" not in page


def test_every_kind_of_job_has_a_name_on_the_status_page(settings):
    assert KINDS.keys() == settings.ACTIDOTE_JOBS.keys()
