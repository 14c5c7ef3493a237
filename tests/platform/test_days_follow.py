"""Days follow each change to a recording, a profile or a self-report."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.files.base import ContentFile
from django.utils import timezone

from analytics import results
from analytics.self_reports import add_report, remove_report
from analytics.updating.ask_again import recompute
from analytics.upkeep import sweep
from ingestion.models import Part
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import Stream
from ingestion.recordings import correct_placement, delete_recording, give_start
from ingestion.uploads import accept_file
from tests.factories import NOON_S, bearer, outing, record
from tests.platform.ways import summaries

DAY = date(2026, 3, 2)
NOON = datetime.fromtimestamp(NOON_S, UTC)
CHAIR = outing()


def test_a_corrected_placement_and_a_deletion(person):
    recording = record(person, outing("wrist"), "chair")
    assert summaries(person)[0].sensors == ["chair"]
    correct_placement(recording, "wrist")
    assert summaries(person)[0].sensors == ["wrist"]
    assert record(person, outing("wrist"), "wrist") == recording
    delete_recording(recording)
    assert summaries(person) == []


def test_a_start_that_is_given_and_then_corrected(person):
    recording = record(person, CHAIR)
    expected = summaries(person)
    delete_recording(recording)
    recording = record(person, Stream("acceleration", CHAIR.time_us - NOON_S * 10**6, CHAIR.values))
    assert (recording.state, summaries(person)) == ("needs_start", [])
    give_start(recording, NOON + timedelta(days=3))
    assert [day.date for day in summaries(person)] == [date(2026, 3, 5)]
    give_start(recording, NOON)
    assert summaries(person) == expected


def test_a_wrong_clock_is_corrected_also_where_the_file_was_kept(person):
    no_zone = "".join(f"2026-03-02 12:00:{n / 25:06.3f},0,0.{n % 7},9.8\n" for n in range(500))
    recording, _ = accept_file(person, ContentFile(f"time,acc_x,acc_y,acc_z\n{no_zone}".encode(), "a.csv"), "chair")
    assert summaries(person)[0].date == DAY and person.recordings.get().original
    give_start(recording, NOON + timedelta(days=1))
    assert [day.date for day in summaries(person)] == [date(2026, 3, 3)]


def test_a_lone_gyroscope_file_is_read_as_on_the_command_line(person):
    rows = "".join(f"{NOON_S * 10**9 + n * 40_000_000},{n / 25},0,0,{3 + n % 25 / 50}\n" for n in range(500))
    accept_file(person, ContentFile(f"time,seconds_elapsed,z,y,x\n{rows}".encode(), "Gyroscope.csv"), "wheel")
    assert summaries(person)[0].distance_m == pytest.approx(3.24 * 0.3 * 20, rel=0.06)


def test_a_new_mass_applies_from_its_date_on(person):
    for shift in (0, 86_400):
        record(person, outing(start_s=NOON_S + shift))
    before = summaries(person)
    person.masses.create(since=date(2026, 3, 3), mass_kg=90)
    recompute(person, date(2026, 3, 3))
    first, second = summaries(person)
    assert first == before[0]
    assert second.profile["mass_kg"] == 90 and second.kcal > before[1].kcal


def test_a_new_zone_moves_the_time_and_counts_it_once(person):
    record(person, CHAIR)
    person.timezone = "Pacific/Auckland"
    person.save()
    recompute(person)
    assert [(day.date, day.recorded_minutes) for day in summaries(person)] == [(date(2026, 3, 3), 4)]


def test_a_self_report_shows_at_once_and_outlives_a_recomputation(person):
    record(person, CHAIR)
    [sensed] = summaries(person)
    report = add_report(person, NOON, NOON + timedelta(minutes=30), "90121")
    [reported] = results.days(person, DAY, DAY)
    assert (reported.worn_minutes, reported.minutes["vigorous"], reported.pushes) == (30, 30, 0)
    recompute(person)
    assert summaries(person) == [reported]
    remove_report(report)
    assert summaries(person) == [sensed]


def test_a_self_report_makes_a_day_but_never_a_valid_one(person):
    report = add_report(person, NOON - timedelta(hours=6), NOON + timedelta(hours=6), "90215")
    assert [(day.self_reported_minutes, day.coverage, day.valid) for day in summaries(person)] == [(720, 0, False)]
    remove_report(report)
    assert summaries(person) == []


@pytest.mark.parametrize(("hours", "code"), [(-1, "90121"), (25, "90121"), (1, "flying")])
def test_an_impossible_self_report_is_refused(person, hours, code):
    with pytest.raises(BadInput):
        add_report(person, NOON, NOON + timedelta(hours=hours), code)


def test_results_outlive_their_samples(person, settings):
    record(person, CHAIR)
    [before] = summaries(person)
    Part.objects.update(written_at=timezone.now() - timedelta(days=2))
    sweep()
    assert Part.objects.get().path
    settings.ACTIDOTE_KEEP_SAMPLES_DAYS = 1
    sweep()
    assert not Part.objects.get().path
    recompute(person)
    assert summaries(person) == [before]
    record(person, outing(start_s=NOON_S + 600))
    assert summaries(person)[0].recorded_minutes == 8


def test_weeks_and_timeline_agree_with_the_days(client, person):
    record(person, CHAIR)
    read = bearer(person)
    [day], [week], timeline = (
        client.get(f"/api/v1/people/me/{what}/?from={DAY}&to={DAY}", headers=read).json()["results"]
        for what in ("days", "weeks", "timeline")
    )
    assert (week["start"], week["end"], week["kcal"], week["valid_days"]) == (
        "2026-03-02",
        "2026-03-08",
        day["kcal"],
        0,
    )
    assert (timeline[0]["start"], timeline[-1]["end"]) == ("2026-03-02T12:00:00Z", "2026-03-02T12:04:00Z")
    assert sum(segment["kcal"] for segment in timeline) == pytest.approx(day["kcal"], abs=1e-3)


@pytest.mark.parametrize("query", ["from=yesterday", "to=2026-02-30", "from=2026-03-02&to=2026-03-01", "from="])
def test_a_wrong_period_is_named(client, person, query):
    response = client.get(f"/api/v1/people/me/days/?{query}", headers=bearer(person))
    assert response.status_code == 400 and query.split("=")[0] in response.json()["detail"]


def test_the_schema_describes_what_the_routes_answer(client, person):
    record(person, CHAIR)
    shapes = client.get("/api/v1/schema/").json()["components"]["schemas"]
    for what, shape in (("days", "Day"), ("weeks", "Week"), ("timeline", "Segment")):
        row = client.get(f"/api/v1/people/me/{what}/?from={DAY}", headers=bearer(person)).json()["results"][0]
        assert row.keys() == shapes[shape]["properties"].keys()
