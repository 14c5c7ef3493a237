"""Personal bests, among days that were measured alike."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.db.models import F, QuerySet
from django.utils.dateformat import format as format_date

from accounts.models import User
from analytics import results
from analytics.models import Day
from analytics.timeline.calendar import monday_of
from analytics.timeline.stored import SUMMARY_VERSION
from analytics.timeline.summary import DaySummary
from dashboard import basis, goals, units
from dashboard.person.common import Visit

SETTLED_DAYS = 7  # A new way of measuring has bests of its own after so many days.
_LATEST_DAYS = 28


def weekly_progress(person: User, days: Iterable[goals.Effort]) -> dict[date, goals.Progress]:
    """For each week with data, by its Monday, against the goal that held then."""
    weeks = defaultdict(list)
    for day in days:
        weeks[monday_of(day.date)].append(day)
    history, today = goals.histories([person])[person.pk], person.today()
    return {monday: goals.judge(history, week, person.scale, monday, today) for monday, week in weeks.items()}


def personal_bests(visit: Visit) -> list[dict[str, str]]:
    person = visit.person
    stored = list(_summaries(person.days.order_by("date")))
    if not stored:
        return []
    days = [goals.Effort.of(day) for day in _contenders(stored, person.scale)]
    weeks = weekly_progress(person, map(goals.Effort.of, stored))
    by_week: dict[date, float] = defaultdict(float)
    for each in days:
        by_week[monday_of(each.date)] += each.active_minutes(person.scale)
    active = max(days, key=lambda day: day.active_minutes(person.scale))
    pushed = max(days, key=lambda day: day.pushes)
    monday = max(by_week, key=by_week.__getitem__)
    among = f", of {units.count(len(days), 'day')} measured alike" * (len(days) < len(stored))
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
            by_week[monday],
            units.minutes,
            monday,
            r"\f\r\o\m j M Y",
            visit.week_address,
        ),
        ("Most pushes in a day", pushed.pushes, units.number, pushed.date, "j M Y", visit.day_address),
    ]
    found = [
        {"label": label, "value": words(value), "when": format_date(day, shape) + among, "address": address(day)}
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
    """Whether it beats every other day that was measured alike, of which one at least has an active minute."""
    minutes, way = _active(day, person.scale), basis.Basis.of(day)
    sci = person.scale == User.Scale.SCI
    active = F("sci_moderate_minutes") if sci else F("moderate_minutes") + F("vigorous_minutes")
    ranked = person.days.exclude(date=day.date).alias(active=active).filter(active__gte=1).order_by("-active")
    best = list(_summaries(ranked, most=5))
    beaten = (minutes <= _active(each, person.scale) and way.is_like(basis.Basis.of(each)) for each in best)
    if not best or any(beaten):  # As most days are, which spares reading all the others.
        return False
    contenders = _contenders(list(_summaries(person.days.order_by("date"))), person.scale)
    others = {each.date: _active(each, person.scale) for each in contenders}
    return others.pop(day.date, None) is not None and 1 <= max(others.values(), default=0) < minutes


def _active(day: DaySummary, scale: str) -> float:
    return goals.Effort.of(day).active_minutes(scale)


def _summaries(rows: QuerySet[Day], most: int | None = None) -> Iterator[DaySummary]:
    """A day of a newer release holds no best here, and does not keep the others from being shown."""
    stored = rows.filter(summary_version__lte=SUMMARY_VERSION).values_list("summary", "summary_version")
    return (results.summary_from(*each) for each in stored[:most])


def _contenders(days: Sequence[DaySummary], scale: str) -> list[DaySummary]:
    """The days of the way of measuring that is most used of late, once it has a history or has beaten itself."""
    ways = basis.ways(days)
    if len(ways) < 2:
        return list(days)
    ranked = sorted(days, key=lambda day: -_active(day, scale))
    top_two, lately = {day.date for day in ranked[:2]}, days[-_LATEST_DAYS:][0].date
    settled = [
        way
        for way in ways
        if sum(bool(day.sensors) for day in way) >= SETTLED_DAYS or top_two <= {day.date for day in way if day.sensors}
    ]
    return max(settled, key=lambda way: (sum(day.date >= lately for day in way), way[-1].date), default=ways[0])
