"""The JSON of one of Sensor Logger's messages, opened as far as each sensor's name."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import msgspec
import orjson

from ingestion.readers.common.json_nesting import Nesting
from ingestion.readers.errors import BadInput
from ingestion.readers.limits import MAX_JSON_DEPTH
from ingestion.readers.sensorlogger.sources import columns_of

CURE = "In Sensor Logger, switch on HTTP Push and give it this address."
_NOT_JSON = f"The message is not whole JSON. {CURE}"
_USUAL_DEPTH = 4  # The message, its payload, a reading and its values.


@dataclass(frozen=True)
class Envelope:
    """`columns` gives the times and the values of one of `names`, as they were written."""

    session_id: object
    message_id: object
    names: list[str]
    columns: Callable[[str], tuple[list[Any], list[Any]]]


class _Reading(msgspec.Struct, gc=False):
    name: str
    time: int
    values: msgspec.Raw


class _Usual(msgspec.Struct, rename="camel"):
    payload: list[_Reading]
    session_id: Any = None
    message_id: Any = None


_USUAL = msgspec.json.Decoder(_Usual)


def open_envelope(body: bytes) -> Envelope:
    body = body.removeprefix(b"\xef\xbb\xbf")
    with suppress(ValueError, RecursionError):
        usual = _USUAL.decode(body)
        if body.count(b"{") + body.count(b"[") <= 2 * len(usual.payload) + MAX_JSON_DEPTH - _USUAL_DEPTH:
            return _as_the_app_sends(usual)
    return _of_any_shape(body)


def _as_the_app_sends(usual: _Usual) -> Envelope:
    """Most of a message is of sensors that nobody asks for, and their values stay bytes."""
    named: dict[str, list[_Reading]] = defaultdict(list)
    for reading in usual.payload:
        named[reading.name].append(reading)

    def columns(name: str) -> tuple[list[Any], list[Any]]:
        values = b"[%b]" % b",".join([reading.values for reading in named[name]])
        return [reading.time for reading in named[name]], _loaded(values)

    return Envelope(usual.session_id, usual.message_id, list(named), columns)


def _of_any_shape(body: bytes) -> Envelope:
    Nesting().feed(body)
    document = _loaded(body)
    if not isinstance(document, dict) or not isinstance(document.get("payload"), list):
        raise BadInput(f"The message has no payload list, so it is not Sensor Logger's. {CURE}")
    named: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for item in document["payload"]:
        if type(item) is dict and type(name := item.get("name")) is str:
            named[name].append(item)
    if document["payload"] and not named:
        raise BadInput(f"Nothing in the payload has a sensor's name, so it is not Sensor Logger's. {CURE}")
    return Envelope(
        document.get("sessionId"), document.get("messageId"), list(named), lambda name: columns_of(named[name])
    )


def _loaded(text: bytes) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        raise BadInput(_NOT_JSON) from None
