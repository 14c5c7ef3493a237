"""Storing, in one statement, the messages of phones that are in the middle of a recording.

This is SQL because the ORM took a third of a core for it in `benchmarks.live_load`, however few phones there were.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from django.db import connection
from django.utils import timezone

from accounts import tokens
from accounts.authentication import may_upload
from accounts.models import Token
from ingestion import jobs, staging
from ingestion.api.policies import RequestRate
from ingestion.models import Batch
from ingestion.readers.errors import BadInput
from ingestion.readers.sensorlogger import push
from ingestion.stale import without_turn

_INSERT = """INSERT INTO {batches} (recording_id, payload, received_at, leftover, sensor)
SELECT sent.column1, sent.column2, %s, false, '' FROM (VALUES {rows}) AS sent WHERE sent.column3 IN ({in_force})"""


class Stored(NamedTuple):
    person_id: int
    has_turn: bool  # Whether a job is already owed that will see the message.


class Regulars:
    """Remembers for a little while whose each secret is. That a token is still in force is checked at every commit."""

    def __init__(self) -> None:
        self._forget()

    def store(self, sent: Sequence[tuple[str, bytes]]) -> list[Stored | None]:
        """Of secrets and bodies. None for those that may not be on disk: a message that is staged twice counts once."""
        if time.monotonic() > self._until:
            self._forget()
        with jobs.logged("Storing live messages together"):
            if (stored := self._store(self._usual(sent))) is not None:
                return [stored.get(place) for place in range(len(sent))]
        self._forget()
        return [None] * len(sent)

    def _forget(self) -> None:
        self._until = time.monotonic() + tokens.CONTACT_PRECISION.total_seconds()
        self._tokens: dict[str, Token] = {}
        self._recordings: dict[tuple[int, str], int | None] = {}  # By the token's id and the recording's key.

    def _usual(self, sent: Sequence[tuple[str, bytes]]) -> dict[int, staging.Heard]:
        """By their place: the messages that are a device's, have samples, and call for no advice."""
        if unknown := {secret for secret, _ in sent if secret not in self._tokens}:
            self._tokens |= tokens.find_all(unknown)
        usual = {}
        for place, (secret, body) in enumerate(sent):
            if may_upload(self._tokens.get(secret)):
                with suppress(BadInput):
                    heard = staging.hear(self._tokens[secret], body)
                    if heard.message.rows and not heard.message.advice:
                        usual[place] = heard
        return usual

    def _store(self, usual: dict[int, staging.Heard]) -> dict[int, Stored] | None:
        """None if a token has ended meanwhile."""
        new = [heard for heard in usual.values() if not self._recording_of(heard)]
        for heard, recording_id in zip(new, staging.recordings_of(new) if new else (), strict=True):
            self._recordings[heard.token.pk, heard.key] = recording_id
        rate = RequestRate()
        taken = {at: heard for at, heard in usual.items() if self._recording_of(heard) and rate.allow(heard.token)}
        if not taken:
            return {}
        rows = [(self._recording_of(each), push.encode(each.message), each.token.pk) for each in taken.values()]
        if _insert(rows) < len(rows):
            return None
        if first_heard := [heard.token for heard in new if self._recording_of(heard)]:
            tokens.note_contact_and_samples(first_heard)
        people = {place: heard.token.person_id for place, heard in taken.items()}
        lacking = without_turn(set(people.values()))
        return {place: Stored(person_id, person_id not in lacking) for place, person_id in people.items()}

    def _recording_of(self, heard: staging.Heard) -> int | None:
        return self._recordings.get((heard.token.pk, heard.key))


def _insert(rows: Sequence[tuple[int | None, bytes, int]]) -> int:
    """Of a recording, a payload and a token each. Returns how many were committed."""
    in_force, its_values = _in_force()
    places = ", ".join(["(%s, %s, %s)"] * len(rows))
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    with connection.cursor() as cursor:
        statement = _INSERT.format(batches=Batch._meta.db_table, rows=places, in_force=in_force)
        cursor.execute(statement, [now, *(value for row in rows for value in row), *its_values])
        return int(cursor.rowcount)


@cache
def _in_force() -> tuple[str, Sequence[str | int]]:
    return tokens.in_force().values("pk").query.sql_with_params()
