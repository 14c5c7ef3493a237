"""Reading pages as a person would, and storing days with just what a test needs."""

import html
import re
from datetime import date

import numpy as np

from analytics.results import store_day, stored_day
from analytics.setups import setup_on
from analytics.timeline.calendar import day_span
from analytics.timeline.seconds import Activity, Intensity, Source, Timeline

MONDAY = date(2026, 3, 2)


def words(response):
    assert response.status_code == 200
    shown = re.sub(r"<script.*?</script>|</?(strong|small)>", "", response.content.decode(), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", shown)).split())


def blank_day(person, day):
    blank = Timeline.absent(*day_span(day, person.zone))
    return Timeline(blank.start_s, blank.rows, blank.push_times_us, ("", "rest_per_kg", "equation_4"))


def fill(timeline, first, last, activity=Activity.REST):
    """Seconds of the day, as a chair sensor saw them. Pushing is moderate for a person of 75 kg."""
    rows = timeline.rows[first:last]
    rows["activity"], rows["sources"] = activity, Source.CHAIR
    if activity == Activity.PROPULSION:
        rows["kcal_min"], rows["method"], rows["intensity"] = 5, 2, Intensity.MODERATE
    elif activity == Activity.REST:
        rows["kcal_min"], rows["method"] = 1.24, 1
    return rows


def store(person, day, timeline):
    store_day(person, day, timeline, setup_on(person, day).subject, "")


def name_classifier(person, day, name):
    timeline, _, _ = stored_day(person, day)
    timeline.rows["classifier"] = np.where(timeline.rows["activity"] > 0, len(timeline.names), 0)
    store(person, day, Timeline(timeline.start_s, timeline.rows, timeline.push_times_us, (*timeline.names, name)))
