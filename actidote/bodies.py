"""What Django leaves to the server, and gunicorn to Django: bodies that stall, have no length, or are far too long."""

import io
import json
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from ingestion.api.conventions import MAX_BODY_BYTES
from ingestion.readers.errors import OverLimit
from ingestion.readers.limits import check_upload, size_text

STALLED_AFTER_S = 30  # A phone that has lost its signal then gives its thread back.


def with_bounded_bodies(application: WSGIApplication) -> WSGIApplication:
    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if socket := environ.get("gunicorn.socket"):
            socket.settimeout(STALLED_AFTER_S)
        length = environ.get("CONTENT_LENGTH", "")
        try:
            if length.isdecimal():
                check_upload(int(length))
            elif "HTTP_TRANSFER_ENCODING" in environ:
                _measure(environ)
        except OverLimit as error:
            return _refuse(start_response, "413 Content Too Large", str(error))
        except OSError:
            return _refuse(start_response, "408 Request Timeout", "The upload broke off. Send it again.")
        return application(environ, start_response)

    return respond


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
