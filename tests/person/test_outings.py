"""The day as a list of what was done, an outing's page, and outings in the API."""

import re
import time

import pytest

from analytics import results
from analytics.timeline.seconds import Activity
from tests.factories import NOON_S, bearer, make_day, outing, record
from tests.person.reading import MONDAY, blank_day, fill, store, store_whole_day, words

DAY = "/people/me/day/2026-03-02/"
SIX_PM_S = NOON_S + 6 * 3600


def test_the_day_tells_what_was_done_in_order(me, person):
    store_whole_day(person, MONDAY)
    assert (
        "Your day Woke up after 7 h 30 min 06:30 Ride 30 min 08:00 Evening outing 17:00 5 min Light effort "
        "Evening outing 18:00 10 min · 500 pushes Moderate effort "
        "Evening outing 19:00 10 min · 750 pushes Moderate effort Fell asleep 23:00"
    ) in words(me.get(DAY))


def test_short_spells_make_the_list_add_up_to_the_day(me, person):
    make_day(person, MONDAY, light=2, moderate=8, pushes=1000)
    text = words(me.get(DAY))
    assert "Pushes 1,000 Moving 10 min" in text
    pushes = re.search(r"8 min · (\d+) pushes Moderate effort Short spells: 2 min · (\d+) pushes", text).groups()
    assert sum(map(int, pushes)) == 1000


def test_an_outing_has_its_page_at_each_of_its_seconds(me, person):
    store_whole_day(person, MONDAY)
    assert f'href="/people/me/outings/{SIX_PM_S}/"' in me.get(DAY).text
    for second in (SIX_PM_S, SIX_PM_S + 599):
        response = me.get(f"/people/me/outings/{second}/")
        assert "Evening outing Mon 2 March, 18:00–18:10 10 min Moderate effort Pushes 500" in words(response)
    assert "Distance 600 m Cadence 50 a minute" in words(response) and "Minute by minute" in words(response)
    assert [response.context[side].time for side in ("before", "after")] == ["17:00", "19:00"]
    assert me.get(f"/people/me/outings/{SIX_PM_S + 600}/").url == DAY


@pytest.mark.parametrize(
    ("first", "last", "shown"), [(5, 5578, "12:00–13:33 1 h 33 min"), (55, 605, "12:00–12:09 9 min")]
)
def test_an_outings_ends_agree_with_its_length(me, person, first, last, shown):
    timeline = blank_day(person, MONDAY)
    fill(timeline, 12 * 3600 + first, 12 * 3600 + last, Activity.PROPULSION)
    store(person, MONDAY, timeline)
    text = words(me.get(f"/people/me/outings/{NOON_S + 60}/"))
    assert shown in text and f"From {shown[:5]} to {shown[6:11]}." in text


def test_a_recordings_summary_waits_for_its_samples_and_then_shows(me, person):
    start_s = int(time.time()) - 300
    address = f"/people/me/outings/{start_s}-{start_s + 240}/"
    waiting = me.get(address)
    assert "Working it out" in words(waiting) and waiting.context["refresh_s"]
    assert me.get(f"{address}?shown={waiting.context['stamp']}").status_code == 204
    record(person, outing(start_s=start_s))
    pushes = sum(person.days.values_list("pushes", flat=True))
    assert pushes > 60 and f"Pushes {pushes}" in words(me.get(f"{address}?shown={waiting.context['stamp']}"))


def test_a_span_is_summed_up_across_midnight(me, person):
    for day, first in ((MONDAY, 86_100), (MONDAY.replace(day=3), 0)):
        timeline = blank_day(person, day)
        fill(timeline, first, first + 300, Activity.PROPULSION)
        store(person, day, timeline)
    midnight_s = NOON_S + 12 * 3600
    assert results.between(person, midnight_s - 600, midnight_s + 600).totals.movement_minutes == 10
    assert "23:55–00:05 10 min" in words(me.get(f"/people/me/outings/{midnight_s - 300}-{midnight_s + 300}/"))
    assert "Nothing was recorded then" in words(me.get(f"/people/me/outings/{NOON_S}-{NOON_S + 60}/"))


@pytest.mark.parametrize("times", [10**30, "5-5", "9-5", f"0-{NOON_S}", f"{10**30}-{10**30 + 1}"])
def test_impossible_times_are_not_found(me, times):
    assert me.get(f"/people/me/outings/{times}/").status_code == 404


def test_the_api_gives_outings_that_agree_with_the_day(client, person):
    store_whole_day(person, MONDAY)
    [day], found = (
        client.get(f"/api/v1/people/me/{what}/?from={MONDAY}&to={MONDAY}", headers=bearer(person)).json()["results"]
        for what in ("days", "outings")
    )
    assert [(each["kind"], each["start"][11:], each["length_minutes"], each["effort"]) for each in found] == [
        ("ride", "08:00:00Z", 30, "none"),
        ("outing", "17:00:00Z", 5, "light"),
        ("outing", "18:00:00Z", 10, "moderate"),
        ("outing", "19:00:00Z", 10, "moderate"),
    ]
    assert [sum(each[name] or 0 for each in found) for name in ("pushes", "distance_m")] == [1250, day["distance_m"]]
