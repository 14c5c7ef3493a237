"""A person's results, for programs."""

from datetime import date, timedelta
from typing import Any, cast

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import open_person
from accounts.models import User
from analytics import results
from analytics.timeline.calendar import monday_of
from analytics.timeline.periods import weeks
from dashboard.api import serializers as shapes
from ingestion.api.conventions import errors
from ingestion.recordings import NEEDS_MASS

MOST_DAYS = 3660
MOST_TIMELINE_DAYS = 92
PERIOD_PARAMETERS = [
    OpenApiParameter("name", str, OpenApiParameter.PATH, description="`me`, or the name of someone who shares."),
    OpenApiParameter("from", date, description="The first date, in the person's time zone."),
    OpenApiParameter("to", date, description="The last date, included; today by default."),
]
PERIOD_ERRORS = errors(400, 404, 413)


class PersonView(APIView):
    def open(self, name: str, what: str, default_days: int, most_days: int = MOST_DAYS) -> tuple[User, date, date]:
        """The person and the period that were asked for. The look is logged as `what`."""
        person = open_person(cast(User, self.request.user), name, what)
        first, last = shapes.date_range(self.request.query_params, person.today(), default_days)
        if (last - first).days >= most_days:
            shapes.refuse_more_days(person.days.filter(date__range=(first, last)).count(), most_days)
        return person, first, last


def _answer(person: User, pending: results.Pending, rows: list[dict[str, Any]]) -> Response:
    warnings = [text for text in (pending.needs_mass and NEEDS_MASS, pending.failure) if text]
    about = {"timezone": person.timezone, "simulated": person.simulated, "pending": pending.working}
    return Response(about | {"warnings": warnings, "results": rows})


class Days(PersonView):
    @extend_schema(
        summary="Days", parameters=PERIOD_PARAMETERS, responses={200: shapes.DaysSerializer, **PERIOD_ERRORS}
    )
    def get(self, request: Request, name: str) -> Response:
        """The days that have data, in order; the last 28 by default."""
        person, first, last = self.open(name, "read your days through the API", 28)
        return _answer(person, results.pending(person), [day.as_json() for day in results.days(person, first, last)])


class Weeks(PersonView):
    @extend_schema(
        summary="Weeks", parameters=PERIOD_PARAMETERS, responses={200: shapes.WeeksSerializer, **PERIOD_ERRORS}
    )
    def get(self, request: Request, name: str) -> Response:
        """The whole weeks, Monday to Sunday, that the period touches and that have data."""
        person, first, last = self.open(name, "read your weeks through the API", 28)
        pending = results.pending(person)
        days = results.days(person, monday_of(first), monday_of(last) + timedelta(days=6))
        return _answer(person, pending, [week.as_json() for week in weeks(days)])


class Timeline(PersonView):
    @extend_schema(
        summary="Timeline", parameters=PERIOD_PARAMETERS, responses={200: shapes.TimelineSerializer, **PERIOD_ERRORS}
    )
    def get(self, request: Request, name: str) -> Response:
        """Segments that cover the recorded time and no gap; one day by default, and at most 92 with data."""
        person, first, last = self.open(name, "read your timeline through the API", 1, MOST_TIMELINE_DAYS)
        pending = results.pending(person)
        segments = (segment for day in results.details(person, first, last) for segment in day.segments)
        return _answer(person, pending, [segment.as_json() for segment in segments])
