from typing import Any

from django.apps import AppConfig
from django.conf import settings
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate
from django.utils.translation import gettext

from solver.language import set_translator


class RegistryConfig(AppConfig):
    name = "registry"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        from registry import wiring
        from registry.services.base.transactions import limit_lock_waits

        set_translator(gettext)
        wiring.connect()
        post_migrate.connect(_prepare_database, sender=self)
        connection_created.connect(limit_lock_waits)


def _prepare_database(using: str, **kwargs: Any) -> None:
    from django.db import connections

    from registry.matrix import default_matrix
    from registry.models import RiskMatrix, Site, guards

    guards.install(using)
    if Site._meta.db_table not in connections[using].introspection.table_names():
        return
    if not Site.objects.using(using).exists():
        site = Site.objects.using(using).create(
            code="main", name="Plant", time_zone=settings.TIME_ZONE, is_default=True
        )
        definition = default_matrix().model_dump(mode="json")
        RiskMatrix.objects.using(using).create(site=site, version=1, definition=definition)
