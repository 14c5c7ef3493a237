from django.urls import path

from dashboard.operations import health

urlpatterns = [path("healthz", health.healthz, name="healthz")]
