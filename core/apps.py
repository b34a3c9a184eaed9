from django.apps import AppConfig
from django.core import checks
from django.db.models.signals import post_migrate
from django.utils.module_loading import autodiscover_modules


class CoreConfig(AppConfig):
    name = "core"

    def ready(self) -> None:
        from core.audit import schema
        from core.checks import declarations

        post_migrate.connect(schema.after_migrate, sender=self)
        autodiscover_modules("calculations", "tables", "views")
        checks.register(declarations)
