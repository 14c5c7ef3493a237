import asyncio
import json
from datetime import timedelta
from typing import NamedTuple

import pytest
from asgiref.sync import async_to_sync
from asgiref.wsgi import WsgiToAsgi
from django.core.wsgi import get_wsgi_application
from django.db import OperationalError
from django.db.backends.utils import CursorWrapper

from accounts import tokens
from accounts.models import User
from ingestion import staging
from ingestion.api import short_way
from ingestion.api.gathering import Gathering
from ingestion.api.regulars import Regulars
from ingestion.api.views import SensorLogger
from ingestion.models import Batch, Job
from ingestion.readers.streams import Stream
from ingestion.stale import ask_in_turn
from tests.platform.ways import FIRST, SECOND, encoded

pytestmark = pytest.mark.django_db(transaction=True)  # The messages are stored by another thread.


class Answer(NamedTuple):
    status: int
    body: bytes


def post(secret, body=None, host="testserver", query="", path="/api/v1/sensor-logger/", last=None):
    """The body comes in two pieces. `last` takes the place of the second."""
    body, sent = body or encoded(SECOND), []
    headers = {"host": host, "authorization": secret, "content-type": "application/json", "content-length": len(body)}
    scope = {"type": "http", "http_version": "1.1", "method": "POST", "path": path, "query_string": query.encode()}
    scope["headers"] = [(name.encode(), str(value).encode()) for name, value in headers.items()]
    events = [{"type": "http.request", "body": body[:1], "more_body": True}, {"type": "http.request", "body": body[1:]}]

    async def receive():
        return await last() if last and len(events) == 1 else events.pop(0)

    async def send(event):
        sent.append(event)

    async_to_sync(short_way.ShortWay(WsgiToAsgi(get_wsgi_application())))(scope, receive, send)
    return Answer(sent[0]["status"], b"".join(event.get("body", b"") for event in sent[1:]))


def test_it_stores_and_answers_as_the_view_does(client, person, phone, monkeypatch):
    usual = client.post("/api/v1/sensor-logger/", encoded(SECOND), "application/json", headers={"Authorization": phone})
    Job.objects.all().delete()
    person.tokens.update(last_contact_at=None, last_samples_at=None)
    monkeypatch.delattr(SensorLogger, "post")
    assert post(phone) == post("", query=f"token={phone}") == (200, usual.content)
    first, second, third = Batch.objects.values_list("recording", "payload")
    assert first == second == third and Job.objects.get().person == person
    assert person.tokens.get().last_contact_at and person.tokens.get().last_samples_at


def test_it_refuses_all_that_the_view_does(person, phone, settings):
    late = Stream("acceleration", SECOND.time_us + 30 * 365 * 86400 * 10**6, SECOND.values)
    assert post(phone, b"{").status == 400
    assert post(phone, b"[" * 100).status == 413
    assert b"date and clock" in post(phone, encoded(late)).body
    assert post(tokens.issue(person)[1]).status == post("adu_unknown").status == 499
    assert post("").status == 401
    assert post(phone, path="/api/v1/elsewhere/").status == 404
    settings.ALLOWED_HOSTS = ["testserver"]
    assert post(phone, host="elsewhere.example").status == 400
    settings.SECURE_SSL_REDIRECT = True
    assert post(phone).status == 301
    settings.SECURE_SSL_REDIRECT = False
    User.objects.update(is_active=False)
    assert post(phone).status == 499
    User.objects.update(is_active=True)
    tokens.revoke(tokens.find(phone))
    assert post(phone).status == 499
    assert not Batch.objects.exists()


def test_a_first_message_begins_its_recording_in_the_view(person, phone):
    assert post(phone, encoded(SECOND, sessionId="new")).status == 200
    assert Batch.objects.get().recording.key == staging.live_key("new")


def test_it_keeps_to_the_rate(phone, settings):
    settings.ACTIDOTE_REQUEST_BURST, settings.ACTIDOTE_REQUESTS_PER_S = 2, 0.01
    assert [post(phone).status for _ in range(3)] == [200, 200, 429]
    assert Batch.objects.count() == 2


