"""Checks the audit chain, and the revisions and matrices that it vouches for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.db.models import F, Max
from django.utils.translation import gettext as _

from registry.models import AuditEntry, Hazard, Revision, RiskMatrix, Site
from registry.models.audit import FIRST_PREVIOUS_HASH
from registry.text import digest

_REVISION_ACTIONS = ("hazard.created", "hazard.revised")
# The digest of each built-in matrix that a site may have started with.
FIRST_MATRICES = ("eff2741d804fbe51dd225e4ee0d1b8039c5515fc64e0b5558a2d0829c342e6e5",)


@dataclass
class Verdict:
    entries: int = 0
    revisions: int = 0
    head: str = FIRST_PREVIOUS_HASH
    faults: list[str] = field(default_factory=list)


def verify_audit(known_head: str | None = None) -> Verdict:
    """`known_head` is the hash of any earlier last entry; without it a cut-off tail can pass."""
    verdict = Verdict()
    # Taken before the chain is read, so that writes made meanwhile raise no false alarm.
    earlier = set(Revision.objects.values_list("hazard", "number"))
    matrices = set(RiskMatrix.objects.values_list("site", "version"))
    vouched: dict[tuple[int | None, int], tuple[str, str]] = {}
    head_seen = known_head in (None, FIRST_PREVIOUS_HASH)
    previous = 0
    for entry in AuditEntry.objects.order_by("sequence").iterator(chunk_size=1000):
        intact = entry.hash == entry.compute_hash()
        verdict.faults += _link_faults(entry, intact, previous, verdict.head)
        if intact and entry.action in _REVISION_ACTIONS:
            after = entry.after
            vouched[entry.hazard_id, after["revision"]] = (entry.object_id, after["hash"])
        if intact and entry.action == "matrix.changed":
            verdict.faults += _matrix_faults(entry)
            matrices.discard((entry.site_id, entry.after["version"]))
        head_seen = head_seen or entry.hash == known_head
        previous, verdict.head = entry.sequence, entry.hash
        verdict.entries += 1
    if not head_seen:
        verdict.faults.append(_("No entry has the given hash: the log was cut off or rewritten."))
    verdict.revisions = len(vouched)
    verdict.faults += _unlogged_matrix_faults(matrices)
    verdict.faults += _revision_faults(vouched, earlier)
    return verdict


def _link_faults(entry: AuditEntry, intact: bool, previous: int, head: str) -> Iterator[str]:
    if entry.sequence != previous + 1:
        yield _("Entries {first} to {last} are missing.").format(
            first=previous + 1, last=entry.sequence - 1
        )
    elif entry.previous_hash != head:
        yield _("Entry {number} does not follow the entry before it.").format(number=entry.sequence)
    if not intact:
        yield _("Entry {number} was altered or moved.").format(number=entry.sequence)


def _matrix_faults(entry: AuditEntry) -> Iterator[str]:
    version = entry.after["version"]
    stored = RiskMatrix.objects.filter(site=entry.site_id, version=version).first()
    if stored is None or digest(stored.definition) != entry.after["hash"]:
        yield _("Version {version} of the matrix of {site} was altered or removed.").format(
            version=version, site=entry.object_id
        )


def _unlogged_matrix_faults(unlogged: set[tuple[Any, int]]) -> Iterator[str]:
    """Only a site's first matrix has no entry of its own, and that is always the built-in one."""
    for site in Site.objects.prefetch_related("matrices"):
        stored = {row.version: digest(row.definition) for row in site.matrices.all()}
        faulty = {version for version in stored if version > 1 and (site.pk, version) in unlogged}
        for version in sorted(faulty | ({1} if stored.get(1) not in FIRST_MATRICES else set())):
            yield _("Version {version} of the matrix of {site} was altered or removed.").format(
                version=version, site=site.code
            )


def _revision_faults(
    vouched: dict[tuple[int | None, int], tuple[str, str]], earlier: set[tuple[int, int]]
) -> Iterator[str]:
    revisions = Revision.objects.annotate(code=F("hazard__code")).order_by("id")
    for revision in revisions.iterator(chunk_size=50):
        key = (revision.hazard_id, revision.number)
        names = {"number": revision.number, "code": revision.code}
        if expected := vouched.pop(key, None):
            if expected != (revision.code, revision.compute_hash()) or expected[1] != revision.hash:
                yield _("Revision {number} of {code} was altered.").format(**names)
        elif key in earlier:
            yield _("Revision {number} of {code} has no sound audit entry.").format(**names)
    for (_hazard, number), (code, _hash) in vouched.items():
        yield _("Revision {number} of {code} is missing.").format(number=number, code=code)
    for hazard in Hazard.objects.annotate(last=Max("revisions__number")).exclude(
        last=F("revision_number")
    ):
        yield _("{code} does not show its latest revision.").format(code=hazard.code)
