from django.urls import path

from dashboard import plotly_files
from dashboard.person import home

urlpatterns = [
    path("", home.home, name="home"),
    path("scripts/plotly.js", plotly_files.script, name="plotly-script"),
    path("people/<str:name>/today/", home.home, name="today"),
    path("people/<str:name>/day/<str:day>/", home.home, name="day"),
    path("people/<str:name>/week/", home.home, name="week"),
    path("people/<str:name>/trends/", home.home, name="trends"),
    path("people/<str:name>/goal/", home.home, name="goal"),
]
