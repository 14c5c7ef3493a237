from datetime import UTC, datetime, timedelta

import pytest

from analytics import results
from analytics.self_reports import add_report
from dashboard import goals
from dashboard.models import Goal
from tests.factories import make_day
from tests.person.reading import MONDAY, words


def effort(moderate=0, vigorous=0, sci=0, strength=False):
    return goals.Effort(MONDAY, True, 700, moderate, vigorous, sci, 0, strength)


@pytest.mark.parametrize(
    ("kind", "week", "scale", "text", "met"),
    [
        ("who", [effort(100, 25)], "standard", "150 of 150 minutes", True),
        ("who", [effort(149.4)], "standard", "149 of 150 minutes", False),
        ("who", [effort(10, 25, sci=90)], "sci", "90 of 150 minutes", False),
        ("own", [effort(30, 20)], "standard", "50 of 60 minutes", False),
        (
            "sci_heart",
            [effort(20, 10), effort(200), effort(29)],
            "standard",
            "2 of 3 days with 30 active minutes",
            False,
        ),
        (
            "sci_fitness",
            [effort(20, strength=True), effort(25), effort(strength=True)],
            "standard",
            "2 of 2 days with 20 active minutes and 2 of 2 days with strength work",
            True,
        ),
        ("who", [], "standard", "No data", False),
    ],
)
def test_progress_agrees_with_sums_by_hand(kind, week, scale, text, met):
    progress = goals.progress(Goal(kind=kind, weekly_minutes=60 if kind == "own" else None), week, scale)
    assert (progress.text, progress.met, progress.fraction == 1) == (text, met, met)


def test_a_goal_holds_from_its_week_until_the_next(person):
    person.goals.create(kind="sci_heart", since=MONDAY + timedelta(days=6))
    person.goals.create(kind="own", weekly_minutes=40, since=MONDAY + timedelta(days=14))
    kinds = [goals.goal_for(person, MONDAY + timedelta(days=n)).kind for n in (-1, 0, 13, 14)]
    assert kinds == ["who", "sci_heart", "sci_heart", "own"]


def test_columns_and_summaries_give_the_same_efforts_in_one_query(person, other, django_assert_num_queries):
    make_day(person, MONDAY, vigorous=4)
    make_day(other, MONDAY)
    add_report(person, datetime(2026, 3, 2, 18, tzinfo=UTC), datetime(2026, 3, 2, 19, tzinfo=UTC), "90125")
    with django_assert_num_queries(1):
        found = goals.efforts([person, other], MONDAY, MONDAY)
    for each in (person, other):
        assert found[each.pk] == [goals.Effort.of(day) for day in results.days(each, MONDAY, MONDAY)]
    assert found[person.pk][0].strength and not found[other.pk][0].strength


def test_a_goal_of_two_parts_shows_both(me, person):
    person.goals.create(kind="sci_fitness", since=MONDAY)
    make_day(person, MONDAY, moderate=25)
    text = words(me.get("/people/me/week/?date=2026-03-02"))
    assert "1 of 4 sessions" in text and "0 of 2 days with strength work" in text


def test_a_clinicians_goal_is_logged_and_named(client, person, clinician):
    client.force_login(clinician)
    assert client.post("/people/user1/goal/", {"kind": "own", "weekly_minutes": "90"}).status_code == 302
    assert person.accesses.filter(what="set your goal to “90 active minutes a week”").exists()
    client.force_login(person)
    assert "90 active minutes a week, set by clinician1" in words(client.get("/people/me/goal/"))


@pytest.mark.parametrize(
    ("kind", "typed", "told"),
    [
        ("own", "", "Enter the minutes"),
        ("own", "lots", "Enter a whole number"),
        ("own", "0", "from 1 to 3,000"),
        ("own", "9" * 30, "from 1 to 3,000"),
        ("who", "90", "pick the last choice"),
    ],
)
def test_a_mistyped_goal_is_kept_and_explained(me, person, kind, typed, told):
    response = me.post("/people/me/goal/", {"kind": kind, "weekly_minutes": typed})
    assert told in words(response) and not person.goals.exists()
    assert not typed or f'value="{typed}"'.encode() in response.content


def test_leaving_an_own_goal_needs_no_emptying_of_its_number(me, person):
    goals.set_goal(person, person, "own", 90)
    me.post("/people/me/goal/", {"kind": "who", "weekly_minutes": "90"})
    assert goals.weekly_minutes(goals.goal_for(person, person.today())) == 150
