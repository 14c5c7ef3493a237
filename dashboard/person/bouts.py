"""A day's bouts, each with what it asked of the shoulders."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analytics import results
from dashboard.person.clock import clock
from dashboard.person.common import date_in_address, open_visit
from dashboard.person.figures import cautions


@require_safe
def bouts(request: HttpRequest, name: str, day: str) -> HttpResponse:
    shown = date_in_address(day)
    visit = open_visit(request, name, f"viewed your bouts of {shown}")
    detail = results.detail(visit.person, shown)
    found = detail.bouts if detail else []
    context = visit.context(
        day=shown,
        bouts=[(clock(bout.start_s, visit.person.zone), (bout.end_s - bout.start_s) / 60, bout) for bout in found],
        wheel=any(bout.speed_m_s for bout in found),
        cautions=cautions([detail.summary]) if detail else [],
        how=visit.method_address(shown, shown),
    )
    return render(request, "person/bouts.html", context)
