"""Verifies the audit chain, and the revisions, matrices and attachments that it records.

It reads in short queries, so that memory stays small and writers on SQLite are not held up.
"""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import F, Max
from django.utils.translation import gettext as _

from registry.models import AuditEntry, Hazard, Revision, RiskMatrix, Site
from registry.models.audit import FIRST_PREVIOUS_HASH
from registry.models.reviews import Evidence, EvidenceContent
from registry.services.base.bulk import chunks, filter_in_chunks
from registry.text import digest

_REVISION_ACTIONS = ("hazard.created", "hazard.revised")
# The digest of each built-in matrix that a site may have started with.
FIRST_MATRICES = ("eff2741d804fbe51dd225e4ee0d1b8039c5515fc64e0b5558a2d0829c342e6e5",)
ENTRIES_PER_QUERY = 1000
REVISIONS_PER_QUERY = 20
MAX_LISTED_FAULTS = 100
# What a value of the wrong kind raises: SQLite lets any column hold anything.
_MALFORMED = (AttributeError, KeyError, TypeError, ValueError, OverflowError)


@dataclass
class AuditCheck:
    entries: int = 0
    revisions: int = 0
    head: str = FIRST_PREVIOUS_HASH
    faults: list[str] = field(default_factory=list)
    unlisted_faults: int = 0

    def add(self, fault: str) -> None:
        if len(self.faults) < MAX_LISTED_FAULTS:
            self.faults.append(fault)
        else:
            self.unlisted_faults += 1

    def report(self) -> list[str]:
        more = _("Further faults: {count}.").format(count=self.unlisted_faults)
        return [*self.faults, more] if self.unlisted_faults else self.faults


def verify_audit(*known_heads: str | None) -> AuditCheck:
    """A known head is the hash of any earlier last entry; without one a cut-off tail can pass."""
    result = AuditCheck()
    unseen_heads = set(known_heads) - {None, FIRST_PREVIOUS_HASH}
    records = _RecordChecker(result)
    previous = 0
    for entries in _pages(result):
        intact = []
        for entry in entries:
            _check_link(entry, previous, result)
            if _hash_of(entry) == entry.hash:
                intact.append(entry)
            else:
                result.add(_("Entry {number} was altered or moved.").format(number=entry.sequence))
            unseen_heads.discard(entry.hash)
            previous, result.head = entry.sequence, entry.hash
        result.entries += len(entries)
        records.check(intact)
    if unseen_heads:
        result.add(_("No entry has the given hash: the log was cut off or rewritten."))
    records.check_unlogged()
    return result


def _pages(result: AuditCheck) -> Iterator[list[AuditEntry]]:
    entries = rest = AuditEntry.objects.defer("search_text").order_by("sequence")
    try:
        while page := list(rest[:ENTRIES_PER_QUERY]):
            yield page
            rest = entries.filter(sequence__gt=page[-1].sequence)
    except ValueError as error:
        message = _("An entry after number {number} cannot be read: {cause}")
        result.add(message.format(number=result.entries, cause=error))


def _hash_of(row: AuditEntry | Revision) -> str | None:
    try:
        return row.compute_hash()
    except _MALFORMED:
        return None


def _check_link(entry: AuditEntry, previous: int, result: AuditCheck) -> None:
    if entry.sequence > previous + 1:
        message = _("Entries {first} to {last} are missing.")
        result.add(message.format(first=previous + 1, last=entry.sequence - 1))
    elif entry.sequence <= previous or entry.previous_hash != result.head:
        message = _("Entry {number} does not follow the entry before it.")
        result.add(message.format(number=entry.sequence))


