"""Celery runs jobs where `REDIS_URL` is set: `celery -A actidote worker`, and one `celery -A actidote beat`."""

import os

from celery import Celery

from actidote import environment as env

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "actidote.settings")

SWEEP_EVERY_S = 5
QUEUES = {"train": "training"}  # Every other kind of job goes to Celery's default queue.

app = Celery("actidote", broker=env.text("REDIS_URL") or None)
app.conf.update(
    task_ignore_result=True,
    task_publish_retry=False,  # An upload is answered at once with the broker down; the sweep sends its job later.
    broker_transport_options={"socket_connect_timeout": 2, "socket_timeout": 5, "max_retries": 0},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    beat_scheduler="celery.beat:Scheduler",
    beat_schedule={"sweep": {"task": "sweep", "schedule": SWEEP_EVERY_S, "options": {"expires": 6 * SWEEP_EVERY_S}}},
)


@app.task(name="run_job")
def run_job(kind: str, target: int) -> None:
    from ingestion import jobs  # Django is set up only after Celery has loaded this module.

    jobs.run(kind, target)


@app.task(name="sweep")
def sweep() -> None:
    from analytics.sweep import sweep

    sweep()


def send(kind: str, target: int, delay_s: float) -> None:
    app.send_task("run_job", (kind, target), countdown=delay_s or None, queue=QUEUES.get(kind), ignore_result=True)
