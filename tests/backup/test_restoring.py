import fcntl
import re
import threading
from contextlib import contextmanager

import pytest
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from registry.models import Area, AuditEntry, PeriodicRun, Site
from registry.services.backup import occupancy
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from tests.backup.helpers import contents, members_of, packed, refused, run, with_table

REPLACE = ("--replace", "--no-backup")


def test_data_is_replaced_only_when_asked_and_is_backed_up_first(register, small_archive):
    later = sites.create_area(SYSTEM, Site.objects.first(), name="Added later")
    assert "--replace" in refused("restore", small_archive)
    assert "whole" in run("restore", small_archive, "--check")
    assert Area.objects.filter(pk=later.pk).exists()
    kept = re.search("backed up in (.*)", run("restore", small_archive, "--replace"))[1]
    assert b"Added later" in members_of(kept)["tables/registry_area.jsonl"]
    assert not Area.objects.filter(pk=later.pk).exists()
    assert sites.create_area(SYSTEM, Site.objects.first(), name="After").pk > later.pk


def test_a_restore_that_fails_late_changes_nothing(register, small_archive, tmp_path):
    members, file = members_of(small_archive), tmp_path / "altered.zip"
    sites.create_area(SYSTEM, Site.objects.first(), name="Kept")
    before = contents()
    for table, change, expected in [
        ("registry_webhook", lambda data: data + b"[1]\n", "registry_webhook: Row 2"),
        ("registry_area", lambda data: b"", "area"),  # which hazards refer to
        ("registry_auditentry", lambda data: data.replace(b"quay study", b"x"), "was altered"),
    ]:
        file.write_bytes(packed(with_table(members, table, change)))
        assert expected in refused("restore", file, *REPLACE)
    assert "cut off" in refused("restore", small_archive, *REPLACE, "--head", "f" * 64)
    assert contents() == before
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        AuditEntry.objects.all().delete()
    assert "log is broken" in run("restore", file, *REPLACE, "--accept-broken-audit")
    assert AuditEntry.objects.filter(reason="x").exists()


@contextmanager
def a_worker_started_by_hand():
    """All that shows of it: a connection, and the schedule's trace."""
    started, stop = threading.Event(), threading.Event()

    def tick():
        while not stop.wait(0.1):
            PeriodicRun.objects.update_or_create(name="t", defaults={"started_at": timezone.now()})
            started.set()
        PeriodicRun.objects.all().delete()
        connection.close()

    thread = threading.Thread(target=tick)
    thread.start()
    try:
        assert started.wait(60)
        yield
    finally:
        stop.set()
        thread.join()


def test_a_running_register_is_not_restored(register, small_archive, monkeypatch):
    monkeypatch.setattr(occupancy, "LINGER_SECONDS", 0.2)
    with occupancy.mark_as_running.__wrapped__():
        assert "is running" in refused("restore", small_archive, *REPLACE)
    with a_worker_started_by_hand():
        assert "is running" in refused("restore", small_archive, *REPLACE)


def test_the_launcher_cannot_start_during_a_restore(register):
    with (
        occupancy.exclusive_access(),
        (register.folder / "running.lock").open() as lock,
        pytest.raises(BlockingIOError),
    ):
        fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
