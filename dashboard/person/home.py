"""Where each role starts."""

from typing import cast

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from accounts.access import ME
from accounts.models import User


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    viewer = cast(User, request.user)
    if viewer.role == User.Role.CLINICIAN:
        return redirect("panel")
    if viewer.role == User.Role.ADMIN:
        return redirect("workbench")
    return redirect("today", ME) if viewer.welcomed else redirect("welcome")
