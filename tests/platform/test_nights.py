"""A stored night follows the samples of both its days, and the person's word."""

from datetime import UTC, date, datetime, timedelta

import pytest

from analytics import results
from analytics.days import analyse_days
from analytics.self_reports import add_report
from analytics.setups import setup_on
from analytics.simulator import Step
from analytics.timeline.seconds import Activity
from analytics.timeline.summary import summarise
from ingestion import jobs
from ingestion.recordings import delete_recording
from ingestion.samples import SpooledSamples
from tests.factories import NOON_S, outing, record

EVE, MORNING = date(2026, 3, 2), date(2026, 3, 3)
MIDNIGHT_S = NOON_S + 12 * 3600
MIDNIGHT = datetime.fromtimestamp(MIDNIGHT_S, UTC)
AWAKE = Step(Activity.DESK_WORK, 900, kind="eating")
NIGHT = outing("wrist", MIDNIGHT_S - 4500, [AWAKE, Step(Activity.SLEEP, 3 * 3600 + 1800), AWAKE], rate_hz=10)


def asleep(person):
    jobs.run_all()
    return [day.sleep_minutes for day in results.days(person, EVE, MORNING)]


def test_an_evening_becomes_sleep_when_the_rest_of_its_night_arrives_and_stops_being_so_when_that_goes(person):
    record(person, NIGHT.between(0, (MIDNIGHT_S + 6000) * 10**6), "wrist")
    assert asleep(person) == [0, 0]
    later = record(person, NIGHT.between((MIDNIGHT_S + 6000) * 10**6, 2**62), "wrist")
    assert asleep(person) == pytest.approx([60, 150], abs=4)
    subject = setup_on(person, EVE).subject
    from_a_file = analyse_days(SpooledSamples.of([("wrist", NIGHT)]), [EVE, MORNING], UTC, subject)
    assert results.days(person, EVE, MORNING) == [summarise(*day, subject) for day in from_a_file]
    add_report(person, MIDNIGHT + timedelta(hours=2), MIDNIGHT + timedelta(hours=3), "rest")
    [night] = results.days(person, MORNING, MORNING)[0].sleep_periods
    assert (night["end"], night["minutes"]) == ("2026-03-03T02:00:00Z", pytest.approx(180, abs=4))
    delete_recording(later)
    assert asleep(person) == [0, 0]
