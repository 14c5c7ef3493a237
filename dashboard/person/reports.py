"""Adding what the sensors missed, and correcting what they named wrongly. Only the person may."""

from collections import defaultdict
from datetime import date, tzinfo
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts.access import ME, signed_in
from accounts.models import User
from analytics import results, self_reports
from analytics.timeline.calendar import day_span, local_date
from analytics.timeline.runs import runs
from analytics.timeline.seconds import Activity, Mark, Timeline
from dashboard import labels
from dashboard.person.clock import clock, clock_span
from dashboard.person.common import Visit, date_in_address, open_visit
from dashboard.person.report_form import ReportForm
from ingestion.readers.errors import BadInput

_SHORTEST_LISTED_S = 5


def reports_on(person: User, day: date) -> list[dict[str, Any]]:
    start_s, end_s = day_span(day, person.zone)
    return [
        {
            "pk": report.pk,
            "label": self_reports.CHOICES.get(report.code, report.code),
            "when": clock_span(report.start_s, report.end_s, person.zone),
            "minutes": (report.end_s - report.start_s) / 60,
        }
        for report in person.self_reports.filter(start_s__lt=end_s, end_s__gt=start_s).order_by("start_s", "pk")
    ]


@require_http_methods(["GET", "HEAD", "POST"])
def add(request: HttpRequest, name: str, day: str) -> HttpResponse:
    visit, shown = _own_visit(request, name), date_in_address(day)
    span = _chosen_stretch(request, shown, visit.person.zone)
    form = ReportForm(request.POST if request.method == "POST" else None, shown, visit.person.zone, span)
    if form.is_valid():
        try:
            self_reports.add_report(visit.person, *(form.cleaned_data[key] for key in ("start", "end", "code")))
        except BadInput as error:
            form.add_error(None, _as_sentence(error))
        else:
            messages.success(request, "Saved, and marked as self-reported.")
            return redirect(visit.day_address(shown))
    context = visit.context(form=form, day=shown, correcting=bool(span), needs_mass=not visit.person.masses.exists())
    return render(request, "person/report.html", context)


@require_http_methods(["GET", "HEAD"])
def stretches(request: HttpRequest, name: str, day: str) -> HttpResponse:
    visit, shown = _own_visit(request, name), date_in_address(day)
    detail = results.detail(visit.person, shown)
    hours = _stretches_by_hour(detail.timeline, visit.person.zone) if detail else []
    return render(request, "person/stretches.html", visit.context(day=shown, hours=hours))


@require_POST
def remove(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    visit = _own_visit(request, name)
    report = get_object_or_404(visit.person.self_reports, pk=pk)
    try:
        self_reports.remove_report(report)
    except BadInput as error:
        messages.error(request, _as_sentence(error))
    else:
        messages.success(request, "Removed. That time is as the sensors saw it again.")
    return redirect(visit.day_address(local_date(report.start_s, visit.person.zone)))


def _own_visit(request: HttpRequest, name: str) -> Visit:
    if name not in (ME, signed_in(request).username):
        raise Http404("Only the person can say what they did.")
    return open_visit(request, ME, "changed what you reported")


def _as_sentence(error: BadInput) -> str:
    text = str(error)
    return f"{text[:1].upper()}{text[1:]}."


def _chosen_stretch(request: HttpRequest, day: date, zone: tzinfo) -> tuple[int, int] | None:
    try:
        start_s, end_s = (int(request.GET.get(key, "")) for key in ("start", "end"))
    except ValueError:
        return None
    first_s, last_s = day_span(day, zone)
    return (start_s, end_s) if first_s <= start_s < end_s <= last_s else None


def _stretches_by_hour(timeline: Timeline, zone: tzinfo) -> list[dict[str, Any]]:
    activity, reported = timeline.rows["activity"], timeline.rows["marks"] & Mark.SELF_REPORTED.value
    hours = defaultdict(list)
    for first, last in zip(*(edges.tolist() for edges in runs(activity, reported)), strict=True):
        if activity[first] and last - first >= _SHORTEST_LISTED_S:
            start_s, end_s = timeline.start_s + first, timeline.start_s + last
            hours[first // 3600].append(
                {
                    "query": f"start={start_s}&end={end_s}",
                    "when": clock_span(start_s, end_s, zone),
                    "label": labels.ACTIVITIES[Activity(activity[first]).name.lower()],
                    "minutes": (last - first) / 60,
                    "reported": bool(reported[first]),
                }
            )
    return [
        {
            "start": clock(timeline.start_s + hour * 3600, zone),
            "names": ", ".join(dict.fromkeys(each["label"].lower() for each in found)),
            "stretches": found,
        }
        for hour, found in hours.items()
    ]
