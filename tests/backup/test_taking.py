import errno
import json
import stat
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from django.db import connection

from registry.models import Hazard, Job, Site
from registry.services.backup import archive
from registry.services.base import audit
from tests.backup.helpers import members_of, refused, run
from tests.registry.helpers import bowtie, store


def test_writers_go_on_during_a_backup_that_holds_one_moment(register, tmp_path, monkeypatch):
    write_table, written = archive.write_table, []

    def write_elsewhere(code):
        try:
            return store(bowtie(code))
        finally:
            connection.close()

    def after_a_write(target, name, *rest):
        if name in ("registry_auditentry", "registry_hazard", "registry_revision"):
            with ThreadPoolExecutor(1) as other:
                written.append(other.submit(write_elsewhere, name).result())
        return write_table(target, name, *rest)

    monkeypatch.setattr(archive, "write_table", after_a_write)
    (entries, head), hazards = audit.head(), Hazard.objects.count()
    run("backup", tmp_path / "busy.zip")
    manifest = json.loads(members_of(tmp_path / "busy.zip")["manifest.json"])
    assert Hazard.objects.count() == hazards + len(written) == hazards + 3
    assert manifest["tables"]["registry_hazard"]["rows"] == hazards
    assert manifest["tables"]["registry_auditentry"]["rows"] == entries
    assert run("restore", tmp_path / "busy.zip", "--replace", "--no-backup").split()[-1] == head


def test_a_table_is_never_in_memory_whole(register, tmp_path):
    site = Site.objects.first()
    Job.objects.bulk_create(Job(site=site, kind="large", error="x" * 2**18) for _ in range(100))
    run("backup", tmp_path / "large.zip")  # loads all that is loaded once
    tracemalloc.start()
    try:
        run("backup", tmp_path / "large.zip")
        with (tmp_path / "large.zip").open("rb") as file:
            assert (
                sum(len(str(r)) for r in archive.ArchiveReader(file).rows("registry_job"))
                > 25 * 2**20
            )
        assert tracemalloc.get_traced_memory()[1] < 12 * 2**20
    finally:
        tracemalloc.stop()
        Job.objects.filter(kind="large").delete()


def test_the_file_is_private_and_appears_whole_or_not_at_all(register, monkeypatch):
    path = Path(run("backup").splitlines()[-1])
    assert path.parent == register.folder / "backups"
    assert [stat.S_IMODE(p.stat().st_mode) for p in (path, path.parent)] == [0o600, 0o700]
    earlier, write_table = path.read_bytes(), archive.write_table

    def fill_the_disk(target, name, *rest):
        if name == "registry_site":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_table(target, name, *rest)

    monkeypatch.setattr(archive, "write_table", fill_the_disk)
    assert refused("backup", path) == f"Cannot write {path}: No space left on device."
    assert [*path.parent.iterdir()] == [path] and path.read_bytes() == earlier


def test_only_a_backup_is_overwritten(new_register, tmp_path):
    with new_register("sqlite").opened() as register:
        assert "is not a backup" in refused("backup", register.file)
        assert "No such file" in refused("backup", tmp_path / "absent" / "b.zip")
        first, second = (run("backup", tmp_path).splitlines()[-1] for _ in range(2))
        assert sorted(map(str, tmp_path.iterdir())) == sorted([first, second])


def test_a_database_without_a_register_gives_no_archive(new_register):
    with new_register("sqlite", migrated=False).opened() as empty:
        assert "holds no register" in refused("backup")
    empty.file.write_bytes(b"not a database" * 100)
    with empty.opened():
        assert "not a database" in refused("backup")
    assert not any((empty.folder / "backups").iterdir())
