import logging

from celery import signals
from django.apps import AppConfig
from django.conf import settings
from django.db.backends.postgresql.features import DatabaseFeatures
from django.db.backends.signals import connection_created
from django.db.models.signals import pre_migrate

# Imported before any app's tasks, so that they bind to our Celery app and never to Celery's default broker.
import riskregister.celery  # noqa: F401


class SiteConfig(AppConfig):
    name = "riskregister"

    def ready(self) -> None:
        from core.calculations import dispatch
        from riskregister import external, navigation
        from riskregister.monitoring import pulses, task_log

        navigation.declare()
        DatabaseFeatures.minimum_database_version = None  # Django's refusal would come first, and name its own limit.
        connection_created.connect(external.on_connection)
        pre_migrate.connect(external.before_migrate, sender=self)
        if hasattr(dispatch, "swept"):
            dispatch.swept.connect(pulses.after_sweep)
        signals.task_success.connect(pulses.after_task)
        signals.task_prerun.connect(task_log.before_task)
        signals.task_postrun.connect(task_log.after_task)
        signals.setup_logging.connect(_keep_our_logging)
        logging.captureWarnings(settings.LOG_FORMAT == "json")


def _keep_our_logging(**_: object) -> None:
    """Celery sets up handlers of its own unless this signal has a receiver."""
