"""The site's routes. An app's own, in its `urls.py`, stand under the app's name."""

from importlib.util import find_spec

from django.apps import apps
from django.contrib.auth.decorators import login_not_required
from django.templatetags.static import static
from django.urls import include, path
from django.views.generic import RedirectView

from riskregister import views

_ELSEWHERE = ("django", "allauth", "core", "signin", "riskregister")
_APPS = [app.name for app in apps.get_app_configs() if not app.name.startswith(_ELSEWHERE)]

urlpatterns = [
    path("", views.overview, name="overview"),
    path("validation/", views.validation, name="validation"),
    path("", include("signin.urls")),
    path("", include("riskregister.monitoring.urls")),
    path("favicon.ico", login_not_required(RedirectView.as_view(url=static("img/icon.svg")))),
    path("", include("core.urls")),
    *(path(f"{app}/", include(f"{app}.urls")) for app in _APPS if find_spec(f"{app}.urls")),
]
handler500 = "core.db.outages.server_error"
