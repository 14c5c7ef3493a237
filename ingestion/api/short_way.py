"""Live messages that arrive together pass by Django's middleware and DRF, and share their queries and a commit.

The short way has one answer, "stored". A message that needs any other goes on to its view as if nothing had happened.
"""

import asyncio
import io
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from django.conf import settings
from django.core.exceptions import SuspiciousOperation
from django.core.handlers.asgi import ASGIRequest
from django.urls import reverse

from accounts import tokens
from accounts.authentication import may_upload, secret_in_address, secret_in_header
from ingestion import jobs, staging
from ingestion.api.conventions import STALLED_AFTER_S, declared_bytes
from ingestion.api.gathering import Gathering
from ingestion.api.policies import RequestRate
from ingestion.readers.errors import BadInput
from ingestion.stale import ask_in_turn

Event = dict[str, Any]
Receive = Callable[[], Awaitable[Event]]
Send = Callable[[Event], Awaitable[None]]
Application = Callable[[Event, Receive, Send], Awaitable[None]]

COMMIT_EVERY_S = 0.08  # About a third of the 250 ms in which a phone should have its answer.
_UNDER_BYTES = 10**6  # Some seconds of every sensor. deploy/Caddyfile sends larger messages elsewhere.
_STORED = b'{"stored":true}'
_BROKE_OFF = b'{"detail":"The upload broke off. Send it again."}'


class _Stored(NamedTuple):
    person_id: int
    has_turn: bool  # Whether a job is already owed that will see the message.


class ShortWay:
    """An ASGI application in front of `long_way`, which is the whole site."""

    def __init__(self, long_way: Application) -> None:
        self._long_way, self._path = long_way, reverse("api-sensor-logger")
        self._together = Gathering(_store_usual, COMMIT_EVERY_S)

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


def _store_usual(sent: Sequence[tuple[str, bytes]]) -> list[_Stored | None]:
    """None for those that may not be on disk. A message that is staged twice counts once."""
    stored: dict[int, _Stored] = {}
    with jobs.logged("Storing live messages together"):
        usual = _usual(sent)
        recordings, rate = staging.recordings_of(list(usual.values())), RequestRate()
        taken = {
            place: (heard, recording_id)
            for (place, heard), recording_id in zip(usual.items(), recordings, strict=True)
            if recording_id and rate.allow(heard.token)
        }
        without_turn = staging.stage(list(taken.values()))
        devices = {place: heard.token for place, (heard, _) in taken.items()}
        tokens.note_contact_and_samples(list(devices.values()))
        stored = {at: _Stored(each.person_id, each.person_id not in without_turn) for at, each in devices.items()}
    return [stored.get(place) for place in range(len(sent))]


def _give_turn(person_id: int) -> bool:
    with jobs.logged("Asking for a live day's turn"):
        ask_in_turn(person_id)
        return True
    return False


def _usual(sent: Sequence[tuple[str, bytes]]) -> dict[int, staging.Heard]:
    """By their place: the messages that are a device's, have samples, and call for no advice."""
    found, usual = tokens.find_all([secret for secret, _ in sent]), {}
    for place, (secret, body) in enumerate(sent):
        if may_upload(found.get(secret)):
            with suppress(BadInput):
                heard = staging.hear(found[secret], body)
                if heard.message.rows and not heard.message.advice:
                    usual[place] = heard
    return usual
