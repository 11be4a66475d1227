from typing import Any

from django.apps import AppConfig, apps
from django.core.management import call_command
from django.db.models.signals import post_migrate


class ProjectConfig(AppConfig):
    name = "bowtie"

    def ready(self) -> None:
        # Makes it the current app, so that `shared_task` sends to the configured broker.
        import bowtie.celery  # noqa: F401

        # Only apps with models send this signal, and one sender is enough.
        post_migrate.connect(create_cache_table, sender=apps.get_app_config("sessions"))


def create_cache_table(using: str, **kwargs: Any) -> None:
    call_command("createcachetable", database=using, verbosity=0)
