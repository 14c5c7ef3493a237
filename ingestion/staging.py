"""Taking in samples that arrive a little at a time. Each is in the database before its sender gets an answer."""

import hashlib
import time
from datetime import timedelta

from django.conf import settings
from django.db import connection, transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from accounts import tokens
from accounts.models import Token
from ingestion.chunks import parse_chunk, refuse_wrong_unit
from ingestion.jobs import is_due_within
from ingestion.models import Batch, Chunk, Job, Recording
from ingestion.parquet import to_parquet
from ingestion.readers.common.checks import FUTURE_YEARS, YEAR_US
from ingestion.readers.errors import BadInput
from ingestion.readers.sensorlogger import push
from ingestion.readers.streams import US_PER_S
from ingestion.repairing import SILENCE, unsettled
from ingestion.samples import join
from ingestion.stale import ask_for_analysis

_PARTNER_WAIT = timedelta(days=2)
_SOON_S = 1
WRONG_DATE = "Nothing is kept: the samples' times cannot be right. Set the phone's date and clock, and record again."
NO_WATCH = (
    "Nothing is kept: this address is for a watch on the wrist, and only the phone is heard. Open Sensor Logger on the "
    "watch and switch on Wrist Motion and Heart Rate, or pair the phone for the chair."
)


class Conflict(BadInput):
    """An id or a chunk's number was already used for something else."""


class WrongClock(BadInput):
    """No sample of a live message has a date that can be right."""


def find_session(token: Token, key: str) -> Recording | None:
    own = Recording.objects.filter(person=token.person, key=key).select_related("person")
    return own.filter(origin=token.placement).first() or own.filter(kind=Recording.Kind.FILE).first()


def open_session(token: Token, key: str, placement: str = "") -> tuple[Recording, bool]:
    recording, created = _open(token, key, Recording.Kind.SESSION, placement or token.placement)
    if recording.kind != Recording.Kind.SESSION:
        raise Conflict("This id belongs to a recording of another kind. Choose a new one, such as a UUID.")
    return recording, created


def put_chunk(token: Token, session: Recording, number: int, body: bytes) -> bool:
    """Says whether the chunk is new. It may come in any order, again, and after the session was finished."""
    if session.kind != Recording.Kind.SESSION:
        raise Conflict("This id belongs to a recording that takes no chunks. Open a session first.")
    streams = parse_chunk(body)
    if not session.chunks.exists():  # Later on it is a fault of the sensor, and is judged as one.
        for stream in streams:
            refuse_wrong_unit(stream)
    ordered = (join([stream]) for stream in streams)
    content = b"".join(s.sensor.encode() + s.time_us.tobytes() + s.values.tobytes() for s in ordered)
    digest = hashlib.sha256(content).hexdigest()[:32]
    batches = [Batch(recording=session, sensor=s.sensor, payload=to_parquet(s), number=number) for s in streams]
    with transaction.atomic():
        chunk, created = Chunk.objects.get_or_create(recording=session, number=number, defaults={"digest": digest})
        if chunk.digest != digest:
            raise Conflict(f"Chunk {number} has already arrived with other samples. Give these a new number.")
        if created:
            Batch.objects.bulk_create(batches)
            live = session.state == Recording.State.OPEN
            ask_for_analysis(session.person_id, settings.ACTIDOTE_LIVE_DELAY_S if live else _SOON_S)
    tokens.note_samples(token)
    return created


def finish_session(session: Recording, expected_chunks: int | None = None) -> None:
    if session.kind != Recording.Kind.SESSION:
        return
    session.state, session.expected_chunks = Recording.State.DONE, expected_chunks or session.expected_chunks
    Recording.objects.filter(pk=session.pk).update(state=session.state, expected_chunks=session.expected_chunks)
    ask_for_analysis(session.person_id)


def take_message(token: Token, body: bytes) -> str:
    """Stages one of Sensor Logger's messages. Returns what its user should change in the app, if anything."""
    heard = _parsed(token, body)
    message = heard.watch_only() if token.placement == "wrist" else heard  # The phone may be in a pocket.
    key = f"live-{hashlib.sha256(message.session_id.encode()).hexdigest()[:32]}"
    if not message.rows:  # A watch's samples come with only some of the messages.
        has_watch = not heard.rows or Recording.objects.filter(person=token.person_id, origin="wrist", key=key).exists()
        return "" if has_watch else NO_WATCH
    payload, delay_s = push.encode(message), settings.ACTIDOTE_LIVE_DELAY_S
    if not _stage(token, key, payload):
        recording, _ = _open(token, key, Recording.Kind.LIVE, token.placement)
        Batch.objects.create(recording=recording, payload=payload)
        delay_s = min(delay_s, _SOON_S)
    if not is_due_within("analyse", token.person_id, delay_s):  # After a crash here, the message comes again.
        ask_for_analysis(token.person_id, delay_s)
    if message.advice and not token.person.parts.filter(recording__key=key, sensor="acceleration").exists():
        return message.advice
    tokens.note_samples(token)
    return ""


def _parsed(token: Token, body: bytes) -> push.Message:
    try:
        message = push.parse(body, token.platform or None)
    except BadInput as error:
        if "phone's date" in str(error):
            raise WrongClock(WRONG_DATE) from None
        raise
    latest_us = time.time() * US_PER_S + FUTURE_YEARS * YEAR_US
    if message.rows and all(rows.time_us[0] > latest_us for rows in message.rows.values()):
        raise WrongClock(WRONG_DATE)
    return message


def close_silent() -> None:
    now = timezone.now()
    live = Recording.objects.filter(state=Recording.State.OPEN, kind=Recording.Kind.LIVE)
    if silent := list(live.filter(received_at__lt=now - SILENCE).values_list("pk", flat=True)):
        live.filter(pk__in=silent).update(state=Recording.State.DONE)
    idle = unsettled().exclude(Exists(Job.objects.filter(kind="analyse", target=OuterRef("person"))))
    for person_id in idle.values_list("person", flat=True).distinct()[:200]:
        ask_for_analysis(person_id)
    Batch.objects.filter(leftover=True, received_at__lt=now - _PARTNER_WAIT).delete()


def _stage(token: Token, key: str, payload: bytes) -> bool:
    """Says whether the recording is there to take it. Written out, since every phone does this every second."""
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    with connection.cursor() as cursor:
        cursor.execute(
            """INSERT INTO ingestion_batch (recording_id, received_at, leftover, sensor, payload)
               SELECT id, %s, false, '', %s FROM ingestion_recording
               WHERE person_id = %s AND origin = %s AND key = %s""",
            [now, payload, token.person_id, token.placement, key],
        )
        return bool(cursor.rowcount)


def _open(token: Token, key: str, kind: str, placement: str) -> tuple[Recording, bool]:
    fresh = {"kind": kind, "placement": placement, "token": token, "state": Recording.State.OPEN, "name": token.label}
    return Recording.objects.get_or_create(person=token.person, origin=token.placement, key=key, defaults=fresh)
