"""Adding what the sensors missed, and correcting what they named wrongly: by the person, or by their clinician."""

from datetime import date, timedelta, tzinfo
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.dateformat import format as format_date
from django.views.decorators.http import require_http_methods, require_POST

from accounts.access import log_access, may_undo_report, signed_in, tell
from accounts.models import User
from analytics import results, self_reports
from analytics.models import SelfReport
from analytics.timeline.calendar import day_span, local_date
from dashboard.forms import searched_for
from dashboard.person import activities
from dashboard.person.clock import span_beside_length
from dashboard.person.common import Visit, date_in_address, open_visit
from dashboard.person.report_form import ReportForm
from dashboard.person.story import outing_line
from ingestion.readers.errors import BadInput

CORRECTIONS_TOLD = timedelta(days=14)  # For so long, today's page tells of a clinician's correction of another day.
_MOST_TOLD = 5


def reports_on(person: User, day: date) -> list[dict[str, Any]]:
    return reports_between(person, *day_span(day, person.zone))


def reports_between(person: User, start_s: int, end_s: int) -> list[dict[str, Any]]:
    found = person.self_reports.filter(start_s__lt=end_s, end_s__gt=start_s).order_by("start_s", "pk")
    return [_shown(report, person.zone) for report in found]


def corrections_elsewhere(visit: Visit, day: date) -> list[dict[str, Any]]:
    """What clinicians have lately corrected on earlier days, which the person might never open again."""
    zone = visit.person.zone
    lately = visit.person.self_reports.exclude(clinician_name="").filter(
        created_at__gt=timezone.now() - CORRECTIONS_TOLD, end_s__lte=day_span(day, zone)[0]
    )
    return [
        _shown(each, zone) | {"day": local_date(each.start_s, zone)} for each in lately.order_by("-pk")[:_MOST_TOLD]
    ]


@require_http_methods(["GET", "HEAD", "POST"])
def add(request: HttpRequest, name: str, day: str) -> HttpResponse:
    """First the activity is chosen, then its times are typed."""
    visit, form, span = _open(request, name, day)
    if _saved(request, visit, form):
        return redirect(visit.day_address(form.day))
    code = (request.POST if form.is_bound else request.GET).get("code", "")
    kept = f"start={span[0]}&end={span[1]}" if span else ""
    context = _context(visit, form) | {"correcting": bool(span) and "again" not in request.GET, "kept": kept}
    if code in self_reports.CHOICES:
        return render(request, "person/report.html", context | {"chosen": activities.choice(code)})
    return render(request, "person/activities.html", context | _choices(request, visit, form.day) | {"span": span})


@require_http_methods(["GET", "HEAD", "POST"])
def stretches(request: HttpRequest, name: str, day: str) -> HttpResponse:
    """Two times, and a button for each thing that they may really have held."""
    visit, form, span = _open(request, name, day)
    if "other" in request.POST:
        del form.fields["code"]
        if form.is_valid():
            start_s, end_s = (int(form.cleaned_data[key].timestamp()) for key in ("start", "end"))
            return redirect(f"{visit.address('add-self-report', day)}?start={start_s}&end={end_s}")
    elif _saved(request, visit, form):
        return redirect(visit.day_address(form.day))
    detail = results.detail(visit.person, form.day)
    outings = [
        (outing_line(visit, each), visit.correction_address(each.start_s, each.end_s), (each.start_s, each.end_s))
        for each in (detail.outings if detail else [])
    ]
    recent = {code: (self_reports.CHOICES[code], "clock") for code in activities.recent_codes(visit.person)}
    context = {
        "answers": activities.USUAL_CORRECTIONS | recent | activities.USUAL_CORRECTIONS,
        "outings": [] if span else outings,
        "line": next((line for line, _, own in outings if own == span), None),
    }
    return render(request, "person/stretches.html", _context(visit, form) | context | {"span": span})


