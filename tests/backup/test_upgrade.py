"""The launcher's first step. tests/compatibility takes released registers through it."""

import json
import re

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

import solver
from bowtie.launcher.prepare import prepare_register
from registry.models import Hazard
from registry.services.backup import occupancy, schema
from registry.services.core import solve_handlers
from registry.services.jobs.runner import drain
from tests.backup.helpers import members_of, refused, run


def make_older():
    connection.cursor().execute("DROP TABLE django_session")
    MigrationRecorder(connection).record_unapplied("sessions", "0001_initial")


def test_a_register_is_migrated_only_after_a_backup(register, capsys):
    make_older()
    backups = register.folder / "backups"
    backups.write_text("in the way")
    assert "the database was left as it is" in refused("upgrade")
    assert schema.pending_migrations() == [("sessions", "0001_initial")]

    backups.unlink()
    run("upgrade")
    [archive] = backups.iterdir()
    assert re.search("backed up in (.*)", capsys.readouterr().out)[1] == str(archive)
    assert "django_session" not in json.loads(members_of(archive)["manifest.json"])["tables"]
    assert schema.pending_migrations() == []


def test_an_upgrade_leaves_no_figure_of_an_earlier_solver_on_show(register, monkeypatch):
    drain()
    assert Hazard.objects.filter(solve_status="solved").count() > 1
    monkeypatch.setattr(solver, "SOLVER_VERSION", "next")
    monkeypatch.setattr(solve_handlers, "_REASSESS_CHUNK_SIZE", 1)
    monkeypatch.setattr(solve_handlers, "_REASSESS_SECONDS", 0)
    run("upgrade")
    assert set(Hazard.objects.values_list("solve_status", "top_frequency")) == {("pending", None)}


def test_a_start_with_nothing_to_migrate_takes_no_backup_and_bars_a_restore(
    new_register, small_archive
):
    occupancy.mark_as_running.cache_clear()
    with new_register("sqlite").opened() as started:
        prepare_register(demo=False)
        with occupancy.mark_as_running():
            assert "is running" in refused("restore", small_archive, "--replace")
    occupancy.mark_as_running.cache_clear()
    assert not (started.folder / "backups").exists()


def test_a_database_of_a_newer_version_is_not_run_or_backed_up(new_register, small_archive):
    with new_register("sqlite").opened():
        run("create_admin")
        MigrationRecorder(connection).record_applied("registry", "9999_later")
        assert "newer version" in refused("backup")
        assert "(registry.9999_later). Run that version" in refused("upgrade")
        assert "--no-backup" in refused("restore", small_archive, "--replace")
