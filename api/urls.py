from django.urls import include, path

from api import views

app_name = "api"
urlpatterns = [
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke, name="revoke"),
    path("docs/", views.docs, name="docs"),
    path("v1/", include("api.v1.urls")),
]
