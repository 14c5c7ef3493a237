"""Whatever is uploaded, deleted, expires or changes zone, each second that remains counts once."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from analytics.simulator import Step
from analytics.timeline.calendar import day_span
from analytics.timeline.seconds import Activity
from analytics.updating.ask_again import recompute
from ingestion import retention
from ingestion.models import Part, StaleSpan
from ingestion.parquet import to_parquet
from ingestion.recordings import delete_recording
from ingestion.uploads import accept_file
from tests.factories import NOON_S, outing, record
from tests.platform.ways import summaries

MIDNIGHT_S = NOON_S + 12 * 3600
ZONES = ("UTC", "Europe/Berlin", "America/New_York", "Asia/Kolkata", "Pacific/Kiritimati")


def piece(placement, *spans, what=Activity.DESK_WORK):
    """Samples in these spans of seconds from midnight, UTC."""
    stream = outing(placement, MIDNIGHT_S + spans[0][0], [Step(what, spans[-1][1] - spans[0][0])], rate_hz=10)
    seconds = stream.time_us // 10**6 - MIDNIGHT_S
    return stream.rows(np.any([(seconds >= first) & (seconds < last) for first, last in spans], axis=0))


def minutes(person):
    return [(day.date.day, day.recorded_minutes) for day in summaries(person)]


def expire():
    Part.objects.update(written_at=timezone.now() - timedelta(days=2))
    retention.expire_samples()


def move(person, zone):
    person.timezone = zone
    person.save()
    recompute(person)


@pytest.fixture(autouse=True)
def kept_for_a_day(settings):
    settings.ACTIDOTE_KEEP_SAMPLES_DAYS = 1


@pytest.mark.parametrize(("zone", "expected"), [("Europe/Berlin", [(3, 10)]), ("America/New_York", [(2, 10)])])
def test_expired_time_moves_with_the_zone(person, zone, expected):
    record(person, piece("chair", (-300, 300), what=Activity.PROPULSION))
    before = summaries(person)
    expire()
    move(person, zone)
    assert minutes(person) == expected
    assert summaries(person)[0].pushes == sum(day.pushes for day in before)
    move(person, "UTC")
    assert summaries(person) == before


@pytest.mark.parametrize("noted", [True, False], ids=["expired today", "expired under the first release"])
def test_a_gap_in_an_expired_recording_takes_new_uploads_and_gives_up_deleted_ones(person, noted):
    record(person, piece("chair", (0, 60), (600, 660)))
    inside = record(person, piece("chair", (120, 240)))
    expire()
    if not noted:
        Part.objects.update(held=None)
        recompute(person)
    assert minutes(person) == [(3, 4)]
    delete_recording(inside)
    assert minutes(person) == [(3, 2)]
    later = record(person, piece("chair", (300, 480)))
    assert minutes(person) == [(3, 5)]
    delete_recording(later)
    assert minutes(person) == [(3, 2)]


def test_a_second_sensor_joins_expired_results_and_leaves_nothing_when_deleted(person):
    record(person, piece("chair", (0, 120)))
    [alone] = summaries(person)
    expire()
    wrist = record(person, piece("wrist", (0, 120)), "wrist")
    [both] = summaries(person)
    assert (both.sensors, both.recorded_minutes) == (["chair", "wrist"], 2) and both.activity_minutes["desk_work"] > 1
    delete_recording(wrist)
    [left] = summaries(person)
    assert (left.sensors, left.activity_minutes, left.kcal) == (alone.sensors, alone.activity_minutes, alone.kcal)


def test_samples_wait_for_an_analysis_that_is_under_way_but_not_for_long(person):
    record(person, piece("chair", (0, 60)))
    recompute(person)
    expire()
    assert Part.objects.get().path
    StaleSpan.objects.update(created_at=timezone.now() - timedelta(hours=7))
    expire()
    assert list(Part.objects.values_list("path", "unworked")) == [("", retention.NOT_REACHED)]


def test_a_failed_day_keeps_no_samples_and_only_its_own_are_reported(person):
    record(person, piece("chair", (0, 60), (7200, 7260)))
    StaleSpan.objects.create(person=person, start_s=MIDNIGHT_S, end_s=MIDNIGHT_S + 60, error="It broke.")
    assert [part.obstacle for part in retention.at_risk()] == ["It broke."]
    expire()
    assert list(Part.objects.order_by("hour_s").values_list("path", "unworked")) == [("", "It broke."), ("", "")]


def test_samples_expire_without_a_body_mass(person):
    person.masses.all().delete()
    record(person, piece("chair", (0, 60)))
    assert [part.obstacle for part in retention.at_risk()] == [retention.NO_MASS]
    expire()
    assert list(Part.objects.values_list("path", "unworked")) == [("", retention.NO_MASS)]


FILES = [
    ("chair", (-90, 30)),
    ("chair", (-3660, -3570), (-200, -170), (60, 90)),
    ("chair", (-160, -60)),
    ("wrist", (-180, -120), (0, 75)),
    ("wrist", (5 * 3600 - 30, 5 * 3600 + 30)),
]


def test_any_order_of_changes_counts_each_remaining_second_once(person):
    contents = [to_parquet(piece(*file)) for file in FILES]

    class Changes(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.undo, self.sent = transaction.savepoint(), {}
            person.refresh_from_db()

        def teardown(self):
            transaction.savepoint_rollback(self.undo)

        @rule(number=st.integers(0, len(FILES) - 1))
        def upload_or_repeat(self, number):
            self.sent[number] = accept_file(person, ContentFile(contents[number], "a.parquet"), FILES[number][0])[0]

        @precondition(lambda self: self.sent)
        @rule(choice=st.integers(0, 9))
        def delete(self, choice):
            delete_recording(self.sent.pop(sorted(self.sent)[choice % len(self.sent)]))

        @precondition(lambda self: self.sent)
        @rule()
        def expire(self):
            expire()
            assert not Part.objects.exclude(path="").exists()

        @precondition(lambda self: self.sent)
        @rule(zone=st.sampled_from(ZONES))
        def change_zone_or_recompute(self, zone):
            move(person, zone)

        @invariant()
        def each_second_is_in_its_own_day(self):
            seconds = {MIDNIGHT_S + s for number in self.sent for span in FILES[number][1:] for s in range(*span)}
            dates = {datetime.fromtimestamp(second, UTC).astimezone(person.zone).date() for second in seconds}
            expected = {day: len(seconds.intersection(range(*day_span(day, person.zone)))) for day in dates}
            assert {day.date: round(60 * day.recorded_minutes) for day in summaries(person)} == expected

    quick = {"max_examples": 6, "stateful_step_count": 12, "suppress_health_check": list(HealthCheck)}
    run_state_machine_as_test(Changes, settings=settings(derandomize=True, deadline=None, **quick))
