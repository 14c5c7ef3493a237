"""The status page's figures, for Prometheus."""

import hmac
from collections.abc import Iterator

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from accounts.models import User
from dashboard.operations.facts import gather

_OF_EACH_KIND = {
    "jobs_waiting": ("waiting", "Jobs that no worker has"),
    "jobs_running": ("running", "Jobs that a worker has"),
    "jobs_retrying": ("retrying", "Jobs whose last try failed, and that are tried again"),
    "jobs_failed": ("failed", "Jobs that were set aside"),
    "job_wait_seconds": ("longest_wait_s", "How long the longest waiting job has been due"),
}
_OF_THE_WHOLE = {
    "staged_batches": ("staged_batches", "Live messages and chunks that are not in a file yet"),
    "staged_age_seconds": ("oldest_staged_s", "The age of the oldest of those"),
    "stale_spans": ("stale_spans", "Spans of time that are owed an analysis"),
    "set_aside_spans": ("set_aside_spans", "Spans of time whose analysis was set aside"),
    "sweep_age_seconds": ("swept_ago_s", "Time since the last sweep; absent before the first"),
    "sample_files": ("sample_files", "Files of samples"),
    "sample_bytes": ("sample_bytes", "Their size"),
    "database_bytes": ("database_bytes", "The size of the database"),
    "storage_free_bytes": ("free_bytes", "Room on the disk that holds the samples; absent on S3"),
}


class _Gauges(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        facts = gather()
        for name, (attribute, meaning) in _OF_EACH_KIND.items():
            gauge = GaugeMetricFamily(f"actidote_{name}", meaning, labels=["kind"])
            for queue in facts.queues:
                gauge.add_metric([queue.kind], getattr(queue, attribute))
            yield gauge
        for name, (attribute, meaning) in _OF_THE_WHOLE.items():
            if (value := getattr(facts, attribute)) is not None:
                yield GaugeMetricFamily(f"actidote_{name}", meaning, value)
        yield GaugeMetricFamily("actidote_troubles", "Warnings on the status page", len(facts.troubles))


@login_not_required
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not (_has_token(request) or getattr(request.user, "role", "") == User.Role.ADMIN):
        cure = "Send ACTIDOTE_METRICS_TOKEN as a Bearer token, or sign in as an admin.\n"
        return HttpResponse(cure, "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    registry.register(_Gauges())
    return HttpResponse(generate_latest(registry), CONTENT_TYPE_LATEST)


def _has_token(request: HttpRequest) -> bool:
    given, wanted = request.headers.get("Authorization", ""), settings.ACTIDOTE_METRICS_TOKEN
    return bool(wanted) and hmac.compare_digest(given.encode(errors="replace"), f"Bearer {wanted}".encode())
