"""The solved demo plant in a test's database. One test of a run loads it; the others copy that."""

import pickle

from django.apps import apps
from django.core import serializers
from django.core.management.color import no_style
from django.db import connection, transaction

from registry.demo.plant import load_demo
from registry.models import User
from registry.services.accounts import users
from registry.services.jobs.runner import drain
from tests.support.guards import without_guards
from tests.support.registers import made_once
from tests.web.plant import PASSWORD


def demo_administrator():
    models = list(apps.get_app_config("registry").get_models())
    assert not User.objects.exists(), "The demo goes into an empty register."

    def load(folder):
        users.create_administrator("admin", PASSWORD)
        load_demo()
        drain()
        rows = (row for model in models for row in model._base_manager.all())
        (folder / "rows").write_bytes(pickle.dumps(serializers.serialize("python", rows)))

    stored = made_once("demo", load) / "rows"
    if not User.objects.exists():
        with transaction.atomic(), connection.cursor() as cursor:
            with without_guards():  # a migrated register has a site and its matrix
                for model in models:
                    cursor.execute(f"DELETE FROM {model._meta.db_table}")
            for row in serializers.deserialize("python", pickle.loads(stored.read_bytes())):
                row.save(force_insert=True)
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)
    return User.objects.get(username="admin")
