"""Whole registers on either database, opened in this process to spare its start-up."""

import hashlib
import io
import json
import shutil
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.management import CommandError, call_command
from django.db import connection, connections
from django.test import override_settings

from bowtie.settings.storage import database_settings
from tests.support.registers import migrated_postgres, migrated_sqlite
from tests.support.service import environment

DATABASES = ("sqlite", "postgresql")


@dataclass
class Register:
    folder: Path
    url: str
    blocker: object

    @property
    def file(self):
        return self.folder / "register.sqlite3"

    @property
    def env(self):
        return environment(BOWTIE_DATA_DIR=self.folder, DATABASE_URL=self.url)

    @contextmanager
    def opened(self):
        """As the default database, for this thread and for new ones."""
        usual = connections.settings["default"], connections["default"]
        chosen = {"default": database_settings(self.url)}
        if self.url.startswith("sqlite"):
            chosen["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"
        connections.settings.update(connections.configure_settings(chosen))
        del connections["default"]
        ContentType.objects.clear_cache()
        try:
            with self.blocker.unblock(), override_settings(DATA_DIR=self.folder):
                yield self
        finally:
            connection.close()
            connections.settings["default"], connections["default"] = usual
            ContentType.objects.clear_cache()


@pytest.fixture(scope="session")
def new_register(request, tmp_path_factory, django_db_blocker):
    def make(database, *, migrated=True):
        folder = tmp_path_factory.mktemp("register")
        if database == "sqlite":
            url = f"sqlite:///{folder}/register.sqlite3"
            if migrated:
                shutil.copy(migrated_sqlite(), folder)
        else:
            server = request.getfixturevalue("postgres")
            url = server.new_database(**{"template": migrated_postgres(server)} if migrated else {})
        return Register(folder, url, django_db_blocker)

    return make


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=output)
    return output.getvalue()


def refused(*arguments):
    with pytest.raises(CommandError) as caught:
        run(*arguments)
    return str(caught.value)


def contents():
    """Every row as the models read it. JSON is compared as text, so 1.0 is not 1."""

    def exactly(value):
        return json.dumps(value, sort_keys=True) if isinstance(value, dict | list) else value

    return {
        model._meta.db_table: {
            row[0]: [*map(exactly, row)]
            for row in model._base_manager.values_list(
                "pk", *(field.attname for field in model._meta.concrete_fields)
            )
        }
        for model in apps.get_models(include_auto_created=True)
    }


def members_of(archive):
    with zipfile.ZipFile(archive) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def packed(members, compression=zipfile.ZIP_STORED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", compression) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def with_manifest(members, change):
    manifest = json.loads(members["manifest.json"])
    change(manifest)
    return members | {"manifest.json": json.dumps(manifest)}


def with_table(members, table, change):
    """The table's bytes changed, and the manifest made to agree."""
    name = f"tables/{table}.jsonl"
    data = change(members[name])
    assert data != members[name]
    facts = {"rows": data.count(b"\n"), "bytes": len(data)}
    facts["sha256"] = hashlib.sha256(data).hexdigest()
    return with_manifest(members, lambda m: m["tables"][table].update(facts)) | {name: data}
