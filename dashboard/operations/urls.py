from django.urls import path

from dashboard.operations import health, metrics, status

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("metrics", metrics.metrics, name="metrics"),
    path("manage/status/", status.status, name="status"),
    path("manage/status/jobs/<int:pk>/retry/", status.retry_job, name="status-retry-job"),
    path("manage/status/jobs/<int:pk>/dismiss/", status.dismiss_job, name="status-dismiss-job"),
    path("manage/status/days/<int:pk>/retry/", status.retry_days, name="status-retry-days"),
    path("manage/status/recompute/", status.recompute, name="status-recompute"),
]