class _RecordChecker:
    """Compares stored rows with their audit entries, and finds rows that have no entry."""

    def __init__(self, result: AuditCheck) -> None:
        self.result = result
        # Taken before the chain is read, so that writes made meanwhile raise no false alarm.
        self.revisions = set(Revision.objects.values_list("pk", flat=True))
        self.attachments = set(Evidence.objects.values_list("pk", flat=True))
        self.matrices = set(RiskMatrix.objects.values_list("site", "version"))

    def check(self, entries: list[AuditEntry]) -> None:
        revisions = []
        for entry in entries:
            try:
                if entry.action in _REVISION_ACTIONS:
                    after = entry.after
                    revisions.append((entry, int(after["revision"]), after["hash"]))
                elif entry.action == "matrix.changed":
                    self._check_matrix(entry)
                elif entry.action == "evidence.added":
                    self._check_attachment(entry.after)
            except _MALFORMED:
                message = _("Entry {number} was altered or moved.")
                self.result.add(message.format(number=entry.sequence))
        for chunk in chunks(revisions, REVISIONS_PER_QUERY):
            self._check_revisions(chunk)

    def _check_revisions(self, logged: Sequence[tuple[AuditEntry, int, str]]) -> None:
        wanted = {(entry.hazard_id, number) for entry, number, _hash in logged}
        near = Revision.objects.filter(
            hazard__in={key[0] for key in wanted}, number__in={key[1] for key in wanted}
        )
        ids = [row[0] for row in near.values_list("pk", "hazard", "number") if row[1:] in wanted]
        rows = Revision.objects.filter(pk__in=ids).annotate(code=F("hazard__code"))
        stored: dict[tuple[int | None, int], Any] = {(r.hazard_id, r.number): r for r in rows}
        self.revisions.difference_update(ids)
        self.result.revisions += len(logged)
        for entry, number, logged_hash in logged:
            names = {"number": number, "code": entry.object_id}
            if (row := stored.get((entry.hazard_id, number))) is None:
                self.result.add(_("Revision {number} of {code} is missing.").format(**names))
            elif row.code != entry.object_id or not _hash_of(row) == row.hash == logged_hash:
                self.result.add(_("Revision {number} of {code} was altered.").format(**names))

    def _check_matrix(self, entry: AuditEntry) -> None:
        version = entry.after["version"]
        self.matrices.discard((entry.site_id, version))
        stored = RiskMatrix.objects.filter(site=entry.site_id, version=version).first()
        if stored is None or _by_value(stored.definition) != _by_value(entry.after["definition"]):
            self._matrix_fault(version, entry.object_id)

    def _matrix_fault(self, version: int, site: str) -> None:
        message = _("Version {version} of the matrix of {site} was altered or removed.")
        self.result.add(message.format(version=version, site=site))

    def _check_attachment(self, logged: dict[str, Any]) -> None:
        self.attachments.discard(logged["id"])
        facts = {key: logged[key] for key in ("id", "name", "subject_type", "subject_id")}
        content = EvidenceContent.objects.filter(pk=logged["sha256"]).first()
        if not (
            content
            and hashlib.sha256(content.data).hexdigest() == content.sha256
            and Evidence.objects.filter(content=content, **facts).exists()
        ):
            self.result.add(_("Attachment {id} ({name}) was altered or removed.").format(**facts))

    def check_unlogged(self) -> None:
        names = Revision.objects.values_list("number", "hazard__code").order_by("pk")
        for number, code in filter_in_chunks(names, "pk", sorted(self.revisions)):
            message = _("Revision {number} of {code} has no sound audit entry.")
            self.result.add(message.format(number=number, code=code))
        for number in sorted(self.attachments):
            self.result.add(_("Attachment {id} has no sound audit entry.").format(id=number))
        # Only a site's first matrix has no entry of its own, and that is always the built-in one.
        for site in Site.objects.all():
            first = site.matrices.filter(version=1).first()
            if first is None or digest(first.definition) not in FIRST_MATRICES:
                self._matrix_fault(1, site.code)
            for version in sorted(v for key, v in self.matrices if key == site.pk and v != 1):
                self._matrix_fault(version, site.code)
        latest = Hazard.objects.annotate(last=Max("revisions__number", default=-1))
        for code in latest.exclude(last=F("revision_number")).values_list("code", flat=True):
            self.result.add(_("{code} does not show its latest revision.").format(code=code))


def _by_value(definition: Any) -> Any:
    """JSONB gives a large float back as an integer, which is no alteration."""
    return json.loads(json.dumps(definition), parse_int=float)
