"""These are refused before any database is opened: here none may be."""

import io
import random
import zipfile

import pytest

from registry.services.backup.archive import ArchiveReader
from registry.services.base.errors import Invalid
from tests.backup.helpers import members_of, packed, refused, run, with_manifest

SITES = "tables/registry_site.jsonl"


def manifest(change):
    return lambda members: packed(with_manifest(members, change))


def without(name):
    return lambda members: packed({key: members[key] for key in members if key != name})


def with_member(name, data=b"x"):
    return lambda members: packed(members | {name: data})


def twice(members):
    file = io.BytesIO(packed(members))
    with zipfile.ZipFile(file, "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr(SITES, members[SITES])
    return file.getvalue()


def with_table_named(name):
    def make(members):
        added = with_manifest(
            members, lambda m: m["tables"].update({name: m["tables"]["registry_site"]})
        )
        return packed(added | {f"tables/{name}.jsonl": members[SITES]})

    return make


CASES = {
    "empty": (lambda members: b"", "not a backup"),
    "text": (lambda members: b"code,name\n", "not a backup"),
    "another ZIP file": (without("manifest.json"), "not a backup"),
    "another manifest": (with_member("manifest.json", b'{"format": 3}'), "not a backup"),
    "a nested manifest": (with_member("manifest.json", b"[" * 100_000), "not a backup"),
    "a huge manifest": (with_member("manifest.json", b" " * 2**23 + b"{}"), "not a backup"),
    "cut short": (lambda members: packed(members)[:-100], "its end is missing"),
    "a table less": (without(SITES), f"'{SITES}' is missing"),
    "an altered table": (with_member(SITES, b"[]\n"), "does not match its checksum"),
    "a swollen table": (with_member(SITES, b"0" * 2**22), "does not match its checksum"),
    "a member twice": (twice, "does not belong"),
    "a name that climbs": (with_member("../../secret_key"), "'../../secret_key' does not belong"),
    "an absolute name": (with_member("/secret_key"), "does not belong"),
    "a name that drives a terminal": (with_member("\x1b[2J"), "'\\x1b[2J' does not belong"),
    "a table that climbs": (with_table_named("../x"), "does not fit its migrations"),
    "a table named in SQL": (with_table_named('x"; DROP TABLE y; --'), "does not fit"),
    "a column named in SQL": (
        manifest(lambda m: m["tables"]["registry_site"]["columns"].append('x") --')),
        "'registry_site' does not fit",
    ),
    "a count that is none": (manifest(lambda m: m.update(audit_entries=-1)), "'audit_entries'"),
    "no migrations": (manifest(lambda m: m["migrations"].clear()), "has gaps"),
    "a migration less": (
        manifest(lambda m: m["migrations"].remove(["registry", "0002_topics"])),
        "has gaps",
    ),
    "a newer schema": (
        manifest(lambda m: m["migrations"].append(["registry", "9999_later"])),
        "newer version of the register: this one does not know 'registry.9999_later'",
    ),
    "a newer format": (manifest(lambda m: m.update(format="bowtie-backup/2")), "newer version"),
}


@pytest.mark.parametrize("case", CASES)
def test_a_bad_archive_is_refused_with_its_cause(small_archive, tmp_path, case):
    make, cause = CASES[case]
    file = tmp_path / "bad.zip"
    file.write_bytes(make(members_of(small_archive)))
    assert cause in refused("restore", file, "--replace")


def test_what_is_no_file_is_refused(tmp_path):
    assert "No such file" in refused("restore", tmp_path / "absent.zip")
    assert "Is a directory" in refused("restore", tmp_path)


def test_an_archive_that_was_unpacked_and_packed_again_is_read(small_archive, tmp_path):
    members = dict(reversed(members_of(small_archive).items())) | {"tables/": b""}
    (tmp_path / "again.zip").write_bytes(packed(members, zipfile.ZIP_DEFLATED))
    assert "whole" in run("restore", tmp_path / "again.zip", "--check")


def test_an_altered_byte_is_noticed_or_changes_nothing(small_archive):
    whole, chance, noticed = small_archive.read_bytes(), random.Random(8), 0
    manifest = ArchiveReader(io.BytesIO(whole)).manifest
    for _ in range(60):
        data = bytearray(whole)
        data[chance.randrange(len(data))] ^= chance.randrange(1, 256)
        try:
            reader = ArchiveReader(io.BytesIO(data))
            reader.check()
        except Invalid:
            noticed += 1
        else:
            assert reader.manifest == manifest
            assert members_of(io.BytesIO(data)) == members_of(small_archive)
    assert noticed > 30
