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
from dashboard import labels, units
from dashboard.clinic import alerts
from dashboard.clinic.standing import SPAN_DAYS, Standing, patients_of, standings

_RANKS = {kind: rank for rank, kind in enumerate(alerts.TITLES)}
ORDERS: dict[str, tuple[str, Callable[[Standing], Any]]] = {
    "attention": ("Attention first", lambda each: [*(_RANKS[alert.kind] for alert in each.alerts), len(_RANKS)]),
    "name": ("Name", lambda each: 0),
    "valid": ("Fewest valid days", lambda each: each.recent.days),
    "goal": ("Furthest from the goal", lambda each: (not each.progress.days_with_data, each.progress.fraction)),
    "minutes": ("Most active minutes", lambda each: -each.progress.active_minutes),
    "contact": ("Longest without contact", lambda each: -(each.silent_for or timedelta(days=10**5))),
}
_NAME = "~name~"
_TREND_HEIGHT = 30
_TREND_LEAST_MINUTES = 10  # Or a minute a day would fill the picture.
_BARS = [[f"M{4 * x + 2} {_TREND_HEIGHT}v-{y + 1}" for y in range(_TREND_HEIGHT)] for x in range(SPAN_DAYS)]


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
    """Finished text, since a template takes several times as long to make it."""
    person, progress, so_far = standing.person, standing.progress, standing.so_far
    return {
        "name": person.name,
        "username": person.username,
        "simulated": person.simulated,
        "address": address.replace(_NAME, quote(person.username)),
        "alerts": [{"kind": alert.kind, "title": alert.title, "reason": alert.reason} for alert in standing.alerts],
        "remark": "" if standing.alerts else standing.remark,
        "valid": str(standing.recent.days),
        "goal": progress.text,
        "met": progress.met,
        "fraction": f"{progress.fraction:.2f}" if progress.days_with_data else "",
        "minutes": _minutes(standing),
        "trend": _trend(standing),
        "contact": standing.last_contact,
        "so_far": f"{units.minutes(so_far.active_minutes(person.scale))} active today" if so_far else "",
    }


def _minutes(standing: Standing) -> str:
    scale, days = standing.person.scale, standing.recent_days
    if not standing.progress.days_with_data:
        return labels.SCALES[scale]
    if scale == User.Scale.SCI:
        return f"{units.minutes(standing.progress.active_minutes)} moderate or more, {labels.SCALES[scale]}"
    moderate, vigorous = sum(day.moderate_minutes for day in days), sum(day.vigorous_minutes for day in days)
    twice = " (counts twice)" * bool(round(standing.progress.doubled_minutes))
    return f"{round(moderate)} moderate + {round(vigorous)} vigorous{twice}, {labels.SCALES[scale]}"


def _trend(standing: Standing) -> dict[str, str] | None:
    """A bar of active minutes for each day, as three SVG paths."""
    if not standing.points:
        return None
    per_minute = (_TREND_HEIGHT - 1) / max(_TREND_LEAST_MINUTES, *[point[2] for point in standing.points])
    paths = {"recent": "", "earlier": "", "brief": ""}
    for place, valid, minutes, _ in standing.points:
        kind = "brief" if not valid else "recent" if place >= alerts.EARLIER_DAYS else "earlier"
        paths[kind] += _BARS[place][round(minutes * per_minute)]
    now, then = (units.number(each.active_minutes) for each in (standing.recent, standing.earlier))
    words = [f"{now} active min a day"] * bool(standing.recent.days) + [f"was {then}"] * bool(standing.earlier.days)
    return paths | {"words": ", ".join(words) if standing.recent.days else "No recent valid day"}
