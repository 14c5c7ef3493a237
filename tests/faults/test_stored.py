"""The stage behind files, chunks and live phones, and what its page lets one do."""

import random
import time

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from analytics.updating import stale_days_job
from analytics.updating.ask_again import recompute
from analytics.upkeep import sweep
from ingestion import jobs
from ingestion.failing import failing_sensors
from ingestion.models import Part, Recording
from ingestion.parts import StoredSamples, read_part, spans_of
from ingestion.readers.streams import Stream
from ingestion.repairing import SILENCE
from tests.accounts.pages import opened
from tests.factories import as_csv, bearer, record, same
from tests.faults.spoiling import (
    FAULT_S,
    RATE_HZ,
    ROW,
    START_S,
    all_of,
    frozen,
    garbage,
    in_packets,
    in_poses,
    judged,
    later,
    sound,
    stepped_back,
)
from tests.platform.ways import days, message, pieces, put_chunk, send, upload

MINUTES = len(ROW) / RATE_HZ / 60
RECORDINGS = "/people/user1/recordings/"


@pytest.fixture
def unanalysed(monkeypatch):
    """For tests of the samples alone, which need not wait for their days."""
    monkeypatch.setattr(stale_days_job, "refresh", lambda *_: None)


def stored(person, placement="chair", sensor="acceleration"):
    jobs.run_all()
    return all_of(StoredSamples(person.pk, START_S - 86400, START_S + 86400), placement, sensor)


def minutes(client, person):
    return sum(day["recorded_minutes"] for day in days(client, person))


def page_of(client, person):
    client.force_login(person)
    return f"{RECORDINGS}{person.recordings.latest('pk').pk}/"


@pytest.mark.parametrize("way", ["file", "chunks", "live"])
def test_every_way_in_gives_what_the_command_line_does(client, person, way, unanalysed):
    stream, device = in_packets(frozen(sound()), 20), bearer(person, "chair", platform="android")
    numbered = list(enumerate(pieces(stream, 713)))
    random.Random(0).shuffle(numbered)
    send(client, device, "POST", "sessions/", {"id": "s1"})
    for turn, (number, piece) in enumerate(numbered + numbered[:2] if way != "file" else []):
        if way == "chunks":
            put_chunk(client, device, number, piece)
        else:
            send(client, device, "POST", "sensor-logger/", message(piece, number))
        if way == "live" or turn % 2:
            jobs.run_all()
    if way == "file":
        upload(client, device, as_csv(stream))
    assert same(stored(person), all_of(judged(chair=stream)))
    assert sum(Part.objects.values_list("faulty_s", flat=True)) == pytest.approx(40, abs=2)
    assert sum(len(read_part(part)) for part in Part.objects.all()) == len(stream)


@pytest.mark.parametrize("way", ["chunks", "live"])
@pytest.mark.parametrize("rounds", [1, 4])
def test_a_phones_clock_steps_back(client, person, way, rounds, unanalysed):
    device = bearer(person, "chair", platform="android")
    send(client, device, "POST", "sessions/", {"id": "s1"})
    numbered = list(enumerate(pieces(stepped_back(sound(), 40), 250)))
    for group in np.array_split(np.arange(len(numbered)), rounds):
        for number, piece in (numbered[at] for at in group[::-1]):
            if way == "chunks":
                put_chunk(client, device, number, piece)
            else:
                send(client, device, "POST", "sensor-logger/", message(piece, number))
        jobs.run_all()
    assert same(stored(person), sound())


def test_a_fault_is_shown_undone_and_left_out_again(client, person):
    device = bearer(person, "chair")
    key = upload(client, device, as_csv(garbage(sound()))).json()["id"]
    without = minutes(client, person)
    [repair] = send(client, device, "GET", f"sessions/{key}/").json()["repairs"]
    assert (repair["kind"], repair["applied"], repair["spans"][0]["start"]) == ("garbage", True, "2026-03-02T11:59:39Z")
    own = page_of(client, person)
    page = client.get(own)
    [mark] = page.context["picture"].layout["shapes"]
    assert (mark["x0"] + START_S, mark["x1"] + START_S) == pytest.approx(FAULT_S, abs=1)
    assert "was faulty for 42 s" in page.text and "At 25 Hz a frame" in page.text
    client.post(own, {"undo": "garbage"})
    assert minutes(client, person) == pytest.approx(MINUTES) and without == pytest.approx(MINUTES - 0.7, abs=0.01)
    client.post(own, {"apply": "garbage"})
    assert minutes(client, person) == without


