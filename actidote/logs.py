"""Log lines without secrets or health data: an address can hold a token, and an error's message can quote samples."""

import logging
import re
import traceback

_SERVERS = ("gunicorn", "waitress")
_QUOTED_REQUEST = re.compile(r"(Invalid request|Error handling request|while serving|disconnected).*", re.DOTALL)


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = f"{self.formatTime(record)} {record.levelname} {record.name} {_message(record)}"
        error = record.exc_info[1] if record.exc_info else None
        if error is None:
            return line
        return f"{line}\n{''.join(traceback.format_tb(error.__traceback__))}{type(error).__name__}"


def _message(record: logging.LogRecord) -> str:
    if (request := getattr(record, "request", None)) and hasattr(request, "resolver_match"):
        route = f"/{request.resolver_match.route}" if request.resolver_match else "an address"
        return f"Answered {getattr(record, 'status_code', 'with an error')} to {request.method} of {route}"
    if record.name.startswith(_SERVERS):
        return _QUOTED_REQUEST.sub(r"\1", record.getMessage())
    return record.getMessage()
