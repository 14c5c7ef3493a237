"""Celery runs jobs where `REDIS_URL` is set: `celery -A actidote worker`, and one `celery -A actidote beat`.

Django is set up only after Celery has loaded this module, so whatever needs its models is imported where it is used.
"""

import gc
import os
import signal
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from billiard import current_process
from celery import Celery, signals
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import close_old_connections
from kombu import Queue

from actidote import environment as env
from actidote.production import refuse_to_start, start_service

# Neither a long file nor a training holds up live days. A worker that names no queue takes all.
QUEUES = {
    "analyse": "days",
    "read": "files",
    "match": "files",
    "recompute": "upkeep",
    "train": "training",
    "weekly-mail": "files",
}
_UPKEEP = "upkeep"
_GRACE_S = 10  # Then Celery kills a process that could not even end itself at its time limit.

try:
    _SWEEP_EVERY_S = env.lease_s() / 4
except ImproperlyConfigured as error:
    refuse_to_start(error)


@signals.import_modules.connect  # Before the app is made, so that this comes before Celery's own start of Django.
def _start(**_: Any) -> None:
    start_service()
    if not env.text("REDIS_URL"):
        refuse_to_start(ImproperlyConfigured("Celery needs REDIS_URL. Without it, `actidote serve` runs the jobs."))


os.environ.setdefault("DJANGO_SETTINGS_MODULE", "actidote.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # They would load every page into every worker.

app = Celery("actidote", broker=env.text("REDIS_URL") or None)
app.conf.update(
    task_queues=[Queue(name, routing_key=name) for name in dict.fromkeys(QUEUES.values())],
    task_default_queue=_UPKEEP,
    task_ignore_result=True,
    task_publish_retry=False,  # An upload is answered at once with the broker down; the sweep sends its job later.
    broker_transport_options={
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
        "max_retries": 0,
        "ack_emulation": False,  # The sweep sends lost jobs again. With it, a worker ends when Redis goes away.
    },
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_prefetch_multiplier=1,
    worker_proc_alive_timeout=60,  # On a busy machine a new process can need more than Celery's 4 s.
    worker_cancel_long_running_tasks_on_connection_loss=False,
    beat_scheduler="celery.beat:Scheduler",
    beat_schedule={"sweep": {"task": "sweep", "schedule": _SWEEP_EVERY_S, "options": {"expires": 6 * _SWEEP_EVERY_S}}},
)


@signals.setup_logging.connect
def _keep_djangos_logging(**_: Any) -> None:
    """With a receiver here, Celery sets up no logging of its own."""


@signals.worker_init.connect
def _load_before_forking(**_: Any) -> None:
    from ingestion.jobs import time_limit_s

    sweep.time_limit = time_limit_s("sweep")
    for name in ("analytics.upkeep", settings.ACTIDOTE_JOBS["analyse"], settings.ACTIDOTE_JOBS["read"]):
        import_module(name)
    gc.freeze()


@signals.heartbeat_sent.connect
def _show_life(**_: Any) -> None:
    """A container's health check looks at this file's age."""
    if path := env.text("ACTIDOTE_ALIVE_FILE"):
        with suppress(OSError):
            Path(path).touch()


signals.after_task_publish.connect(_show_life, sender="sweep")


@app.task(name="run_job")
def run_job(kind: str, target: int) -> None:
    from ingestion import jobs

    with jobs.logged(f"Taking job {kind} {target}"):
        close_old_connections()
        if kind == "analyse":  # Each has a message, so they may change places: an open day waits behind no other.
            jobs.run_most_urgent(kind, _end_this_process)
        else:
            jobs.run(kind, target, _end_this_process)


def _end_this_process() -> None:
    """Nothing else frees one that is blocked in a call. Celery starts another in its place."""
    if current_process().daemon:  # One of the pool, and not the worker itself.
        os.kill(os.getpid(), signal.SIGKILL)


@app.task(name="sweep")
def sweep() -> None:
    from analytics.upkeep import sweep

    close_old_connections()
    sweep()


def send(kind: str, target: int, delay_s: float) -> None:
    from ingestion.jobs import time_limit_s

    options = {"queue": QUEUES[kind], "time_limit": time_limit_s(kind) + _GRACE_S, "ignore_result": True}
    app.send_task("run_job", (kind, target), countdown=delay_s or None, **options)
