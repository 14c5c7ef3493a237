"""The one place that says who may see whom."""

from collections.abc import Callable, Iterable
from enum import Enum
from functools import wraps
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.db import connection
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest
from django.utils import timezone

from accounts.models import Share, User

ME = "me"
View = TypeVar("View", bound=Callable[..., Any])


class Purpose(Enum):
    CARE = "results, recordings, devices and profile"
    RESEARCH = "recordings, for a study"
    ACCOUNT = "name, role and whether the account is active; no health data"


def visible_people(viewer: User, purpose: Purpose = Purpose.CARE) -> QuerySet[User]:
    """Pages, the API, exports and Django's admin all start from this."""
    if viewer.is_active and purpose is Purpose.CARE:
        allowed = Q(pk=viewer.pk)
        if viewer.role == User.Role.CLINICIAN:
            shares = Share.objects.filter(clinician=viewer, withdrawn_at=None)
            allowed |= Q(pk__in=shares.values("person"), is_active=True)
        return User.objects.filter(allowed)
    if viewer.is_active and viewer.role == User.Role.ADMIN:
        if purpose is Purpose.RESEARCH:
            return User.objects.filter(research_consent_at__isnull=False, is_active=True)
        return User.objects.all()
    return User.objects.none()


def open_person(viewer: User, name: str, what: str, purpose: Purpose = Purpose.CARE) -> User:
    """The person, with the look logged as `what`, which they will read: "viewed your week".

    Someone who does not exist and someone who may not be seen give the same 404.
    """
    name = viewer.username if name == ME else name
    person = None if "\x00" in name else visible_people(viewer, purpose).filter(username=name).first()
    if person is None:
        raise Http404("No such person shares their data with you.")
    log_access(viewer, [person], what)
    return person


def may_change_recording(viewer: User, person_id: int, uploader_id: int | None) -> bool:
    """Only the patient, or whoever uploaded it, deletes a recording that they may see.

    Where nobody is on record, as for a device's or one from an earlier release, the patient alone does.
    """
    return viewer.pk in (person_id, uploader_id)


def log_access(viewer: User, people: Iterable[User], what: str) -> None:
    """In one written-out statement, since building a model for each of a panel's patients took a sixth of its time."""
    ids = [person.pk for person in people if person.pk != viewer.pk]
    if not ids:
        return
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    with connection.cursor() as cursor:
        cursor.execute(
            'INSERT INTO "accounts_access" (person_id, viewer_id, viewer_name, what, at) '
            f"SELECT id, %s, %s, %s, %s FROM accounts_user WHERE id IN ({', '.join(['%s'] * len(ids))})",
            [viewer.pk, viewer.name, what[:200], now, *ids],
        )


def signed_in(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def role_required(*roles: str) -> Callable[[View], View]:
    """For a view that is closed to all other roles, whatever its address holds."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            if signed_in(request).role not in roles:
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return decorate
