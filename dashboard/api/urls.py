from django.urls import path

from dashboard.api import reference, views

urlpatterns = [
    path("people/<str:name>/days/", views.Days.as_view(), name="api-days"),
    path("people/<str:name>/weeks/", views.Weeks.as_view(), name="api-weeks"),
    path("people/<str:name>/timeline/", views.Timeline.as_view(), name="api-timeline"),
    path("people/<str:name>/bouts/", views.Bouts.as_view(), name="api-bouts"),
    path("schema/", reference.schema, name="api-schema"),
    path("docs/", reference.page, name="api-docs"),
]
