from django.urls import include, path

app_name = "simulation"
urlpatterns = [
    path("", include("simulation.studies.urls")),
]
