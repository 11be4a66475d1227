from collections.abc import Callable

from django.apps.registry import Apps
from django.db import migrations, models, transaction
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models.functions import Cast

from registry.encryption import PREFIX, Unreadable, decrypt, encrypt
from registry.models.encrypted import EncryptedField

COLUMNS = [("Source", "pull_secret"), ("Webhook", "secret"), ("Webhook", "old_secret")]
# A column of each table, with a value that changes nothing when appended.
REWRITTEN = [
    ("registry", "Source", "pull_secret", ""),
    ("registry", "Webhook", "secret", ""),
    ("mfa", "Authenticator", "data", "{}"),
]


def encrypted(stored: str) -> str:
    """Once only, should the migration be run again before it was recorded."""
    done = stored.startswith(PREFIX) and not isinstance(decrypt(stored), Unreadable)
    return stored if done else encrypt(stored)


def decrypted(stored: str) -> str:
    if isinstance(text := decrypt(stored), Unreadable):
        raise ValueError("A secret cannot be decrypted. Add its key to BOWTIE_ENCRYPTION_KEY.")
    return text


def rewrite(apps: Apps, change: Callable[[str], str]) -> None:
    for model, column in COLUMNS:
        rows = apps.get_model("registry", model).objects
        for pk, stored in list(rows.values_list("pk", Cast(column, models.TextField()))):
            rows.filter(pk=pk).update(**{column: models.Value(change(stored))})
    for row in apps.get_model("mfa", "Authenticator").objects.all():
        row.data |= {
            name: change(row.data[name]) for name in ("secret", "seed") if name in row.data
        }
        row.save(update_fields=["data"])


def encrypt_all(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    rewrite(apps, encrypted)
    connection = editor.connection

    def wipe_plain_text() -> None:
        """Old rows stay in a database's files until those are written anew."""
        with connection.cursor() as cursor:
            if connection.vendor == "sqlite":
                cursor.execute("VACUUM")
                cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                return
            # VACUUM FULL would copy the old rows while any older transaction is open on the server.
            for app, name, column, empty in REWRITTEN:
                meta = apps.get_model(app, name)._meta
                kind = meta.get_field(column).db_type(connection)
                cursor.execute(
                    f"ALTER TABLE {meta.db_table} ALTER {column} TYPE {kind} USING {column} || '{empty}'"
                )
                cursor.execute(f"ANALYZE {meta.db_table}")

    # VACUUM cannot run in a transaction, and `restore` has one around all migrations.
    transaction.on_commit(wipe_plain_text, connection.alias, robust=True)


def decrypt_all(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    rewrite(apps, decrypted)
    editor.connection.check_constraints()  # PostgreSQL alters no table whose checks still wait


class Migration(migrations.Migration):
    dependencies = [("registry", "0005_rankings"), ("mfa", "0003_authenticator_type_uniq")]

    operations = [
        migrations.AlterField("source", "pull_secret", EncryptedField(blank=True, max_length=4000)),
        migrations.AlterField("webhook", "secret", EncryptedField(max_length=100)),
        migrations.AlterField("webhook", "old_secret", EncryptedField(blank=True, max_length=100)),
        migrations.RunPython(encrypt_all, decrypt_all),
    ]
