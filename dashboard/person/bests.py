"""Personal bests."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import F, Max
from django.utils.dateformat import format as format_date

from accounts.models import User
from analytics.timeline.calendar import monday_of
from analytics.timeline.summary import DaySummary
from dashboard import goals, units
from dashboard.forms import FIRST_DATE, LAST_DATE
from dashboard.person.common import Visit


def weekly_progress(person: User, days: Iterable[goals.Effort]) -> dict[date, goals.Progress]:
    """For each week with data, by its Monday, against the goal that held then."""
    weeks = defaultdict(list)
    for day in days:
        weeks[monday_of(day.date)].append(day)
    history = goals.histories([person])[person.pk]
    return {
        monday: goals.progress(goals.goal_in(history, monday), week, person.scale) for monday, week in weeks.items()
    }


def personal_bests(visit: Visit) -> list[dict[str, str]]:
    person = visit.person
    days = goals.efforts([person], FIRST_DATE, LAST_DATE)[person.pk]
    if not days:
        return []
    weeks = weekly_progress(person, days)
    active = max(days, key=lambda day: day.active_minutes(person.scale))
    pushed = max(days, key=lambda day: day.pushes)
    monday = max(weeks, key=lambda each: weeks[each].active_minutes)
    bests = [
        (
            "Most active day",
            active.active_minutes(person.scale),
            units.minutes,
            active.date,
            "j M Y",
            visit.day_address,
        ),
        (
            "Most active week",
            weeks[monday].active_minutes,
            units.minutes,
            monday,
            r"\f\r\o\m j M Y",
            visit.week_address,
        ),
        ("Most pushes in a day", pushed.pushes, units.number, pushed.date, "j M Y", visit.day_address),
    ]
    found = [
        {"label": label, "value": words(value), "when": format_date(day, shape), "address": address(day)}
        for label, value, words, day, shape, address in bests
        if value >= 1
    ]
    if reached := [each for each, progress in weeks.items() if progress.met]:
        when = f"latest from {format_date(reached[-1], 'j M Y')}"
        value = units.count(len(reached), "week")
        found.append(
            {"label": "Goal reached", "value": value, "when": when, "address": visit.week_address(reached[-1])}
        )
    return found


def is_most_active_day(person: User, day: DaySummary) -> bool:
    """Whether it beats every other day, of which one at least has an active minute."""
    sci = person.scale == User.Scale.SCI
    active = F("sci_moderate_minutes") if sci else F("moderate_minutes") + F("vigorous_minutes")
    best = person.days.exclude(date=day.date).aggregate(best=Max(active))["best"] or 0
    return bool(1 <= best < goals.Effort.of(day).active_minutes(person.scale))
