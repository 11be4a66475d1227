"""Secrets through an upgrade, a move without their key, and a change of key."""

import sqlite3
from contextlib import ExitStack, closing, contextmanager

import psycopg
import pytest
from allauth.mfa.models import Authenticator
from cryptography.fernet import Fernet
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from registry.models.integration import Source, Webhook
from registry.services.accounts import second_factor, users
from registry.services.backup.stored_secrets import warn_at_start
from registry.services.core import sites
from tests.backup.helpers import DATABASES, members_of, refused, run
from tests.integration.helpers import new_source

SEED = "JBSWY3DPEHPK3PXP" * 2


@contextmanager
def register_with_secrets(register):
    with register.opened():
        site = sites.default_site()
        # As long as may be, and like ciphertext.
        key = "fernet:" + "pull-key" * 499
        new_source("cmms", pull_secret=key)
        new_source("keyless")
        Webhook.objects.create(site=site, name="Chat", secret="whsec_new", old_secret="whsec_old")
        second_factor.enable(users.create_administrator("admin", "a long phrase"), SEED, "")
        yield register


def secrets():
    return [
        *Source.objects.exclude(pull_secret="").values_list("pull_secret", flat=True),
        *Webhook.objects.values_list("secret", "old_secret").get(),
        *map(second_factor.secret_of, Authenticator.objects.order_by("pk")),
    ]


def found_in(data, plain):
    return [secret[:40] for secret in plain if secret[:40].encode() in data]


def stored_bytes(register):
    if connection.vendor == "sqlite":
        return b"".join(file.read_bytes() for file in register.folder.glob("register.sqlite3*"))
    with connection.cursor() as cursor:
        cursor.execute("CHECKPOINT")
        cursor.execute(
            "SELECT pg_read_binary_file(pg_relation_filepath(oid)) FROM pg_class "
            "WHERE relname IN ('registry_source', 'registry_webhook', 'mfa_authenticator')"
        )
        return b"".join(data for [data] in cursor.fetchall())


@contextmanager
def older_transaction(register):
    """One in another database is enough for PostgreSQL's VACUUM to keep the old rows."""
    with ExitStack() as stack:
        if connection.vendor == "postgresql":
            other = psycopg.connect(register.url.rpartition("/")[0] + "/postgres")
            stack.enter_context(other).execute("SELECT pg_current_xact_id()")
        yield


@pytest.mark.parametrize("database", DATABASES)
def test_an_upgrade_and_a_restore_encrypt_and_leave_no_plain_text(new_register, database, capsys):
    nodes = MigrationLoader(None).graph.nodes
    [ours] = [node for (_app, name), node in nodes.items() if name.endswith("_encrypt_secrets")]
    with register_with_secrets(new_register(database)) as register:
        plain = secrets()
        assert (len(plain), found_in(stored_bytes(register), plain)) == (5, [])
        run("migrate", *ours.dependencies[0])
        if database == "sqlite":
            with closing(sqlite3.connect(register.file)) as old:  # as most builds of it delete
                old.executescript(
                    "PRAGMA secure_delete = OFF;"
                    "CREATE TABLE gone AS SELECT secret FROM registry_webhook, auth_permission;"
                    "DROP TABLE gone"
                )
        assert len(found_in(stored_bytes(register), plain)) >= 4

        with older_transaction(register):
            run("upgrade")
        assert "older ones hold secrets in the clear" in capsys.readouterr().out
        assert (secrets(), found_in(stored_bytes(register), plain)) == (plain, [])
        [archive] = (register.folder / "backups").iterdir()
        run("migrate", *ours.dependencies[0])  # which spares `restore` the earlier migrations
        assert "cannot be read" not in run("restore", archive, "--replace", "--no-backup")
        assert (secrets(), found_in(stored_bytes(register), plain)) == (plain, [])


def test_a_move_without_the_key_loses_nothing_and_the_key_can_change(
    new_register, settings, tmp_path, caplog
):
    archive, [old], new = tmp_path / "a.zip", settings.ENCRYPTION_KEYS, Fernet.generate_key()
    with register_with_secrets(new_register("sqlite")):
        plain = secrets()
        assert "The encryption key is not in the archive" in run("backup", archive)
        assert found_in(b"".join(members_of(archive).values()), [*plain, old]) == []

        settings.ENCRYPTION_KEYS = [new]
        said = run("restore", archive, "--replace", "--no-backup")
        warn_at_start()
        for text in (said, caplog.text, refused("reencrypt_secrets")):
            for word in ("'Chat'", "'cmms'", "'admin'", "BOWTIE_ENCRYPTION_KEY", "reset_totp"):
                assert word in text
            assert "keyless" not in text

        settings.ENCRYPTION_KEYS = [new, old]
        assert secrets() == plain
        run("reencrypt_secrets")
        settings.ENCRYPTION_KEYS = [new]
        assert secrets() == plain
