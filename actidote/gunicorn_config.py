"""For `gunicorn --config python:actidote.gunicorn_config`. It keeps no access log: addresses can hold tokens."""

from typing import Any

from django.urls import reverse

from actidote import environment as env
from actidote.memory import search_for_cycles_seldom

wsgi_app = "actidote.wsgi"
preload_app = True  # One migration and one refusal, and a dead process is replaced at once.
worker_class = "gthread"
workers = env.whole_number("ACTIDOTE_WEB_PROCESSES", 2, 1, 64)
threads = 32  # Made as needed. A slow sender holds one, and each has a connection to the database.
keepalive = 130  # Longer than the proxy keeps an idle connection, so that it never writes to one that is closing.
timeout = 60  # Of a whole process that hangs. A long request is not cut off.
graceful_timeout = 20
control_socket_disable = True


def when_ready(server: Any) -> None:
    """Loads every view before the processes fork, so that they share the memory and no request waits for it."""
    reverse("healthz")
    search_for_cycles_seldom()
