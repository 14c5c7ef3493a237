"""A clinician's patients, with those who need attention first."""

import unicodedata
from collections import Counter
from collections.abc import Callable
from datetime import timedelta
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from accounts.access import log_access, role_required, signed_in
from accounts.models import User
from dashboard.clinic import alerts
from dashboard.clinic.panel_cells import cells
from dashboard.clinic.standing import Standing, patients_of, standings

_NEVER = timedelta(days=10**5)
_RANKS = {kind: rank for rank, kind in enumerate(alerts.TITLES)}
ORDERS: dict[str, tuple[str, Callable[[Standing], Any]]] = {
    "attention": ("Attention first", lambda each: [*(_RANKS[alert.kind] for alert in each.alerts), len(_RANKS)]),
    "name": ("Name", lambda each: 0),
    "valid": ("Fewest valid days", lambda each: each.recent.days),
    "goal": ("Furthest from the goal", lambda each: (not each.progress.days_with_data, each.progress.fraction)),
    "minutes": ("Most active minutes", lambda each: -each.progress.active_minutes),
    "contact": ("Longest without contact", lambda each: -(_NEVER if each.silent_for is None else each.silent_for)),
}
_NAME = "~name~"


@require_safe
@role_required(User.Role.CLINICIAN)
def panel(request: HttpRequest) -> HttpResponse:
    clinician = signed_in(request)
    query, order = request.GET.get("q", "").strip()[:100], request.GET.get("sort", "")
    order = order if order in ORDERS else "attention"
    everyone = patients_of(clinician)
    words = _plain(query).split()
    names = {person: _plain(f"{person.name} {person.username}") for person in everyone}
    people = sorted((p for p in everyone if all(word in names[p] for word in words)), key=names.__getitem__)
    log_access(clinician, people, "saw you in their list of patients")
    shown = sorted(standings(people), key=ORDERS[order][1])
    kinds = Counter(alert.kind for each in shown for alert in each.alerts)
    address = reverse("patient", args=[_NAME])  # Once: it is slow for hundreds.
    context = {
        "rows": [_row(each, address) for each in shown],
        "patients": len(everyone),
        "flagged": sum(bool(each.alerts) for each in shown),
        "kinds": [(kind, title, kinds[kind]) for kind, title in alerts.TITLES.items() if kinds[kind]],
        "query": query,
        "order": order,
        "orders": [(key, label) for key, (label, _) in ORDERS.items()],
        "rules": alerts,
        "valid_hours": settings.ACTIDOTE_VALID_DAY_HOURS,
    }
    return render(request, "clinic/panel.html", context)


def _plain(text: str) -> str:
    """So that `muller` finds Müller."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def _row(standing: Standing, address: str) -> dict[str, Any]:
    """Dictionaries, which a template reads faster than attributes."""
    person = standing.person
    return {
        "name": person.name,
        "username": person.username,
        "simulated": person.simulated,
        "address": address.replace(_NAME, quote(person.username)),
        "alerts": [vars(alert) | {"title": alert.title} for alert in standing.alerts],
        "remark": standing.remark if standing.newer_version or not standing.alerts else "",
        "cells": cells(standing),
    }
