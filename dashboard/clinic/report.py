"""A period on one or two printed pages. Every list in it has a limit, so that a year fits too."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import groupby
from math import ceil
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.models import User
from analytics import results
from analytics.timeline.bouts import BOUT_PAUSE_S, SHORTEST_BOUT_S
from analytics.timeline.calendar import monday_of
from analytics.timeline.periods import period
from analytics.timeline.shoulders import QUICK_PER_MIN
from analytics.timeline.summary import DaySummary
from dashboard import goals, known, labels, units
from dashboard.clinic.patient import review
from dashboard.clinic.periods import Span, chosen_periods
from dashboard.person import provenance
from dashboard.person.common import open_visit

DEFAULT_DAYS = 28
_MOST_ROWS = 14
_MOST_METHODS = 8
_MOST_NAMES = 4
_STEPS: dict[str, Callable[[date], object]] = {
    "Week": monday_of,
    "Month": lambda day: (day.year, day.month),
    "Quarter": lambda day: (day.year, (day.month - 1) // 3),
    "Year": lambda day: day.year,
}


@require_safe
def report(request: HttpRequest, name: str) -> HttpResponse:
    visit = open_visit(request, name, "viewed your report")
    person, context = visit.person, chosen_periods(visit, request.GET, DEFAULT_DAYS)
    span = context["span"]
    context |= visit.context(pending=results.pending(person), **review(visit, span, context["other"]))
    if days := context["days"]:
        weeks = {monday: progress for monday, progress in context["weeks"] if progress.decided}
        context |= _breakdown(person, days, span, weeks) | _methods(person, days)
        context |= {
            "strips": _strips(person, days, span),
            "goal": goals.goal_for(person, span.last),
            "goal_changed": len({progress.goal.label for progress in weeks.values()}) > 1,
            "weeks_met": sum(progress.met for progress in weeks.values()),
            "weeks_known": len(weeks),
            "weeks_span": Span(min(weeks), max(weeks) + timedelta(days=6)) if weeks else None,
            "open_weeks": [each for _, each in context["weeks"] if each.days_with_data and not each.decided],
        }
    return render(request, "clinic/report.html", context)


def _breakdown(
    person: User, days: Sequence[DaySummary], span: Span, weeks: dict[date, goals.Progress]
) -> dict[str, Any]:
    """Totals by the shortest step that fits. They add up to the period's."""
    dates = [span.first + timedelta(days=n) for n in range(span.length)]
    step = next(name for name, key in _STEPS.items() if len(set(map(key, dates))) <= _MOST_ROWS)
    bands = list(labels.BANDS[person.scale].items())[2:]
    rows = []
    for _, group in groupby(dates, _STEPS[step]):
        inside = list(group)
        part = Span(inside[0], inside[-1])
        total = period(days, part.first, part.last)
        minutes = labels.shown_minutes(total, person.scale)
        numbers = [
            *(minutes[band] for band, _ in bands),
            total.pushes
            if any(known.counts_pushes(day) for day in days if part.first <= day.date <= part.last)
            else None,
            units.energy_in(total.active_kcal, person.energy_unit),
        ]
        own_weeks = [each for monday, each in weeks.items() if part.first <= max(monday, span.first) <= part.last]
        rows.append(
            {
                "span": part,
                "valid": f"{total.valid_days} of {part.length}",
                "numbers": [
                    units.number(n) if total.worn_minutes and n is not None else units.NOTHING for n in numbers
                ],
                "goal": _goal_words(own_weeks, step) if own_weeks else _no_goal(part, total.worn_minutes, person),
            }
        )
    columns = [*(f"{label}, min" for _, label in bands), "Pushes", f"Active {person.energy_unit}"]
    return {"step": step, "columns": columns, "breakdown": rows}


def _goal_words(weeks: Sequence[goals.Progress], step: str) -> str:
    if step != "Week":
        return f"reached in {sum(each.met for each in weeks)} of {units.count(len(weeks), 'week')}"
    done = ", ".join(f"{part.done:,} of {part.target:,} {part.unit}" for part in weeks[0].parts)
    return f"{done}: reached" if weeks[0].met else done


def _no_goal(part: Span, worn_minutes: float, person: User) -> str:
    return "under way" if part.last >= monday_of(person.today()) else units.NOTHING if worn_minutes else "no data"


def _strips(person: User, days: Sequence[DaySummary], span: Span) -> list[dict[str, Any]]:
    """Bars for each day, as SVG paths, which print at any size and need no script."""
    scale = person.scale
    bands = list(labels.BANDS[scale])[2:]
    return [
        _strip(
            "Active minutes", span, days, bands, lambda day: [labels.shown_minutes(day, scale)[b] for b in bands], 10
        ),
        _strip("Pushes", span, days, ["accent"], lambda day: [day.pushes], 500),
        _strip("Hours worn", span, days, ["worn"], lambda day: [day.worn_minutes / 60], 4),
    ]


def _strip(
    title: str,
    span: Span,
    days: Sequence[DaySummary],
    colours: Sequence[str],
    read: Callable[[DaySummary], list[float]],
    round_to: int,
) -> dict[str, Any]:
    top = max(ceil(max(sum(read(day)) for day in days) / round_to), 1) * round_to
    paths: dict[str, str] = defaultdict(str)
    for day in days:
        x, y = (day.date - span.first).days + 0.12, 100.0
        for name, value in zip(colours, read(day), strict=True):
            if height := 100 * value / top:
                paths[name if day.valid else f"{name} brief"] += f"M{x:.2f} {y:.1f}h.76v-{height:.1f}h-.76z"
                y -= height
    return {"title": title, "top": top, "paths": list(paths.items())}


def _methods(person: User, days: Sequence[DaySummary]) -> dict[str, Any]:
    """Energy methods that share their known error stand together, the most used first."""
    names: dict[str, list[str]] = defaultdict(list)
    minutes: Counter[str] = Counter()
    for method, used in provenance.energy_methods(days):
        names[method.known_error].append(method.label)
        minutes.update({method.known_error: used})
    energy = [(_shortened(names[error]), used, error) for error, used in minutes.most_common()]
    classifiers = provenance.classifiers(days)
    profile = [(label, text.split(", then ")) for label, text in provenance.profile_values(days, person)]
    return {
        "sensors": provenance.sensor_sets(days)[:_MOST_NAMES],
        "energy": energy[:_MOST_METHODS],
        "classifiers": classifiers[:_MOST_NAMES],
        "left_out": len(energy[_MOST_METHODS:]) + len(classifiers[_MOST_NAMES:]),
        "profile": [(label, " to ".join(dict.fromkeys([values[0], values[-1]]))) for label, values in profile],
        "valid_hours": settings.ACTIDOTE_VALID_DAY_HOURS,
        "quick": QUICK_PER_MIN,
        "bout_s": SHORTEST_BOUT_S,
        "pause_s": BOUT_PAUSE_S,
    }


def _shortened(names: Sequence[str]) -> str:
    """`Table: desk work; eating`, from names that start alike."""
    start, colon, _ = names[0].partition(": ")
    shown = [names[0], *(name.removeprefix(start + colon) for name in names[1:_MOST_NAMES])]
    return "; ".join(shown) + (f"; and {len(names) - _MOST_NAMES} more" if names[_MOST_NAMES:] else "")
