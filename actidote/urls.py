from django.urls import include, path

urlpatterns = [
    path("api/v1/", include("ingestion.api.urls")),
    path("api/v1/", include("dashboard.api.urls")),
    path("", include("dashboard.person.urls")),
    path("", include("dashboard.collect.urls")),
    path("", include("dashboard.clinic.urls")),
    path("", include("dashboard.account.urls")),
    path("", include("dashboard.workbench.urls")),
    path("", include("dashboard.operations.urls")),
]
