"""The site: settings, URLs, command entry, Celery app, embedded services and demo."""

import riskregister_compat  # noqa: F401 (keeps released import paths working)

__version__ = "0.3.0"
