"""What holds on every route of the API: one shape of error, and a limit on the body."""

from typing import Any

from django.db import IntegrityError
from django.http import HttpRequest, UnreadablePostError
from drf_spectacular.utils import OpenApiResponse
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import exception_handler

from ingestion.jobs import is_outage, log_failure
from ingestion.readers.errors import BadInput, OverLimit
from ingestion.readers.limits import MIB, size_text
from ingestion.refusals import storage_refusal
from ingestion.staging import Conflict

MAX_BODY_BYTES = 16 * MIB  # Of a chunk or a live message.
STALLED_AFTER_S = 30  # A phone that has lost its signal is then no longer waited for.
_MEANINGS = {
    400: "The input is wrong; `detail` names the cause and the cure.",
    401: "The token is missing, unknown or revoked.",
    403: "This kind of token may not do this.",
    404: "There is no such thing, or this token may not see it.",
    409: "This id or number was already used for something else.",
    413: "The input is past a limit.",
    415: "The body is not of the type that this route takes.",
    429: "Too many requests; `Retry-After` says how long to wait.",
    503: "Nothing could be stored just now. Keep your copy and send it again.",
}


class ErrorSerializer(serializers.Serializer):
    detail = serializers.CharField()


def errors(*statuses: int) -> dict[int, OpenApiResponse]:
    """For the schema: these statuses, and those that any route with a token can give."""
    return {status: OpenApiResponse(ErrorSerializer, _MEANINGS[status]) for status in (*statuses, 401, 403, 429, 503)}


def answer_error(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, BadInput):
        status = 413 if isinstance(error, OverLimit) else 409 if isinstance(error, Conflict) else 400
        return Response({"detail": str(error)}, status)
    if isinstance(error, exceptions.ValidationError) and isinstance(error.detail, dict):
        causes = (f"{name}: {' '.join(map(str, texts))}" for name, texts in error.detail.items())
        return Response({"detail": " ".join(causes).removeprefix("non_field_errors: ")}, 400)
    if isinstance(error, UnreadablePostError):
        return Response({"detail": "The upload broke off. Send it again."}, 400)
    if is_outage(error) or isinstance(error, IntegrityError):  # The latter: it was deleted while it arrived.
        log_failure("A request", error)
        return Response(
            {"detail": f"{_MEANINGS[503]} {storage_refusal(error)}".strip()}, 503, headers={"Retry-After": "5"}
        )
    return exception_handler(error, context)


def declared_bytes(request: HttpRequest) -> int:
    length = str(request.META.get("CONTENT_LENGTH") or "")
    return int(length) if length.isdecimal() else 0


def check_body(size_bytes: int) -> None:
    if size_bytes > MAX_BODY_BYTES:
        raise OverLimit(f"The body is over the limit of {size_text(MAX_BODY_BYTES)}. Send it in smaller pieces.")


def read_body(request: Request) -> bytes:
    """The raw body, refused by its declared length before any of it is read."""
    check_body(declared_bytes(request))
    body: bytes = request._request.read(MAX_BODY_BYTES)
    if len(body) < declared_bytes(request):
        raise UnreadablePostError
    return body
