"""The site: settings, URLs, command entry, Celery app, embedded services and demo."""

__version__ = "0.3.0"
