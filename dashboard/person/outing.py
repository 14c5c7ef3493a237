"""An outing's own page, and the same for any span, such as a recording that has just stopped."""

import time
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from analytics import results, self_reports
from analytics.timeline.calendar import day_span, local_date
from analytics.timeline.outings import Outing, legs
from analytics.timeline.seconds import Activity
from dashboard import labels, units
from dashboard.forms import LAST_DATE
from dashboard.person import live
from dashboard.person.clock import clock, clock_span, span_beside_length
from dashboard.person.common import Visit, open_visit
from dashboard.person.figures import Tile
from dashboard.person.key_figures import own_figures
from dashboard.person.reports import reports_between
from dashboard.person.story import outing_line
from dashboard.person.timeline import outing_chart

_LONGEST_SPAN_S = 2 * self_reports.LONGEST.total_seconds()
_LATE_S = 600  # For so long after its end, the last samples of a span may still be on their way.


@require_safe
def outing(request: HttpRequest, name: str, second: int) -> HttpResponse:
    """The outing that holds this second. New data or a correction can dissolve one, and then its day is shown."""
    visit = _open(request, name, second)
    day = local_date(second, visit.person.zone)
    detail = results.detail(visit.person, day)
    found = detail.outings if detail else []
    for index, each in enumerate(found):
        if each.start_s <= second < each.end_s:
            before, after = (
                [outing_line(visit, other) for other in side] for side in (found[:index], found[index + 1 :])
            )
            beside = {"before": before[-1] if before else None, "after": after[0] if after else None}
            return render(request, "person/outing.html", visit.context(day=day, **beside, **summary(visit, each)))
    return redirect(visit.day_address(day))


@require_safe
def span(request: HttpRequest, name: str, start_s: int, end_s: int) -> HttpResponse:
    """It fills in by itself while samples are still being worked on."""
    visit = _open(request, name, end_s)
    if not 0 < end_s - start_s <= _LONGEST_SPAN_S:
        raise Http404("No such span.")
    pending = results.pending(visit.person)
    updates = live.updates(visit, pending, expecting=time.time() - end_s < _LATE_S)
    if request.GET.get("shown") == updates["stamp"]:
        return HttpResponse(status=204)
    found = results.between(visit.person, start_s, end_s)
    when = {"day": local_date(start_s, visit.person.zone), "when": clock_span(start_s, end_s, visit.person.zone)}
    context = visit.context(pending=pending, **updates) | when | (summary(visit, found) if found else {})
    return render(request, "person/outing.html", context)


def summary(visit: Visit, outing: Outing) -> dict[str, Any]:
    """The context of person/outing_figures.html and of the page around it."""
    totals, zone = outing.totals, visit.person.zone
    context = own_figures(visit, [totals], totals.date, totals.date, most=5)
    cadence = totals.cadence_per_min and Tile("Cadence", f"{totals.cadence_per_min:.0f} a minute", "", "pulse", "")
    varies = totals.worn_minutes > totals.entered_minutes or totals.heart_rate
    course = [
        {
            "time": clock(start_s, zone),
            "label": "A stop" if activity == Activity.REST else labels.ACTIVITIES[activity.name.lower()],
            "length": units.duration((end_s - start_s) / 60),
            "address": visit.correction_address(start_s, end_s),
        }
        for start_s, end_s, activity in legs(outing.timeline)
    ]
    return context | {
        "outing": outing,
        "line": outing_line(visit, outing),
        "when": span_beside_length(outing.start_s, outing.end_s, zone),
        "leading": [*context["leading"], *([cadence] if cadence else [])],
        "chart": outing_chart(outing, visit.person.scale, zone) if varies else None,
        "course": course if len(course) > 1 else [],
        "reports": reports_between(visit.person, outing.start_s, outing.end_s),
        "correction": visit.correction_address(outing.start_s, outing.end_s),
        "day_how": visit.method_address(totals.date, totals.date),
    }


def _open(request: HttpRequest, name: str, second: int) -> Visit:
    visit = open_visit(request, name, "viewed one of your outings", "shown" in request.GET)
    if second >= day_span(LAST_DATE, visit.person.zone)[0]:
        raise Http404("No such time.")
    return visit
