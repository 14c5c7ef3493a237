"""What holds for every page of a signed-in person."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from accounts.models import User


class SignedInMiddleware:
    """Shows times in the viewer's own zone."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        user = None if request.path.startswith("/api/") else request.user
        with timezone.override(user.zone if isinstance(user, User) else None):
            return self.get_response(request)
