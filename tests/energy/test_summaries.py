from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.energy.intensity import pate_band
from analytics.energy.subject import Subject
from analytics.timeline.calendar import day_span
from analytics.timeline.packing import pack_timeline, unpack_timeline
from analytics.timeline.periods import period, weeks
from analytics.timeline.reports import Report, with_reports
from analytics.timeline.seconds import Activity, Mark, Source, Timeline, propelling
from analytics.timeline.segments import segments
from analytics.timeline.summary import summarise

SUBJECT = Subject(60)  # Its MET equals its kcal/min, and it rests at 0.992.
DAY = date(2026, 3, 2)
stretches = st.lists(
    st.tuples(st.sampled_from(Activity), st.integers(1, 900), st.floats(1, 12)), min_size=1, max_size=12
)
seeded = settings(derandomize=True, deadline=None, max_examples=40)


def timeline_of(*stretches, length=None):
    timeline, at = Timeline.absent(0, length or sum(s[1] for s in stretches)), 0
    for activity, seconds, kcal_min in stretches:
        rows = timeline.rows[at : at + seconds]
        rows["activity"], rows["sources"], rows["method"] = activity, activity and Source.CHAIR, bool(activity)
        rows["kcal_min"] = kcal_min if activity > Activity.NOT_WORN else 0
        rows["intensity"] = pate_band(kcal_min, activity)
        rows["marks"][:1] = propelling(activity) and Mark.BOUT_START
        at += seconds
    pushes = np.flatnonzero(propelling(timeline.rows["activity"])) * 1_000_000
    return Timeline(0, timeline.rows, pushes, ("", "a_method"))


def test_a_day_adds_up_as_by_hand():
    timeline = timeline_of(
        (Activity.REST, 600, 0.992),
        (Activity.PROPULSION, 120, 4),
        (Activity.ABSENT, 300, 0),
        (Activity.NOT_WORN, 60, 0),
        (Activity.PROPULSION_UPHILL, 30, 8),
        length=86_400,
    )
    day = summarise(DAY, timeline, SUBJECT)
    assert (day.recorded_minutes, day.worn_minutes, day.pushes, day.bouts, day.valid) == (13.5, 12.5, 150, 2, False)
    assert day.minutes == {"none": 10, "light": 0, "moderate": 2, "vigorous": 0.5}
    assert (day.kcal, day.active_kcal) == pytest.approx((21.92, 9.52))
    assert (day.longest_still_minutes, day.distance_m, day.heart_rate) == (10, None, None)


def test_a_day_is_valid_from_ten_worn_hours():
    valid = [summarise(DAY, timeline_of((Activity.REST, s, 1), length=86_400), SUBJECT).valid for s in (35_999, 36_000)]
    assert valid == [False, True]


def test_a_gap_ends_a_still_spell():
    timeline = timeline_of((Activity.REST, 60, 1), (Activity.ABSENT, 1, 0), (Activity.DESK_WORK, 120, 1))
    assert summarise(DAY, timeline, SUBJECT).longest_still_minutes == 2


@seeded
@given(stretches)
def test_segments_and_minutes_agree_with_the_day(stretches):
    timeline = timeline_of(*stretches)
    day, parts = summarise(DAY, timeline, SUBJECT), segments(timeline, SUBJECT.mass_kg)
    assert sum(day.minutes.values()) == pytest.approx(day.worn_minutes) == sum(day.sci_minutes.values())
    assert sum(p.end_s - p.start_s for p in parts) / 60 == pytest.approx(day.recorded_minutes)
    assert sum(p.kcal for p in parts) == pytest.approx(day.kcal, abs=1e-3)
    assert sum(p.pushes for p in parts) == day.pushes


@seeded
@given(stretches)
def test_a_timeline_comes_back_from_storage_whole(stretches):
    timeline = timeline_of(*stretches)
    back = unpack_timeline(pack_timeline(timeline))
    assert (back.rows.tobytes(), back.names) == (timeline.rows.tobytes(), timeline.names)
    assert back.push_times_us.tolist() == timeline.push_times_us.tolist()


def test_overlapping_reports_never_count_twice():
    sensed = timeline_of((Activity.PROPULSION, 600, 4), length=3600)
    day = summarise(
        DAY, with_reports(sensed, [Report(300, 900, "90121"), Report(600, 1200, "90125")], SUBJECT), SUBJECT
    )
    assert (day.worn_minutes, day.self_reported_minutes, day.pushes) == (20, 15, 300)
    assert day.kcal == pytest.approx(5 * 4 + 5 * 7.5 * 0.992 + 10 * 2.1 * 0.992)
    assert day.coverage == pytest.approx(600 / 3600, abs=1e-4)


@pytest.mark.parametrize(
    ("report", "bouts"),
    [
        (Report(0, 100, "90315"), 1),
        (Report(100, 200, "90635"), 1),
        (Report(30, 60, "rest"), 3),
        (Report(0, 3, "rest"), 2),
    ],
)
def test_a_correction_ends_joins_or_splits_bouts(report, bouts):
    sensed = timeline_of((Activity.PROPULSION, 100, 4), (Activity.REST, 100, 1), (Activity.PROPULSION, 100, 4))
    assert summarise(DAY, with_reports(sensed, [report], SUBJECT), SUBJECT).bouts == bouts


@pytest.mark.parametrize(
    ("zone", "day", "minutes"),
    [
        ("Europe/London", date(2026, 3, 29), 1380),
        ("Europe/London", date(2026, 10, 25), 1500),
        ("America/Santiago", date(2026, 9, 6), 1380),  # Its midnight does not exist.
        ("America/Havana", date(2026, 11, 1), 1500),  # Its midnight comes twice.
        ("Australia/Lord_Howe", date(2026, 10, 4), 1410),
    ],
)
def test_a_day_is_as_long_as_the_clocks_make_it(zone, day, minutes):
    start_s, end_s = day_span(day, ZoneInfo(zone))
    assert (end_s - start_s) / 60 == minutes


def test_means_take_valid_days_only_and_weeks_start_on_monday():
    full = timeline_of((Activity.REST, 36_000, 1), (Activity.PROPULSION, 600, 4), length=86_400)
    short = timeline_of((Activity.PROPULSION, 60, 4), length=86_400)
    days = [summarise(date(2026, 3, d), t, SUBJECT) for d, t in ((7, full), (8, short), (9, short))]
    first, second = weeks(days)
    assert (first.start, first.pushes, first.valid_days, first.valid_day_mean["pushes"]) == (DAY, 660, 1, 600)
    assert (second.start, second.valid_day_mean) == (date(2026, 3, 9), None)
    assert period(days, DAY, date(2026, 3, 9)).minutes["moderate"] == 12
