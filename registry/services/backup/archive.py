"""The archive: a ZIP file with a manifest and one member of JSON lines for each table.

Nothing is ever extracted, so a member's name never becomes a path.
"""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Annotated, Any

from django.utils.translation import gettext as _
from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from registry.services.backup.schema import Migration
from registry.services.base.errors import Invalid

FORMAT = "bowtie-backup/1"
MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 4 * 2**20

_CHUNK_BYTES = 2**20
# What `zipfile` raises for altered headers, a password or an unknown kind of compression.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode

Count = Annotated[int, Field(ge=0, lt=2**63)]


class StoredTable(BaseModel):
    """`last_id` is the highest id ever given out, which may be that of a deleted row."""

    columns: list[str]
    rows: Count
    bytes: Count
    sha256: str
    last_id: Count


class Manifest(BaseModel):
    format: str
    created_at: AwareDatetime
    database: str
    audit_entries: Count
    audit_head: str
    migrations: list[Migration]
    tables: dict[str, StoredTable]


def member_name(table: str) -> str:
    return f"tables/{table}.jsonl"


def damaged(cause: str) -> Invalid:
    return Invalid(_("The archive is damaged or was altered: {cause}").format(cause=cause))


def new_archive(file: IO[bytes]) -> zipfile.ZipFile:
    return zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3)


def write_table(
    archive: zipfile.ZipFile, name: str, columns: list[str], rows: Iterable[list[Any]], last_id: int
) -> StoredTable:
    checksum, count, size = hashlib.sha256(), 0, 0
    with (
        archive.open(member_name(name), "w", force_zip64=True) as member,
        io.BufferedWriter(member, _CHUNK_BYTES) as buffered,
    ):
        for row in rows:
            line = f"{_encode(row)}\n".encode()
            checksum.update(line)
            count, size = count + 1, size + buffered.write(line)
    return StoredTable(
        columns=columns, rows=count, bytes=size, sha256=checksum.hexdigest(), last_id=last_id
    )


def is_archive(file: IO[bytes]) -> bool:
    """Whether the file is a backup, even a damaged one or one of another format version."""
    try:
        with zipfile.ZipFile(file) as archive:
            return (
                MANIFEST in archive.namelist()
                and member_name("registry_site") in archive.namelist()
            )
    except _ZIP_ERRORS:
        return False


class ArchiveReader:
    """An archive whose manifest has been read. `check` reads all the rest."""

    def __init__(self, file: IO[bytes]) -> None:
        try:
            self._zip = zipfile.ZipFile(file)
        except _ZIP_ERRORS:
            file.seek(0)
            if file.read(4) == b"PK\x03\x04":
                raise damaged(_("its end is missing or unreadable. Copy it again.")) from None
            raise _not_an_archive() from None
        self.manifest = self._read_manifest()

    def _read_manifest(self) -> Manifest:
        if MANIFEST not in self._zip.namelist():
            raise _not_an_archive()
        with self._open(MANIFEST) as member:
            text = member.read(MAX_MANIFEST_BYTES + 1)
        try:
            found = json.loads(text)["format"]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise _not_an_archive() from None
        if not str(found).startswith("bowtie-backup/"):
            raise _not_an_archive()
        if found != FORMAT:
            raise from_newer_version(found)
        try:
            return Manifest.model_validate_json(text)
        except ValidationError as error:
            problem = error.errors()[0]
            place = ".".join(map(str, problem["loc"]))
            raise damaged(f"{MANIFEST}: {place!r}: {problem['msg']}") from None

    def check(self) -> None:
        expected = {MANIFEST, *map(member_name, self.manifest.tables)}
        for name in self._zip.namelist():
            if name in expected:
                expected.remove(name)
            elif name != "tables/":  # what other programs add when they pack it again
                raise damaged(_("{name} does not belong in it.").format(name=repr(name[:100])))
        if expected:
            raise damaged(_("{name} is missing.").format(name=repr(min(expected))))
        for table in self.manifest.tables:
            for _chunk in self._checked(table, lines=False):
                pass

    def rows(self, table: str) -> Iterator[list[Any]]:
        width = len(self.manifest.tables[table].columns)
        for line in self._checked(table, lines=True):
            row = json.loads(line)
            if not isinstance(row, list) or len(row) != width:
                raise ValueError(_("The row does not have {count} values.").format(count=width))
            yield row

    def _checked(self, table: str, *, lines: bool) -> Iterator[bytes]:
        """Verifies the checksum on every read, since the file may change between reads."""
        stored, name = self.manifest.tables[table], member_name(table)
        checksum, count, size = hashlib.sha256(), 0, 0
        with self._open(name) as member:
            for piece in member if lines else iter(lambda: member.read(_CHUNK_BYTES), b""):
                checksum.update(piece)
                count, size = count + piece.count(b"\n"), size + len(piece)
                if size > stored.bytes:
                    break
                yield piece
        if (checksum.hexdigest(), count, size) != (stored.sha256, stored.rows, stored.bytes):
            raise damaged(_("{name} does not match its checksum.").format(name=repr(name)))

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            # Other kinds of compression are unpacked with no bound on memory.
            if self._zip.getinfo(name).compress_type > zipfile.ZIP_DEFLATED:
                raise zipfile.BadZipFile
            with io.BufferedReader(self._zip.open(name), _CHUNK_BYTES) as member:  # type: ignore[type-var]
                yield member
        except _ZIP_ERRORS:
            raise damaged(_("{name} cannot be read.").format(name=repr(name))) from None


def _not_an_archive() -> Invalid:
    return Invalid(_("This file is not a backup of a register."))


def from_newer_version(unknown: str) -> Invalid:
    message = _(
        "The archive was made by a newer version of the register: this one does not know {name}. "
        "Upgrade, then restore."
    )
    return Invalid(message.format(name=repr(unknown[:100])))