def test_an_offset_follows_the_chair_and_can_be_undone(client, person):
    wrist = record(person, later(sound("wrist"), 5 * 3600), "wrist")
    own, as_it_came = page_of(client, person), [read_part(part).time_us[0] for part in wrist.parts.all()]
    record(person, sound())
    assert minutes(client, person) == pytest.approx(MINUTES, abs=0.02)
    assert min(spans_of(wrist.parts.all()))[0] == pytest.approx(START_S, abs=1)
    assert [read_part(part).time_us[0] for part in wrist.parts.all()] == as_it_came
    client.post(own, {"undo": "offset"})
    assert minutes(client, person) == pytest.approx(2 * MINUTES)
    client.post(own, {"apply": "offset"})
    assert minutes(client, person) == pytest.approx(MINUTES, abs=0.02)
    client.post(f"{page_of(client, person)}delete/")
    assert same(stored(person, "wrist"), later(sound("wrist"), 5 * 3600))


def test_an_uncertain_offset_is_asked_about(client, person):
    record(person, sound().rows(slice(95 * RATE_HZ)))
    record(person, later(sound("wrist").rows(slice(95 * RATE_HZ)), 600), "wrist")
    own = page_of(client, person)
    assert "clock may differ" in client.get(RECORDINGS).text and "Move it to match" in client.get(own).text
    client.post(own, {"apply": "offset"})
    assert minutes(client, person) == pytest.approx(95 / 60, abs=0.02)


def test_a_session_that_is_never_finished_is_calibrated_once_it_falls_silent(client, person, unanalysed):
    (true, read), device = in_poses(gain=1.1), bearer(person, "wrist")
    send(client, device, "POST", "sessions/", {"id": "s1"})
    put_chunk(client, device, 0, read)
    kept = stored(person, "wrist")
    assert np.array_equal(kept.time_us, read.time_us)
    assert np.abs(kept.values - read.values).max() <= 0.0005  # Stored in steps of 0.001 m/s² or less.
    Recording.objects.update(received_at=Recording.objects.get().received_at - 2 * SILENCE)
    sweep()
    assert np.abs(stored(person, "wrist").values - true.values).max() < 0.05


def test_what_the_last_release_stored_is_judged_when_its_day_is_worked_out_again(client, person):
    record(person, garbage(sound()))
    Part.objects.update(judged=False, findings=None, trace=b"", faulty_s=0)
    Recording.objects.update(repairs=None, read_zone=None, unit_factors=None)
    assert len(stored(person)) == len(ROW) - 42 * RATE_HZ
    assert client.get(page_of(client, person)).context["picture"] is None
    recompute(person)
    assert minutes(client, person) == pytest.approx(MINUTES - 0.7, abs=0.01)
    assert sum(Part.objects.values_list("faulty_s", flat=True)) == 42


