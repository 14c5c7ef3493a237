"""What holds for every page of a signed-in person."""

from collections.abc import Callable
from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.models import User

_BEFORE_A_SECOND_FACTOR = {"mfa_activate_totp", "account_reauthenticate", "account_logout"}


def must_have_second_factor(person: User) -> bool:
    return bool(settings.ACTIDOTE_PRODUCTION) and person.role != User.Role.USER


def has_second_factor(person: User) -> bool:
    return bool(Authenticator.objects.filter(user=person, type=Authenticator.Type.TOTP).exists())


class SignedInMiddleware:
    """Shows times in the viewer's own zone, and lets nobody who owes a second factor do anything but set it up."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        person = _person(request)
        with timezone.override(person.zone if person else None):
            return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        person = _person(request)
        if person is None or not must_have_second_factor(person) or has_second_factor(person):
            return None
        if request.resolver_match and request.resolver_match.view_name in _BEFORE_A_SECOND_FACTOR:
            return None
        return redirect("mfa_activate_totp")


def _person(request: HttpRequest) -> User | None:
    user = None if request.path_info.startswith("/api/") else request.user  # The API takes tokens, never a session.
    return user if isinstance(user, User) else None
