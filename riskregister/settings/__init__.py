"""Django's settings. Importing them starts nothing and writes nothing; docs/operations.md lists the variables."""

import os
from pathlib import Path

from django.utils.functional import lazy

from riskregister import environment
from riskregister.embedded import Home, Postgres, Valkey
from riskregister.settings import site as _read
from riskregister.settings.logs import *  # noqa: F403
from riskregister.settings.security import *  # noqa: F403
from riskregister.settings.security import HEADER_MIDDLEWARE, SIGN_IN_APPS, SIGN_IN_MIDDLEWARE, SITE_HOSTS

_home = Home.from_environment()
_package = Path(__file__).resolve().parent.parent
# Templates and static files lie at the top of a checkout, and inside the package in a wheel.
_assets = _package if (_package / "templates").is_dir() else _package.parent

RISKREGISTER_HOME = _home.path
DEBUG = False
SECRET_KEY = os.environ.get("RISKREGISTER_SECRET_KEY") or lazy(_home.secret_key, str)()
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *SITE_HOSTS, *environment.words("RISKREGISTER_ALLOWED_HOSTS")]

_database, _broker = environment.external_database(), environment.external_broker()
EMBEDDED_DATABASE = _database is None
EMBEDDED_BROKER = _broker is None
DATABASES = {"default": {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True, **(_database or Postgres(_home).settings)}}
CELERY_BROKER_URL = _broker or Valkey(_home).url
CELERY_BROKER_USE_SSL = environment._broker_tls()
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

JOB_TIME_LIMIT_S = 60 * _read.number("JOB_MINUTES", 30, 1, 1440, "the minutes that a background job may take")
JOBS_PER_ORGANISATION = _read.number(
    "JOBS_PER_ORGANISATION", 1, 1, 64, "how many background jobs of one organisation may run at once"
)

_mail = environment.mail_settings()
SITE_URL: str = _mail.pop("SITE_URL")
globals().update(_mail)

INSTALLED_APPS = [
    "riskregister",
    "api",
    "signin",
    "reports",
    "spills",
    "barriers",
    "simulation",
    "shipping",
    "controls",
    "accidents",
    "installations",
    "core",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.humanize",
    "django.contrib.postgres",
    *SIGN_IN_APPS,
]
AUTH_USER_MODEL = "core.User"

MIDDLEWARE = [
    "riskregister.monitoring.middleware.MonitoringMiddleware",
    "django.middleware.security.SecurityMiddleware",
    *HEADER_MIDDLEWARE,
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "core.views.compressing.CompressPages",
    "core.limits.middleware.SizeMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "core.limits.middleware.RateMiddleware",
    *SIGN_IN_MIDDLEWARE,
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "core.views.middleware.AuditMiddleware",
]
ROOT_URLCONF = "riskregister.urls"
WSGI_APPLICATION = "riskregister.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "core.pages.panels.site_context",
            ],
        },
    },
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static"]
WHITENOISE_USE_FINDERS = True  # no collectstatic step
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "core.files.receiving.NamelessFileHandler",
]
STORAGES = {
    "default": {"BACKEND": "core.files.storage.DatabaseStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Browsers share cookies between the ports of one host, so each register names its own.
_register = environment.database_id(DATABASES["default"])
SESSION_COOKIE_NAME = f"riskregister_session_{_register}"
CSRF_COOKIE_NAME = f"riskregister_csrf_{_register}"

LANGUAGE_CODE = "en"
USE_I18N = False
USE_TZ = True
TIME_ZONE = "UTC"