def test_a_sensor_that_keeps_failing_is_found_in_one_query(person, other, django_assert_num_queries):
    for owner, ago in ((person, [1, 2, 5]), (other, [1, 2, 20])):
        recording = owner.recordings.create(kind="file", key="f", placement="wrist", state="done")
        for hour_s in (int(time.time()) // 86400 * 86400 - each * 86400 + at for each in ago for at in (0, 3600)):
            fields = {"first_us": 0, "last_us": 0, "samples": 1, "rate_hz": 50, "size_bytes": 1, "on_watch": False}
            where = {"person": owner, "placement": "wrist", "sensor": "acceleration", "hour_s": hour_s}
            recording.parts.create(faulty_s=100, **where, **fields)
    with django_assert_num_queries(1):
        found = failing_sensors([person.pk, other.pk])
    assert {pk: [vars(each) for each in own] for pk, own in found.items()} == {
        person.pk: [{"placement": "wrist", "days": 3, "minutes": 10}]
    }


SHORT = sound("wheel").rows(slice(500))


def in_local_time(extra=""):
    times = np.datetime_as_string(SHORT.time_us.astype("datetime64[us]"))
    rows = (
        f"{at},{x!r},{y!r},{z!r}{extra and ',1'}" for at, (x, y, z) in zip(times, SHORT.values.tolist(), strict=True)
    )
    return "\n".join([f"time,acc_x,acc_y,acc_z{extra}", *rows]).encode()


def test_a_file_sent_again_with_another_zone_replaces_its_first_reading(client, person):
    device = bearer(person, "chair")
    for fields, hours in (({"timezone": "UTC"}, 0), ({"timezone": "Europe/Berlin"}, -1), ({}, -1)):
        upload(client, device, in_local_time(), **fields)
        assert same(stored(person), later(SHORT, hours * 3600))
    assert person.recordings.count() == 1 and minutes(client, person) == pytest.approx(20 / 60)


def test_the_zone_and_then_the_start_are_corrected_without_the_file(client, person, unanalysed):
    upload(client, bearer(person, "chair"), in_local_time(",latitude"))
    jobs.run_all()
    own = page_of(client, person)
    assert not person.recordings.get().original
    for zone, hours in (("America/New_York", 5), ("Asia/Kolkata", -5.5)):
        client.post(own, {"action": "zone", "timezone": zone})
        assert same(stored(person), later(SHORT, hours * 3600))
    client.post(own, opened(client.get(own), "start") | {"action": "start", "start": "2026-03-02T12:00:00"})
    assert same(stored(person), later(SHORT, 130)) and "zone" not in client.get(own).context


def test_a_file_with_absolute_times_is_offered_no_zone(client, person, unanalysed):
    record(person, SHORT)
    assert "zone" not in client.get(page_of(client, person)).context


def test_a_unit_is_corrected_without_the_file_and_an_impossible_one_changes_nothing(client, person, unanalysed):
    header, *rows = as_csv(SHORT).splitlines()
    columns = b",gyro_x (deg/s),gyro_y (deg/s),gyro_z (deg/s),latitude"
    upload(client, bearer(person, "wheel"), b"\n".join([header + columns, *(row + b",0.1,0,0,1" for row in rows)]))
    assert stored(person, "wheel", "gyroscope").values[0, 0] == pytest.approx(np.radians(0.1))
    own = page_of(client, person)
    assert "nothing was changed" in client.post(own, {"action": "unit", "acceleration": "g"}).text
    client.post(own, {"action": "unit", "acceleration": "m/s2", "gyroscope": "rad/s"})
    assert stored(person, "wheel", "gyroscope").values[0, 0] == pytest.approx(0.1)
    assert same(stored(person, "wheel"), SHORT)


@pytest.mark.parametrize(
    ("senders", "status"), [(["clinician"], 302), (["person"], 403), (["clinician", "person"], 403), ([], 403)]
)
def test_a_clinician_deletes_only_what_they_alone_uploaded(client, person, clinician, senders, status, unanalysed):
    for sender in senders:
        client.force_login({"person": person, "clinician": clinician}[sender])
        client.post(RECORDINGS, {"files": SimpleUploadedFile("a.csv", as_csv(SHORT)), "placement": "chair"})
    recording = person.recordings.first() or record(person, SHORT)
    client.force_login(clinician)
    assert client.post(f"{RECORDINGS}{recording.pk}/delete/").status_code == status


def test_an_iphones_export_fills_its_lost_messages_whatever_their_sign(client, person, unanalysed):
    device, opposite = bearer(person, "chair"), Stream("acceleration", sound().time_us, -sound().values)
    for number, piece in list(enumerate(pieces(opposite, 500)))[::2]:
        send(client, device, "POST", "sensor-logger/", message(piece, number))
    jobs.run_all()
    record(person, sound())
    assert same(stored(person), sound())
