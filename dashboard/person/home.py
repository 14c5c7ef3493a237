"""Where each role starts."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from accounts.access import ME, signed_in
from accounts.models import User


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    viewer = signed_in(request)
    if viewer.role == User.Role.CLINICIAN:
        return redirect("panel")
    if viewer.role == User.Role.ADMIN:
        return redirect("workbench")
    return redirect("today", ME) if viewer.welcomed else redirect("welcome")
