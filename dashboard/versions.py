"""Days that a newer release stored: a page, a download or the API refuses them, and names the version."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Max
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from accounts.models import User
from analytics.models import Day
from analytics.timeline.packing import NewerResults
from analytics.timeline.stored import SUMMARY_VERSION

STATUS = 409


def newer_versions(people: Iterable[User], first: date, last: date) -> dict[int, int]:
    """For those who have such a day in the period, by their id, in one query."""
    rows = Day.objects.filter(person__in=[person.pk for person in people], date__range=(first, last))
    return dict(rows.filter(summary_version__gt=SUMMARY_VERSION).values_list("person").annotate(Max("summary_version")))


def refuse_newer(people: Iterable[User], first: date, last: date) -> None:
    """Before a download begins, which could only break off later."""
    if found := newer_versions(people, first, last):
        raise NewerResults("summary", max(found.values()), SUMMARY_VERSION)


class RefuseNewerResults(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, NewerResults):
            return None
        if request.path_info.startswith("/api/"):
            return JsonResponse({"detail": str(error)}, status=STATUS)
        return render(request, "person/newer.html", {"reason": str(error)}, status=STATUS)
