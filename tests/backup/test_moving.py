"""From SQLite to PostgreSQL and back, with nothing lost on the way."""

import json
import subprocess
from datetime import UTC, datetime

import pytest
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.db import IntegrityError, connection, transaction
from django.db.models import JSONField, Value

from registry.models import Area, AuditEntry, Job, JobStatus, Site, User
from registry.services import jobs
from registry.services.accounts import users
from registry.services.backup import schema, values
from registry.services.base import audit
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from tests.api.helpers import Api
from tests.backup.helpers import contents, members_of, refused, run
from tests.compatibility.furnishing import furnish
from tests.support.service import MANAGE

AWKWARD_TEXT = 'a\ttab, \\N, \\., "1e+16", %s,\r\na line\u2028and ñ 🔥 '
FLOATS = [0.1 + 0.2, 1e-300, 5e-324, 1e16, 1e23, 1.7976931348623157e308, 3.0]
WHOLE_SECOND = datetime(2026, 3, 29, 1, 30, tzinfo=UTC)


def add_awkward_rows(quay):
    admin = quay.accounts["administrator"]
    users.set_password(SYSTEM, admin, "kept-through-the-move")
    audit.record(admin, "site.updated", "quay", after={"z": FLOATS, "a": 1}, reason=AWKWARD_TEXT)
    Authenticator.objects.create(user=admin, type="totp", data={"secret": "ABCDEFGH"})
    SocialAccount.objects.create(user=admin, provider="sso", uid="7")
    payload = {"z": FLOATS, "text": AWKWARD_TEXT, "large": 2**70}
    for progress in (*FLOATS, float("inf")):
        Job.objects.create(
            site=quay.site,
            status="failed",
            progress=progress,
            payload=payload,
            sent_at=WHOLE_SECOND,
        )
    Job.objects.filter(progress=3.0).update(output=Value(None, JSONField()))


def assert_nothing_is_reused_or_unguarded(last_area):
    with transaction.atomic():
        assert sites.create_area(SYSTEM, Site.objects.first(), name="New").pk > last_area
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            AuditEntry.objects.update(reason="")
        transaction.set_rollback(True)


def test_a_register_moves_to_postgresql_and_back_unchanged(new_register, tmp_path):
    archive = tmp_path / "moving.zip"
    with new_register("sqlite").opened():
        quay = furnish("quay")
        add_awkward_rows(quay)
        deleted = Area.objects.create(site=quay.site, name="Deleted").pk
        Area.objects.filter(pk=deleted).delete()
        original, head = contents(), audit.head()[1]
        assert head in run("backup", archive)
        assert contents() == original
        tables = set(connection.introspection.table_names()) - {"django_migrations"}
        assert json.loads(members_of(archive)["manifest.json"])["tables"].keys() == tables

    for database in ("postgresql", "sqlite"):
        with new_register(database).opened():
            assert run("restore", archive, "--head", head).splitlines()[-1] == head
            assert contents() == original
            run("backup", archive)
            assert Job.objects.filter(sent_at=WHOLE_SECOND).count() == len(FLOATS) + 1
            assert Job.objects.filter(output__isnull=False).get().progress == 3.0
            assert_nothing_is_reused_or_unguarded(deleted)
            download = Api(quay.token_secret).get(f"evidence/{quay.evidence.pk}/file/")
            assert download.content == quay.file
            admin = User.objects.get(username="quay-administrator")
            assert admin.check_password("kept-through-the-move")


def test_every_kind_of_column_has_a_spelling(new_register):
    with new_register("sqlite").opened():
        tables = schema.tables_after(frozenset(schema.applied_migrations()))
    kinds = {kind for table in tables for kind in table.columns.values()}
    assert "BinaryField" in kinds
    as_is = ("AutoField", "CharField", "IntegerField", "JSONField", "SlugField", "TextField")
    assert [k for k in kinds if k not in values._TO_ARCHIVE and not k.endswith(as_is)] == []


def test_a_pipe_carries_a_register_and_its_running_job_is_queued_again(new_register):
    source, target = new_register("sqlite"), new_register("postgresql")
    with source.opened():
        job = jobs.claim(jobs.enqueue("solve", Site.objects.get()).pk)
    assert (job.status, job.attempts) == (JobStatus.RUNNING, 1)
    with subprocess.Popen([*MANAGE, "backup", "-"], env=source.env, stdout=subprocess.PIPE) as out:
        subprocess.run([*MANAGE, "restore", "-"], env=target.env, stdin=out.stdout, check=True)
    assert out.returncode == 0
    with target.opened():
        job.refresh_from_db()
    assert (job.status, job.attempts, job.lease) == (JobStatus.QUEUED, 0, None)


def test_a_value_that_postgresql_cannot_hold_is_named(new_register, tmp_path):
    with new_register("sqlite").opened():
        Site.objects.update(name="x" * 201)
        run("backup", tmp_path / "long.zip")
    with new_register("postgresql").opened():
        message = refused("restore", tmp_path / "long.zip")
        assert "registry_site, line 1, column name" in message
        assert Site.objects.get().name == "Plant"
