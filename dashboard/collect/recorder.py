"""The recorder in a phone's browser. Like any app it has only a device token, so its page needs no sign-in."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe


@login_not_required
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    return render(request, "collect/recorder.html")


@login_not_required
@require_safe
def service_worker(request: HttpRequest) -> HttpResponse:
    """A service worker reaches only the pages under its own address, so it is not among the static files."""
    return render(request, "collect/offline.js", content_type="text/javascript")
