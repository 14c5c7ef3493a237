"""Sensor Logger's HTTP push: one message parsed, staged as bytes, and combined with the rest of its session."""

import struct
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from ingestion.readers.errors import BadInput
from ingestion.readers.sensorlogger import sources
from ingestion.readers.sensorlogger.envelope import CURE, Envelope, open_envelope
from ingestion.readers.sensorlogger.sources import Kind, Rows, Signs, Source
from ingestion.readers.streams import Stream

MAX_WAITING_ROWS = 60_000  # Ten minutes at 100 Hz of motion whose gravity has not come, or the reverse.
MAX_ID_LENGTH = 128
_VERSION = 1
_HEAD = struct.Struct("<BBqH")  # Version, signs, message id or -1, bytes of the session id.
_ROWS_HEAD = struct.Struct("<B?I")  # Kind, on the watch, rows.


class NoSoundReading(BadInput):
    """Mostly the phone's date is wrong."""


@dataclass(frozen=True)
class Message:
    """The accepted sensors of one message. `rows` is as the app sent it; `combine` makes the final streams."""

    session_id: str
    message_id: int | None
    is_test: bool = False
    rows: dict[Source, Rows] = field(default_factory=dict)
    signs: Signs = Signs.UNKNOWN

    @property
    def streams(self) -> list[Stream]:
        """What this message would give if it were the only one of its session."""
        return self._alone[0]

    @property
    def advice(self) -> str:
        """What the person can mend in the app, if the other messages are like this one."""
        return sources.NO_GRAVITY if sources.lacks_gravity(self.rows) else ""

    def watch_only(self) -> "Message":
        return replace(self, rows={source: rows for source, rows in self.rows.items() if source.on_watch})

    @cached_property
    def _alone(self) -> "tuple[list[Stream], Message | None]":
        return combine([self])


def parse(body: bytes, platform: str | None) -> Message:
    """One POST body. `platform` is android, ios, or None to go by the data."""
    envelope = open_envelope(body)
    names = [name for name in envelope.names if len(name) <= sources.MAX_NAME_LENGTH]
    offered, outranked = _rows_of(envelope, names)
    pieces = [rows for rows in offered if len(rows)]
    if not pieces and any(rows.source.kind != Kind.HEART_RATE for rows in offered):
        raise NoSoundReading(
            "No reading in the message has values and a time in nanoseconds since 1970. Check the phone's date."
        )
    session_id, message_id = envelope.session_id, envelope.message_id
    if type(session_id) is int:
        session_id = str(session_id)
    if not (isinstance(session_id, str) and 0 < len(session_id) <= MAX_ID_LENGTH and session_id.isprintable()):
        if pieces:
            raise BadInput(f"The message has no sessionId of up to {MAX_ID_LENGTH} characters. {CURE}")
        session_id = ""
    if type(message_id) is not int or not 0 <= message_id < 2**63:
        message_id = None
    is_test = not pieces and "test" in map(sources.plain_name, names)
    rows = _by_source(pieces) | {source: Rows.empty(source) for source in outranked}
    return Message(session_id, message_id, is_test, rows, sources.signs_of(platform))


def _rows_of(envelope: Envelope, names: list[str]) -> tuple[list[Rows], set[Source]]:
    """Also the sources left unread. Beside total acceleration, motion and gravity are never used."""
    offered: list[Rows] = []
    outranked: set[Source] = set()
    for name in sorted(filter(sources.fields_of, names), key=_is_motion_or_gravity):
        whole = {rows.source.on_watch for rows in offered if rows.source.kind == Kind.TOTAL and len(rows)}
        if _is_motion_or_gravity(name) and all(source.on_watch in whole for source in sources.fields_of(name)):
            outranked.update(sources.fields_of(name))
        else:
            offered += sources.from_columns(name, *envelope.columns(name))
    return offered, outranked


@lru_cache(maxsize=256)
def _is_motion_or_gravity(name: str) -> bool:
    return all(source.kind in (Kind.MOTION, Kind.GRAVITY) for source in sources.fields_of(name))


def _by_source(pieces: Iterable[Rows]) -> dict[Source, Rows]:
    grouped: dict[Source, list[Rows]] = defaultdict(list)
    for rows in pieces:
        grouped[rows.source].append(rows)
    return {source: sources.in_order(group) for source, group in sorted(grouped.items())}


def combine(messages: Sequence[Message]) -> tuple[list[Stream], Message | None]:
    """The streams of one session's messages, in any order and repeated; and a leftover to pass in with the next.

    The leftover holds rows that wait for a partner and, where the phone sends one sensor in several forms, which
    forms those are. It gives no samples by itself.
    """
    if not messages:
        return [], None
    rows = _by_source(piece for message in messages for piece in message.rows.values())
    stated = min((message.signs for message in messages if message.signs), default=Signs.UNKNOWN)
    signs = sources.signs_shown(stated, rows.get(Source(Kind.RAW_ACCELERATION, False)))
    streams, waiting, used = [], {}, set()
    chosen = sources.choose(rows)
    for source in chosen:
        used.add(source)
        if source.kind == Kind.MOTION:
            gravity = Source(Kind.GRAVITY, source.on_watch)
            stream, waiting[source], waiting[gravity] = sources.add_gravity(rows[source], rows[gravity], signs)
            used.add(gravity)
        else:
            stream = sources.as_stream(rows[source], signs)
        if len(stream):
            streams.append(stream)
    for source in rows.keys() - used:
        if source.kind in (Kind.MOTION, Kind.GRAVITY) and Source(Kind.TOTAL, source.on_watch) not in chosen:
            waiting[source] = rows[source]
    if used == rows.keys() and not any(map(len, waiting.values())):
        return streams, None
    kept = {
        s: waiting[s].take(slice(-MAX_WAITING_ROWS, None)) if s in waiting else rows[s].take(slice(0)) for s in rows
    }
    return streams, Message(messages[0].session_id, None, rows=kept, signs=signs)


def encode(message: Message) -> bytes:
    session_id = message.session_id.encode()
    message_id = -1 if message.message_id is None else message.message_id
    parts = [_HEAD.pack(_VERSION, message.signs, message_id, len(session_id)), session_id]
    for source, rows in message.rows.items():
        parts += [_ROWS_HEAD.pack(*source, len(rows)), rows.time_us.astype("<i8").tobytes()]
        parts.append(rows.values.astype("<f4").tobytes())
    return b"".join(parts)


def decode(staged: bytes) -> Message:
    version, signs, message_id, id_bytes = _HEAD.unpack_from(staged)
    if version != _VERSION:
        raise ValueError(f"A staged message has version {version}; this release reads version {_VERSION}")
    at = _HEAD.size + id_bytes
    session_id, rows = bytes(staged[_HEAD.size : at]).decode(), {}
    while at < len(staged):
        kind, on_watch, count = _ROWS_HEAD.unpack_from(staged, at)
        source, width = Source(Kind(kind), on_watch), 1 if kind == Kind.HEART_RATE else 3
        time_us = np.frombuffer(staged, "<i8", count, at + _ROWS_HEAD.size)
        values = np.frombuffer(staged, "<f4", count * width, at + _ROWS_HEAD.size + time_us.nbytes)
        rows[source] = Rows(source, time_us, values.reshape(count, width))
        at += _ROWS_HEAD.size + time_us.nbytes + values.nbytes
    return Message(session_id, None if message_id < 0 else message_id, rows=rows, signs=Signs(signs))
