from django.urls import path

from dashboard.clinic import api, downloads, notes, panel, patient, report

urlpatterns = [
    path("panel/", panel.panel, name="panel"),
    path("panel/export/", downloads.panel_export, name="panel-export"),
    path("people/<str:name>/", patient.patient, name="patient"),
    path("people/<str:name>/report/", report.report, name="report"),
    path("people/<str:name>/export/", downloads.patient_export, name="patient-export"),
    path("people/<str:name>/notes/", notes.notes, name="notes"),
    path("people/<str:name>/notes/<int:pk>/", notes.edit, name="edit-note"),
    path("people/<str:name>/notes/<int:pk>/delete/", notes.delete, name="delete-note"),
    path("settings/archive/", downloads.own_archive, name="archive"),
    path("api/v1/people/<str:name>/fhir/", api.Fhir.as_view(), name="api-fhir"),
]
