"""Trends over weeks and months."""

from datetime import date, timedelta
from urllib.parse import urlencode

from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analytics import results
from analytics.timeline.calendar import monday_of
from dashboard import basis, goals
from dashboard.person import provenance
from dashboard.person.bests import personal_bests, weekly_progress
from dashboard.person.common import Visit, neighbours, open_visit, picker
from dashboard.person.figures import figures
from dashboard.person.measures import measures
from dashboard.person.trend_chart import trend_chart, trend_sentence

SPANS = {"4": "4 weeks", "13": "3 months", "26": "6 months", "52": "Year"}


@require_safe
def trends(request: HttpRequest, name: str) -> HttpResponse:
    visit = open_visit(request, name, "viewed your trends")
    person, form = visit.person, picker(request, visit.today)
    weeks, end = _span(visit, request.GET.get("weeks", ""), form.chosen())
    first, sunday = monday_of(end) - timedelta(weeks=int(weeks) - 1), monday_of(end) + timedelta(days=6)
    days = results.days(person, first, sunday)
    last = min(sunday, max([end, visit.today, *(day.date for day in days[-1:])]))
    offered = {key: each for key, each in measures(person).items() if any(each.value(day) is not None for day in days)}
    show = request.GET.get("show", "")
    show = show if show in offered else next(iter(offered), "")
    query = {"weeks": weeks, "show": show, "date": end}

    def address(**changed: object) -> str:
        return f"{visit.address('trends')}?{urlencode(query | changed)}"

    before, after = neighbours(first, sunday, visit.today)
    context = visit.context(
        first=first,
        last=last,
        picker=form,
        kept={"weeks": weeks, "show": show},
        before=before and address(date=before),
        after=after and address(date=min(sunday + timedelta(weeks=int(weeks)), visit.today)),
        spans=[(label, address(weeks=key), key == weeks) for key, label in SPANS.items()],
        pending=results.pending(person),
    )
    if not offered:
        return render(request, "person/trends.html", context | {"nearest": visit.nearest_day(first, last)})
    measure, changes = offered[show], basis.changes(person, days, first, last)
    context |= figures(visit, days, first, last) | {
        "measure": measure,
        "offered": [(each.label, address(show=key), key == show) for key, each in offered.items()],
        "sentences": trend_sentence(measure, days),
        "chart": trend_chart(measure, days, first, sunday, 1 if weeks == "4" else 7, changes),
        "changes": changes,
        "sensors": provenance.sensor_sets(days),
        "weeks": list(weekly_progress(person, map(goals.Effort.of, days)).items())[::-1],
        "bests": personal_bests(visit),
    }
    return render(request, "person/trends.html", context)


def _span(visit: Visit, weeks: str, end: date | None) -> tuple[str, date]:
    """Unless told otherwise: up to today, or to the latest data if the period would miss it; by day for a newcomer."""
    stored = visit.person.days.filter(date__lte=visit.today).aggregate(first=Min("date"), last=Max("date"))
    first, last = stored["first"] or visit.today, stored["last"] or visit.today
    if weeks not in SPANS:
        weeks = "4" if last - first < timedelta(weeks=4) else "13"
    within = monday_of(visit.today) - monday_of(last) < timedelta(weeks=int(weeks))
    return weeks, end or (visit.today if within else last)
