"""Live messages that arrive together pass by Django's middleware and DRF, and share their queries and a commit.

The short way has one answer, "stored". A message that needs any other goes on to its view as if nothing had happened.
"""

import asyncio
import io
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.exceptions import SuspiciousOperation
from django.core.handlers.asgi import ASGIRequest
from django.urls import reverse

from accounts.authentication import secret_in_address, secret_in_header
from ingestion import jobs
from ingestion.api.conventions import STALLED_AFTER_S, declared_bytes
from ingestion.api.gathering import Gathering
from ingestion.api.regulars import Regulars
from ingestion.stale import ask_in_turn

Event = dict[str, Any]
Receive = Callable[[], Awaitable[Event]]
Send = Callable[[Event], Awaitable[None]]
Application = Callable[[Event, Receive, Send], Awaitable[None]]

COMMIT_EVERY_S = 0.08  # About a third of the 250 ms in which a phone should have its answer.
_UNDER_BYTES = 10**6  # Some seconds of every sensor. deploy/Caddyfile sends larger messages elsewhere.
_STORED = b'{"stored":true}'
_BROKE_OFF = b'{"detail":"The upload broke off. Send it again."}'


class ShortWay:
    """An ASGI application in front of `long_way`, which is the whole site."""

    def __init__(self, long_way: Application) -> None:
        self._long_way, self._path = long_way, reverse("api-sensor-logger")
        self._together = Gathering(Regulars().store, COMMIT_EVERY_S)

    async def __call__(self, scope: Event, receive: Receive, send: Send) -> None:
        request = ASGIRequest(scope, io.BytesIO())
        if (request.method, request.path) != ("POST", self._path) or not 0 < declared_bytes(request) < _UNDER_BYTES:
            return await self._long_way(scope, receive, send)
        if (body := await _whole_body(receive)) is None:
            return await _answer(send, 408, _BROKE_OFF)
        if (secret := _secret(request)) and await self._store(secret, body):
            return await _answer(send, 200, _STORED)

        async def again() -> Event:
            return {"type": "http.request", "body": body}

        await self._long_way(scope, again, send)

    async def _store(self, secret: str, body: bytes) -> bool:
        """Asking for a turn can wait for a worker's lock, so it is no part of the shared commit."""
        stored = await self._together.do((secret, body))
        return stored is not None and (stored.has_turn or await asyncio.to_thread(_give_turn, stored.person_id))


async def _whole_body(receive: Receive) -> bytes | None:
    pieces = []
    with suppress(TimeoutError):
        async with asyncio.timeout(STALLED_AFTER_S):
            while (event := await receive())["type"] == "http.request":
                pieces.append(event.get("body", b""))
                if not event.get("more_body"):
                    return b"".join(pieces)
    return None


def _secret(request: ASGIRequest) -> str:
    """Empty where the middleware would not let the request reach its view."""
    with suppress(SuspiciousOperation):
        if request.get_host() and (request.is_secure() or not settings.SECURE_SSL_REDIRECT):
            return secret_in_address(request) or secret_in_header(request)
    return ""


async def _answer(send: Send, status: int, body: bytes) -> None:
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})


def _give_turn(person_id: int) -> bool:
    with jobs.logged("Asking for a live day's turn"):
        ask_in_turn(person_id)
        return True
    return False
