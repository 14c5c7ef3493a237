"""Threads that run the jobs where there is no Redis."""

import threading
from collections.abc import Callable

from django.conf import settings
from django.db import close_old_connections
from django.utils import timezone

from analytics.sweep import sweep
from ingestion import jobs

_POLL_S = 1
_wake_ups: list[threading.Event] = []


def wake(kind: str, target: int, delay_s: float) -> None:
    for event in _wake_ups:
        event.set()


def start() -> None:
    """A thread for each kind of job, so that neither training nor a long file holds up live days.

    With Celery only the sweep runs here, so that a trial needs no beat.
    """
    _repeat("sweep", sweep, settings.ACTIDOTE_LEASE_S / 4, threading.Event())
    for kind in [] if settings.REDIS_URL else settings.ACTIDOTE_JOBS:
        _wake_ups.append(threading.Event())
        _repeat(kind, lambda kind=kind: _run_ready(kind), _POLL_S, _wake_ups[-1])  # type: ignore[misc]


def _run_ready(kind: str) -> None:
    while job := jobs.ready(timezone.now()).filter(kind=kind).first():
        jobs.run(kind, job.target)


def _repeat(name: str, work: Callable[[], None], every_s: float, wake_up: threading.Event) -> None:
    def loop() -> None:
        while True:
            wake_up.clear()
            with jobs.logged(f"The {name} thread"):
                close_old_connections()
                work()
            wake_up.wait(every_s)

    threading.Thread(target=loop, name=name, daemon=True).start()
