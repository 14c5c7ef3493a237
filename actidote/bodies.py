"""What Django leaves to the server, and gunicorn to Django: bodies that stall, have no length, or are far too long."""

import io
import json
from collections.abc import Iterable
from contextlib import suppress
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from ingestion.api.conventions import MAX_BODY_BYTES, STALLED_AFTER_S
from ingestion.readers.errors import OverLimit
from ingestion.readers.limits import check_upload, size_text

HEARD_OUT_BYTES, _HEARD_OUT_PAUSE_S = 4 * MAX_BODY_BYTES, 1
_BLOCK_BYTES = 1 << 16


def with_bounded_bodies(application: WSGIApplication) -> WSGIApplication:
    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            check_upload(_declared(environ))
            if "HTTP_TRANSFER_ENCODING" in environ and not environ.get("CONTENT_LENGTH"):
                _measure(environ)
        except OverLimit as error:
            return _refuse(start_response, "413 Content Too Large", str(error))
        except OSError:
            return _refuse(start_response, "408 Request Timeout", "The upload broke off. Send it again.")
        return application(environ, start_response)

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        socket, body = environ.get("gunicorn.socket"), environ["wsgi.input"]
        if socket is None:  # Waitress has the whole body before it calls.
            return answer(environ, start_response)
        socket.settimeout(STALLED_AFTER_S)
        response = answer(environ, start_response)
        if _declared(environ) <= HEARD_OUT_BYTES:
            socket.settimeout(_HEARD_OUT_PAUSE_S)
            _hear_out(body)
            socket.settimeout(STALLED_AFTER_S)
        return response

    return respond


def _declared(environ: WSGIEnvironment) -> int:
    length = environ.get("CONTENT_LENGTH", "")
    return int(length) if length.isdecimal() else 0


def _hear_out(body: InputStream) -> None:
    """Many senders read no answer until they have sent everything, and would take a refusal for a lost connection."""
    with suppress(OSError):
        for _ in range(HEARD_OUT_BYTES // _BLOCK_BYTES):
            if not body.read(_BLOCK_BYTES):
                return


def _measure(environ: WSGIEnvironment) -> None:
    """Django takes a body without a length for an empty one."""
    body = environ["wsgi.input"].read(MAX_BODY_BYTES + 1)
    if len(body) > MAX_BODY_BYTES:
        raise OverLimit(f"A body without Content-Length has a limit of {size_text(MAX_BODY_BYTES)}. Send its length.")
    environ["wsgi.input"], environ["CONTENT_LENGTH"] = io.BytesIO(body), str(len(body))


def _refuse(start_response: StartResponse, status: str, detail: str) -> list[bytes]:
    body = json.dumps({"detail": detail}).encode()
    start_response(status, [("Content-Type", "application/json"), ("Content-Length", str(len(body)))])
    return [body]
