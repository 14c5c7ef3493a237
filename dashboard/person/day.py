"""Today, and any other day."""

import hashlib
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.db.models import Count, Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from analytics import results
from analytics.timeline.calendar import monday_of
from analytics.timeline.summary import DaySummary
from dashboard import goals, known, units
from dashboard.person import provenance
from dashboard.person.bests import is_most_active_day
from dashboard.person.common import Visit, date_in_address, neighbours, open_visit, picker
from dashboard.person.figures import figures, pushing_minutes
from dashboard.person.reports import reports_on
from dashboard.person.timeline import timeline_chart
from dashboard.person.week_card import week_card

_OWN_REFRESH_S = 10
_CLINICIAN_REFRESH_S = 60  # Each of a clinician's looks is logged.


@require_safe
def today(request: HttpRequest, name: str) -> HttpResponse:
    visit = open_visit(request, name, "viewed your day")
    return _page(request, visit, visit.today)


@require_safe
def day(request: HttpRequest, name: str, day: str) -> HttpResponse:
    shown = date_in_address(day)
    return _page(request, open_visit(request, name, f"viewed your day of {shown}"), shown)


def _page(request: HttpRequest, visit: Visit, day: date) -> HttpResponse:
    person, form = visit.person, picker(request, day)
    if chosen := form.chosen():
        return redirect(visit.day_address(chosen))
    pending = results.pending(person)
    stamp = _stamp(visit, pending)
    if request.GET.get("shown") == stamp:
        return HttpResponse(status=204)
    monday = monday_of(day)
    detail = results.detail(person, day)
    before, after = neighbours(day, day, visit.today)
    context = visit.context(
        day=day,
        picker=form,
        before=before and visit.day_address(before),
        after=after and visit.day_address(after),
        pending=pending,
        stamp=stamp,
        refresh_s=_refresh_s(visit, day, pending),
        week=week_card(visit, day, results.days(person, monday, monday + timedelta(days=6))),
        week_how=visit.method_address(monday, monday + timedelta(days=6)),
        week_address=visit.week_address(day) if monday != monday_of(visit.today) else "",
        reports=reports_on(person, day),
        note=person.notes.filter(shown_to_patient=True).select_related("author").order_by("-pk").first(),
    )
    context |= _with_data(visit, detail) if detail else {"nearest": visit.nearest_day(day, day)}
    return render(request, "person/day.html", context)


def _with_data(visit: Visit, detail: results.DayDetail) -> dict[str, Any]:
    person, summary = visit.person, detail.summary
    return figures(visit, [summary], summary.date, summary.date) | {
        "summary": summary,
        "headline": _headline(visit, summary),
        "older": known.is_older(summary),
        "best": is_most_active_day(person, summary),
        "timeline": timeline_chart(detail, person.scale, person.zone),
        "valid_hours": f"{settings.ACTIDOTE_VALID_DAY_HOURS:g}",
        "day_hours": f"{summary.day_minutes / 60:g}",
        "sensors": provenance.sensor_sets([summary]),
        "classifiers": provenance.classifiers([summary]),
        "methods": provenance.short_names(provenance.energy_methods([summary])),
    }


def _headline(visit: Visit, day: DaySummary) -> str:
    active, pushing = goals.Effort.of(day).active_minutes(visit.person.scale), pushing_minutes(day)
    when = " today" if day.date == visit.today else ""
    were = "were" if visit.own else "was"
    if not day.recorded_minutes:
        return (
            "A sensor was faulty, so no movement is known." if day.faulty_minutes else "Only heart rate was recorded."
        )
    if not day.worn_minutes:
        return "The sensors were on, but seem not to have been worn."
    if active and pushing:
        return (
            f"{visit.who} rolled for {units.duration(pushing)}{when}, and {were} active for {units.duration(active)}."
        )
    if active:
        return f"{visit.who} {were} active for {units.duration(active)}{when}."
    if pushing:
        return f"{visit.who} rolled for {units.duration(pushing)}{when}, at a light effort."
    if walking := day.activity_minutes["walking"]:
        return f"{visit.who} walked for {units.duration(walking)}{when}, at a light effort."
    awake, so_far = day.worn_minutes - day.sleep_minutes, " so far" if when else ""
    if not awake:
        return f"Only sleep was recorded{so_far}."
    return f"A quiet {units.duration(awake)}{so_far}, with no pushing seen."


def _stamp(visit: Visit, pending: results.Pending) -> str:
    """Changes whenever the page would, so that asking again is cheap while nothing arrives."""
    stored = visit.person.days.aggregate(Max("updated_at"), Count("pk"))
    return hashlib.sha256(repr((stored, pending, visit.today)).encode()).hexdigest()[:16]


def _refresh_s(visit: Visit, day: date, pending: results.Pending) -> int:
    if visit.own:
        return _OWN_REFRESH_S if pending.working or day == visit.today else 0
    return _CLINICIAN_REFRESH_S if pending.working else 0