@require_POST
def remove(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    visit, viewer = open_visit(request, name, "opened a correction of your day"), signed_in(request)
    report = get_object_or_404(visit.person.self_reports, pk=pk)
    if not may_undo_report(viewer, report.person_id, report.clinician_id):
        raise Http404("Only the person, or the clinician who made a correction, can undo it.")
    try:
        self_reports.remove_report(report)
    except BadInput as error:
        messages.error(request, _as_sentence(error))
    else:
        log_access(viewer, [visit.person], f"undid their correction of {_in_words(report, visit.person.zone)}")
        messages.success(request, "Removed. That time is as it was before.")
    return redirect(visit.day_address(local_date(report.start_s, visit.person.zone)))


def _open(request: HttpRequest, name: str, day: str) -> tuple[Visit, ReportForm, tuple[int, int] | None]:
    shown = date_in_address(day)
    visit = open_visit(request, name, f"opened the form that corrects your day of {shown}")
    span = _chosen_stretch(request, shown, visit.person.zone)
    return visit, ReportForm(request.POST if request.method == "POST" else None, shown, visit.person.zone, span), span


def _context(visit: Visit, form: ReportForm) -> dict[str, Any]:
    return visit.context(form=form, day=form.day, needs_mass=not visit.person.masses.exists())


def _saved(request: HttpRequest, visit: Visit, form: ReportForm) -> bool:
    if not form.is_valid():
        return False
    person, viewer = visit.person, signed_in(request)
    start, end, code = (form.cleaned_data[key] for key in ("start", "end", "code"))
    try:
        report = self_reports.add_report(person, start, end, code, None if visit.own else viewer)
    except BadInput as error:
        form.add_error(None, _as_sentence(error))
        return False
    tell(viewer, [person], f"corrected {_in_words(report, person.zone)}, which you can undo on that day’s page")
    told = "marked as self-reported" if visit.own else f"marked as your correction. {person.name} can see and undo it"
    messages.success(request, f"Saved, and {told}.")
    return True


def _choices(request: HttpRequest, visit: Visit, day: date) -> dict[str, Any]:
    query = searched_for(request.GET)
    groups = activities.grouped(activities.recent_codes(visit.person))
    found = {each.code for choices in groups.values() for each in choices if each.matches(query)}
    listed = [(name, choices, any(each.code in found for each in choices)) for name, choices in groups.items()]
    context: dict[str, Any] = {"query": query, "groups": listed, "found": found}
    if visit.own and (last := activities.last_time(visit.person)):
        start_s, end_s = activities.again(last, day)
        if start_s < end_s:
            query = f"code={last.code}&start={start_s}&end={end_s}&again=1"
            context["again"] = {
                "label": self_reports.CHOICES[last.code],
                "query": query,
                "minutes": (end_s - start_s) / 60,
            }
    return context


def _shown(report: SelfReport, zone: tzinfo) -> dict[str, Any]:
    return {
        "pk": report.pk,
        "label": self_reports.CHOICES.get(report.code, report.code),
        "when": span_beside_length(report.start_s, report.end_s, zone),
        "minutes": (report.end_s - report.start_s) / 60,
        "clinician": report.clinician_name,
        "clinician_id": report.clinician_id,
    }


def _in_words(report: SelfReport, zone: tzinfo) -> str:
    shown = _shown(report, zone)
    return f"{shown['when']} on {format_date(local_date(report.start_s, zone), 'j F Y')} to “{shown['label']}”"


def _as_sentence(error: BadInput) -> str:
    text = str(error)
    return f"{text[:1].upper()}{text[1:]}."


def _chosen_stretch(request: HttpRequest, day: date, zone: tzinfo) -> tuple[int, int] | None:
    try:
        start_s, end_s = (int(request.GET.get(key, "")) for key in ("start", "end"))
    except ValueError:
        return None
    first_s, last_s = day_span(day, zone)
    possible = first_s <= start_s < last_s and 0 < end_s - start_s <= self_reports.LONGEST.total_seconds()
    return (start_s, end_s) if possible else None