@pytest.mark.parametrize("table", ["ingestion_batch", "ingestion_job"])
def test_no_answer_says_stored_before_the_samples_and_their_job_are(phone, monkeypatch, table):
    execute = CursorWrapper.execute

    def fail(cursor, sql, params=None):
        if sql.startswith("INSERT") and table in sql:
            raise OperationalError
        return execute(cursor, sql, params)

    monkeypatch.setattr(CursorWrapper, "execute", fail)
    assert post(phone).status == 503


def test_a_message_that_stalls_or_breaks_off_is_not_stored(phone, monkeypatch):
    async def hang_up():
        return {"type": "http.disconnect"}

    monkeypatch.setattr(short_way, "STALLED_AFTER_S", 0.01)
    for last in (hang_up, asyncio.Future):
        status, body = post(phone, last=last)
        assert status == 408 and "Send it again" in json.loads(body)["detail"]
    assert not Batch.objects.exists()


def test_messages_stored_together_go_each_to_its_own_recording(person, other, phone, django_assert_max_num_queries):
    token, theirs = tokens.issue(other, "chair", "android")
    staging.take_message(token, encoded(FIRST, 0))
    Job.objects.all().delete()
    ask_in_turn(person.pk)
    Batch.objects.all().delete()
    body, begins = encoded(SECOND), encoded(SECOND, sessionId="new")
    together = [(phone, b"{"), (theirs, body), ("adu_gone", body), (phone, begins), *[(phone, body)] * 10]
    with django_assert_max_num_queries(5) as queries:
        stored = Regulars().store(together)
    assert stored == [None, (other.pk, False), None, None, *[(person.pk, True)] * 10]
    assert [batch.recording.person for batch in Batch.objects.order_by("pk")] == [other, *[person] * 10]
    # A worker may hold a job's row for long, and all phones would wait for it.
    assert [query["sql"].split()[0] for query in queries if "ingestion_job" in query["sql"]] == ["SELECT"]


ENDINGS = {
    "revoked": lambda person: tokens.revoke(person.tokens.get()),
    "deactivated": lambda person: User.objects.update(is_active=False),
    "recording deleted": lambda person: person.recordings.all().delete(),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_known_phone_costs_two_queries_and_is_stopped_at_once(person, phone, django_assert_num_queries, ending):
    regulars, sent = Regulars(), [(phone, encoded(SECOND))]
    regulars.store(sent)
    with django_assert_num_queries(2):
        assert regulars.store(sent) == [(person.pk, False)]
    Batch.objects.all().delete()
    ENDINGS[ending](person)
    assert regulars.store(sent) == regulars.store(sent) == [None] and not Batch.objects.exists()


def test_a_phone_that_goes_on_is_noted_again(person, phone, monkeypatch):
    monkeypatch.setattr(tokens, "CONTACT_PRECISION", timedelta(seconds=-1))
    regulars = Regulars()
    for _ in range(2):
        person.tokens.update(last_samples_at=None)
        regulars.store([(phone, encoded(SECOND))])
        assert person.tokens.get().last_samples_at


def test_requests_that_meet_share_the_work_and_get_their_own_results():
    groups = []

    def double(items):
        groups.append(len(items))
        return [2 * item for item in items]

    async def meet():
        gathering = Gathering(double, 0)
        assert await asyncio.gather(*map(gathering.do, range(8))) == list(range(0, 16, 2))
        failed = await asyncio.gather(gathering.do(None), gathering.do(1), return_exceptions=True)
        assert [type(each) for each in failed] == [TypeError, TypeError]
        gone, staying = asyncio.create_task(gathering.do(3)), asyncio.create_task(gathering.do(4))
        await asyncio.sleep(0)
        gone.cancel()
        assert await staying == 8

    asyncio.run(meet())
    assert groups == [8, 2, 2]
