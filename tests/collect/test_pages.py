import re
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts import tokens
from ingestion import jobs
from ingestion.readers.streams import Stream
from tests.factories import NOON_S, as_csv, outing, record
from tests.platform.ways import message, send

CHAIR = outing()
PHONE = {"placement": "chair", "app": "sensor_logger", "platform": "android"}
DEVICES, RECORDINGS = "/people/user1/devices/", "/people/user1/recordings/"


def secret_on(page):
    return re.search(r"adu_[\w-]+", page.text)[0]


def test_a_paired_phone_is_heard_and_one_action_revokes_it(me, person):
    secret = secret_on(me.post(DEVICES, PHONE))
    own = f"{DEVICES}{person.tokens.get().pk}/"

    def push(body):
        status = send(me, {}, "POST", f"sensor-logger/?token={secret}", body).status_code
        return status, me.get(f"{own}status/").json()["heard"]

    assert secret not in me.get(own).text + repr(dict(me.session))
    assert push({"payload": [{"name": "test"}]}) == (200, "contact")
    assert push(message(CHAIR.rows(slice(25)))) == (200, "samples")
    me.post(f"{own}revoke/")
    assert tokens.find(secret) is None


def test_a_device_that_a_clinician_pairs_bears_their_name(client, person, clinician):
    client.force_login(clinician)
    client.post(DEVICES, PHONE)
    client.post(f"{DEVICES}{person.tokens.get().pk}/")
    assert [token.paired_by for token in person.tokens.all()] == [clinician] * 2


def test_a_new_address_ends_the_old_one(me, person):
    old = secret_on(me.post(DEVICES, PHONE))
    new = secret_on(me.post(f"{DEVICES}{person.tokens.get().pk}/"))
    assert tokens.find(old) is None and tokens.find(new).platform == "android"


@pytest.mark.parametrize("wrong", [{"platform": ""}, {"app": "recorder", "placement": "wrist"}, {"placement": "roof"}])
def test_a_device_that_cannot_work_is_not_made_and_its_name_stays(me, person, wrong):
    page = me.post(DEVICES, PHONE | wrong | {"label": "<b>Mine</b>"})
    assert page.context["form"].errors and "&lt;b&gt;Mine" in page.text and not person.tokens.exists()


@pytest.mark.parametrize(
    ("url", "listens_on", "address", "warning"),
    [
        ("", "127.0.0.1", "http://127.0.0.1:8000", "cannot reach"),
        ("", "0.0.0.0", "http://192.168.1.20:8000", "needs HTTPS"),
        ("https://clinic.example", "", "https://clinic.example", ""),
    ],
)
def test_the_page_says_whether_a_phone_can_use_the_address(
    me, settings, monkeypatch, url, listens_on, address, warning
):
    ips = [SimpleNamespace(ip=ip) for ip in ("127.0.0.1", ("::1", 0, 0), "172.17.0.1", "192.168.1.20")]
    monkeypatch.setattr("ifaddr.get_adapters", lambda: [SimpleNamespace(ips=ips)])
    settings.ACTIDOTE_URL, settings.ACTIDOTE_LISTEN_HOST = url, listens_on
    page = me.post(DEVICES, PHONE, headers={"Host": "127.0.0.1:8000"}).text
    assert f"{address}/api/v1/sensor-logger/?token=" in page
    assert [text for text in ("cannot reach", "needs HTTPS") if text in page] == [warning] * bool(warning)


def test_one_bad_file_does_not_refuse_the_others(me, person):
    files = [SimpleUploadedFile("<i>empty.csv", b""), SimpleUploadedFile("good.csv", as_csv(CHAIR))]
    page = me.post(RECORDINGS, {"files": files, "placement": "chair"}).text
    assert "&lt;i&gt;empty.csv: The file is empty" in page and "good.csv: Uploaded" in page
    jobs.run_all()
    assert "Acceleration, chair: 6,000 samples at 25 Hz" in me.get(RECORDINGS).text
    assert person.days.count() == 1


def test_a_date_that_reads_two_ways_is_settled_by_the_start(me, person):
    rows = "".join(f"07/03/2026 12:00:{n / 25:06.3f},0,0.{n % 7},9.8\n" for n in range(500))

    def upload(**fields):
        file = SimpleUploadedFile("a.csv", f"time,acc_x,acc_y,acc_z\n{rows}".encode())
        return me.post(RECORDINGS, {"files": file, "placement": "chair", **fields}, follow=True).text

    assert "Enter it under" in upload()
    upload(start="2026-03-07T12:00")
    jobs.run_all()
    assert str(person.days.get().date) == "2026-03-07"


def test_the_page_asks_for_a_start_and_takes_it_in_the_patients_zone(client, person, clinician):
    person.timezone = "Asia/Tokyo"
    person.save()
    recording = record(person, Stream("acceleration", CHAIR.time_us - NOON_S * 10**6, CHAIR.values))
    client.force_login(clinician)
    assert "Give its start" in client.get(RECORDINGS).text
    own = f"{RECORDINGS}{recording.pk}/"
    assert "not in the future" in client.post(own, {"action": "start", "start": "2999-01-01T09:00"}).text
    assert "a date and a time" in client.post(own, {"action": "start", "start": "2026-03-02"}).text
    client.post(own, {"action": "start", "start": "2026-03-02T21:00"})
    waiting = client.get(RECORDINGS).text
    assert "being read" in waiting and "1970" not in waiting
    jobs.run_all()
    assert person.parts.get().first_us == CHAIR.time_us[0]
    assert person.accesses.filter(viewer=clinician, what__startswith="set the start").count() == 1


def test_the_days_follow_a_correction_and_a_deletion(me, person):
    own = f"{RECORDINGS}{record(person, CHAIR).pk}/"
    me.post(own, {"action": "placement", "placement": "wrist"})
    jobs.run_all()
    assert person.days.get().summary["sensors"] == ["wrist"]
    me.post(f"{own}delete/")
    jobs.run_all()
    assert not person.days.exists()


def test_anothers_recording_or_device_is_not_reached_through_ones_own_name(me, other):
    assert me.post(f"{RECORDINGS}{record(other, CHAIR).pk}/delete/").status_code == 404
    assert me.post(f"{DEVICES}{tokens.issue(other, 'chair')[0].pk}/revoke/").status_code == 404
