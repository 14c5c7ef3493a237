"""Serves Plotly's script from its Python package, so that it is neither in git nor on a CDN.

The package has only the full bundle, so it is sent compressed, at an address that a browser may keep for ever.
"""

import gzip
import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.http import etag, require_safe


@cache
def _version() -> str:
    return distribution("plotly").version


def _source() -> bytes:
    return Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js"))).read_bytes()


@cache
def _compressed() -> bytes:
    return gzip.compress(_source(), 6, mtime=0)


def script_address() -> str:
    return f"{reverse('plotly-script')}?v={_version()}"


@cache
def style_ids() -> str:
    """The ids of the style elements that the bundle's map library adds on loading, unless they exist."""
    return b" ".join(re.findall(rb'document\.getElementById\("([0-9a-f]{64})"\)', _source())).decode()


@login_not_required
@require_safe
@etag(lambda request: f'W/"{_version()}"')
def script(request: HttpRequest) -> HttpResponse:
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if compress := "gzip" in request.headers.get("Accept-Encoding", ""):
        headers["Content-Encoding"] = "gzip"
    request.session.accessed = False  # Or the answer would vary by cookie, and be fetched again after each sign-in.
    return HttpResponse(_compressed() if compress else _source(), "text/javascript; charset=utf-8", headers=headers)
