from django.urls import include, path

app_name = "controls"
urlpatterns = [
    path("", include("controls.costs.urls")),
    path("", include("controls.designs.urls")),
]
