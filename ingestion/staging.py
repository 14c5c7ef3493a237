"""Taking in samples that arrive a little at a time. Each is in the database before its sender gets an answer."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from accounts import tokens
from accounts.models import Token
from ingestion.chunks import latest_us, parse_chunk, refuse_wrong_unit
from ingestion.models import Batch, Chunk, Job, Recording
from ingestion.parquet import to_parquet
from ingestion.readers.errors import BadInput
from ingestion.readers.sensorlogger import push
from ingestion.repairing import SILENCE, unsettled
from ingestion.samples import join
from ingestion.stale import ask_for_analysis, ask_in_turn, without_turn

_PARTNER_WAIT = timedelta(days=2)
_SOON_S = 1
_ADVICE_CHECKED_S = 30  # The next messages may bring what this one lacks, which shows once they are compacted.
_SETTLED_A_SWEEP = 200
WRONG_DATE = "Nothing is kept: the samples' times cannot be right. Set the phone's date and clock, and record again."
NO_WATCH = (
    "Nothing is kept: this address is for a watch on the wrist, and only the phone is heard. Open Sensor Logger on the "
    "watch and switch on Wrist Motion and Heart Rate, or pair the phone for the chair."
)


class Conflict(BadInput):
    """An id or a chunk's number was already used for something else."""


class WrongClock(BadInput):
    """No sample of a live message has a date that can be right."""


@dataclass(frozen=True)
class Heard:
    """What is kept of one of Sensor Logger's messages."""

    token: Token
    message: push.Message
    key: str  # Of its recording.
    only_phone: bool  # It had samples, but none that this token keeps.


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
            if session.state == Recording.State.OPEN:
                ask_in_turn(session.person_id)
            else:
                ask_for_analysis(session.person_id, _SOON_S)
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
    heard = hear(token, body)
    [recording_id] = recordings_of([heard])
    if not heard.message.rows:  # A watch's samples come with only some of the messages.
        return NO_WATCH if heard.only_phone and not recording_id else ""
    begun_id = recording_id or _open(token, heard.key, Recording.Kind.LIVE, token.placement)[0].pk
    Batch.objects.create(recording_id=begun_id, payload=push.encode(heard.message))
    if without_turn({token.person_id}):  # After a crash before this, the message comes again.
        ask_in_turn(token.person_id)
    if not recording_id:
        ask_for_analysis(token.person_id, _SOON_S)
    advice = heard.message.advice
    if advice and not token.person.parts.filter(recording__key=heard.key, sensor="acceleration").exists():
        ask_for_analysis(token.person_id, _ADVICE_CHECKED_S)
        return advice
    tokens.note_samples(token)
    return ""


def hear(token: Token, body: bytes) -> Heard:
    whole = _parsed(token, body)
    message = whole.watch_only() if token.placement == "wrist" else whole  # The phone may be in a pocket.
    return Heard(token, message, live_key(message.session_id), only_phone=bool(whole.rows) and not message.rows)


def live_key(session_id: str) -> str:
    return f"live-{hashlib.sha256(session_id.encode()).hexdigest()[:32]}"


def recordings_of(heard: Sequence[Heard]) -> list[int | None]:
    """For each message the id of its recording, if that has begun."""
    wanted = [(each.token.person_id, each.token.placement, each.key) for each in heard]
    rows = Recording.objects.filter(person__in={row[0] for row in wanted}, key__in={row[2] for row in wanted})
    found = {row[:3]: row[3] for row in rows.values_list("person", "origin", "key", "pk")}
    return [found.get(row) for row in wanted]


def _parsed(token: Token, body: bytes) -> push.Message:
    try:
        message = push.parse(body, token.platform or None)
    except push.NoSoundReading:
        raise WrongClock(WRONG_DATE) from None
    if message.rows and all(rows.time_us[0] > latest_us() for rows in message.rows.values() if len(rows)):
        raise WrongClock(WRONG_DATE)
    return message


def close_silent() -> None:
    now = timezone.now()
    live = Recording.objects.filter(state=Recording.State.OPEN, kind=Recording.Kind.LIVE)
    staged = Batch.objects.filter(recording=OuterRef("pk"), leftover=False)  # Only compaction sets `received_at`.
    if silent := list(live.filter(~Exists(staged), received_at__lt=now - SILENCE).values_list("pk", flat=True)):
        live.filter(pk__in=silent).update(state=Recording.State.DONE)
    idle = unsettled().exclude(Exists(Job.objects.filter(kind="analyse", target=OuterRef("person"))))
    for person_id in idle.values_list("person", flat=True).distinct()[:_SETTLED_A_SWEEP]:
        ask_for_analysis(person_id)
    Batch.objects.filter(leftover=True, received_at__lt=now - _PARTNER_WAIT).delete()


def _open(token: Token, key: str, kind: str, placement: str) -> tuple[Recording, bool]:
    fresh = {"kind": kind, "placement": placement, "token": token, "state": Recording.State.OPEN, "name": token.label}
    return Recording.objects.get_or_create(person=token.person, origin=token.placement, key=key, defaults=fresh)
