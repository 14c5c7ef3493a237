"""A patient's calibration, for a clinician whom they share with."""

from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.access import open_person, role_required, signed_in
from accounts.models import User
from analytics.timeline.calendar import local_date
from analytics.workbench import calibrations
from dashboard.workbench.calibration_form import CalibrationForm
from dashboard.workbench.form_pages import form_page, posted, replacing
from dashboard.workbench.model_forms import PastForm
from dashboard.workbench.reports import shown_report
from ingestion.readers.errors import BadInput

clinicians_only = role_required(User.Role.CLINICIAN)


def _patient(request: HttpRequest, name: str, change: str) -> User:
    what = change if request.method == "POST" else "viewed your calibration"
    person = open_person(signed_in(request), name, what)
    if person == request.user:
        raise Http404
    return person


@clinicians_only
def calibration(request: HttpRequest, name: str) -> HttpResponse:
    person = _patient(request, name, "entered your calorimetry for a calibration")
    draft = person.calibrations.filter(start_s=None).last()
    applied = calibrations.in_use(person)
    earlier = draft or applied
    initial = earlier.report.get("entered", {}) if earlier else {"date": person.today()}
    form = CalibrationForm(person, **posted(request), initial=initial)
    replacing(form, [draft.pk] if draft else [], "The calibration that is not applied yet")

    def work_out(_: dict[str, Any]) -> HttpResponse:
        calibrations.draft(signed_in(request), person, *form.measurements(), form.entered())
        return redirect("calibration", name)

    context = {
        "person": person,
        "draft": draft,
        "draft_report": shown_report(draft.report) if draft else None,
        "applied": applied,
        "applied_report": shown_report(applied.report) if applied else None,
        "applied_since": local_date(applied.start_s, signed_in(request).zone) if applied and applied.start_s else None,
        "former": person.calibrations.filter(end_s__gt=F("start_s")).defer("report").order_by("-pk"),
        "draft_outdated": draft and calibrations.is_outdated(draft),
        "outdated": applied and calibrations.is_outdated(applied),
    }
    return form_page(request, form, work_out, "workbench/calibration.html", **context)


@clinicians_only
def apply(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    person = _patient(request, name, "applied a calibration to your estimates")
    found = get_object_or_404(person.calibrations, pk=pk)

    def act(values: dict[str, Any]) -> HttpResponse:
        calibrations.apply(found, values["past"])
        messages.success(request, "The calibration is applied, and its days are being worked out again.")
        return redirect("calibration", name)

    choices = "From today on; the past keeps its figures", "The past too: work out every day again"
    page = {"title": "Apply the calibration", "submit": "Apply", "back": _back(name), "person": person}
    return form_page(request, PastForm(*choices, **posted(request)), act, **page)


@clinicians_only
def remove(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    person = _patient(request, name, "removed a calibration")
    found = get_object_or_404(person.calibrations, pk=pk)

    def act(values: dict[str, Any]) -> HttpResponse:
        if request.POST.get("draft") and found.start_s is not None:
            raise BadInput("it was applied while the page was open: choose the days, if it is still to be removed")
        calibrations.remove(found, values["past"])
        messages.success(request, "The calibration is removed.")
        return redirect("calibration", name)

    choices = "From today on; the past keeps its calibrated figures", "Every day: bring back the former figures"
    page = {"title": "Remove the calibration?", "submit": "Remove", "back": _back(name), "person": person}
    form = PastForm(*choices, initial_past=found.end_s is not None, **posted(request))
    return form_page(request, form, act, intro="Any earlier calibration then takes over again.", **page)


def _back(name: str) -> tuple[str, str]:
    return reverse("calibration", args=[name]), "Calibration"
