"""Reading pages as a person would, and storing days with just what a test needs."""

import html
import re
from datetime import date

import numpy as np

from analytics.results import store_day, stored_day
from analytics.setups import setup_on
from analytics.timeline.calendar import day_span
from analytics.timeline.seconds import Activity, Intensity, Mark, Source, Timeline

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


def store_whole_day(person, day):
    """A night until 06:30 and from 23:00, 7 h at a desk, a ride, a walk, and 20 min of pushing with a wheel sensor.

    Half of the pushing is at 50 pushes a minute and 1 m/s, and half at 75 and 1.5 m/s.
    """
    timeline = blank_day(person, day)
    fill(timeline, 0, 86_400)["sources"] = Source.CHAIR | Source.WRIST
    rows, start_s = timeline.rows, timeline.start_s
    for hour, minutes, activity, kcal_min, intensity, method in (
        (8, 30, Activity.VEHICLE, 1.24, Intensity.NONE, 1),
        (9, 420, Activity.DESK_WORK, 1.36, Intensity.LIGHT, 3),
        (17, 5, Activity.WALKING, 2.5, Intensity.LIGHT, 4),
        (18, 10, Activity.PROPULSION, 4, Intensity.MODERATE, 2),
        (19, 10, Activity.PROPULSION, 6, Intensity.MODERATE, 2),
    ):
        part = rows[hour * 3600 :][: minutes * 60]
        part["activity"], part["kcal_min"], part["intensity"], part["method"] = activity, kcal_min, intensity, method
    pushes = []
    for hour, cycle_s, speed_m_s in ((18, 1.2, 1), (19, 0.8, 1.5)):
        bout = rows[hour * 3600 :][:600]
        bout["speed_m_s"], bout["marks"][0] = speed_m_s, Mark.BOUT_START
        bout["sources"] |= Source.WHEEL.value
        pushes.append((start_s + hour * 3600) * 10**6 + np.arange(0, 600 * 10**6, round(cycle_s * 10**6)))
    names = ("", "rest_per_kg", "power_wheel", "compendium_90301", "walking")
    nights = ((start_s - 3600, start_s + 23_400), (start_s + 82_800, start_s + 109_800))
    store(person, day, Timeline(start_s, rows, np.concatenate(pushes), names, nights))
