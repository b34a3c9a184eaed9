"""Where log lines go and in what form, and who may read the metrics."""

import os

from core.errors import InputError

_FORMATS = {"plain": "Plain", "json": "Json"}
_LEVELS = ("debug", "info", "warning", "error")

LOG_FORMAT = os.environ.get("RISKREGISTER_LOG_FORMAT", "").lower() or "plain"
if LOG_FORMAT not in _FORMATS:
    raise InputError("RISKREGISTER_LOG_FORMAT must be plain or json.")
_level = os.environ.get("RISKREGISTER_LOG_LEVEL", "").lower() or ("info" if LOG_FORMAT == "json" else "warning")
if _level not in _LEVELS:
    raise InputError(f"RISKREGISTER_LOG_LEVEL must be one of {', '.join(_LEVELS)}.")
_library_level = "ERROR" if _level == "error" else "WARNING"  # Below that, libraries log what they send and receive.

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": f"riskregister.monitoring.logs.{_FORMATS[LOG_FORMAT]}"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": _library_level},
    "loggers": {
        # Django's own handlers drop errors when DEBUG is off.
        "django": {"handlers": [], "level": _library_level},
        "django.request": {"level": "ERROR"},
        **{name: {"level": _level.upper()} for name in ("riskregister", "api", "reports", "core")},
        # Who signed in is worth a line wherever the site runs.
        "signin": {"level": _level.upper() if os.environ.get("RISKREGISTER_LOG_LEVEL") else "INFO"},
    },
}

METRICS_TOKEN = os.environ.get("RISKREGISTER_METRICS_TOKEN", "")
if METRICS_TOKEN and (len(METRICS_TOKEN) < 32 or not METRICS_TOKEN.isascii() or len(METRICS_TOKEN.split()) > 1):
    raise InputError("RISKREGISTER_METRICS_TOKEN needs 32 characters or more. `openssl rand -hex 32` makes one.")
