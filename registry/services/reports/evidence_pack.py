"""A site's part of the audit chain for a range of days, with the files that it refers to."""

import io
import json
import re
import zipfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.db.models import Max, Min, OuterRef, Q, Subquery, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import AuditEntry, Revision
from registry.models.audit import FIRST_PREVIOUS_HASH
from registry.models.reviews import Evidence, EvidenceContent, Review
from registry.models.site_dates import day_end, day_start
from registry.reports import verify_pack
from registry.reports.blocks import Cell, cell, facts, paragraph, section, table
from registry.reports.pdf import write_pdf
from registry.services.base.errors import Invalid
from registry.services.reports import cells
from registry.services.reports.specs import ReportSpec
from registry.text import fold, to_json

MAX_ENTRIES = 300_000
MAX_MEGABYTES = 200
REPORT_MADE = "report.made"


class EvidencePack:
    solving = False

    def __init__(self, spec: ReportSpec) -> None:
        assert spec.days is not None
        self.site, self.days = spec.site, spec.days
        self.start, self.end = day_start(self.site, self.days[0]), day_end(self.site, self.days[1])
        self.within = AuditEntry.objects.filter(site=self.site, at__range=(self.start, self.end))
        # Making a pack is logged too, which must not outdate that pack.
        ends = self.within.aggregate(
            first=Min("sequence"), last=Max("sequence", filter=~Q(action=REPORT_MADE))
        )
        self.last_entry: int = ends["last"] or 0
        self.first_entry: int = ends["first"] if self.last_entry else 1
        files = Evidence.objects.filter(site=self.site)
        self.name = f"{self.site.code}-evidence-{self.days[0]}-{self.days[1]}.zip"
        withdrawn = files.exclude(withdrawn_at=None).count()
        self.inputs = [self.site.name, self.site.time_zone, withdrawn]
        size = files.filter(created_at__range=(self.start, self.end), withdrawn_at=None).aggregate(
            size=Sum("size", default=0)
        )["size"]
        if self.last_entry - self.first_entry >= MAX_ENTRIES or size > MAX_MEGABYTES * 2**20:
            message = _(
                "A pack holds at most {entries} entries and {size} MiB of attachments. "
                "Choose fewer days."
            )
            raise Invalid(message.format(entries=MAX_ENTRIES, size=MAX_MEGABYTES), "first_day")

    def write(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            _PackWriter(self, archive).pack()
        return buffer.getvalue()


class _PackWriter:
    def __init__(self, pack: EvidencePack, archive: zipfile.ZipFile) -> None:
        self.evidence, self.site, self.archive = pack, pack.site, archive
        self.files: dict[str, str] = {}
        self.revisions: set[tuple[int | None, int]] = set()
        self.approvals: dict[int, dict[str, Any]] = {}
        self.attached: set[int] = set()
        self.withdrawn: set[str] = set()
        self.shown = 0
        self.previous_hash = self.last_hash = FIRST_PREVIOUS_HASH

    def _add(self, name: str, data: str | bytes) -> None:
        data = data.encode() if isinstance(data, str) else data
        self.archive.writestr(name, data)
        self.files[name] = verify_pack.sha256(data)

    def pack(self) -> None:
        self._entries()
        approvals = self._approvals()
        revisions, attachments = self._revisions(), self._attachments()
        self._add("summary.pdf", self._summary(len(revisions), approvals, attachments))
        self._add("verify.py", Path(verify_pack.__file__).read_bytes())
        manifest = {
            "format": verify_pack.FORMAT,
            "site": self.site.code,
            "time_zone": self.site.time_zone,
            "first_day": self.evidence.days[0].isoformat(),
            "last_day": self.evidence.days[1].isoformat(),
            "made_at": _utc_text(timezone.now()),
            "first_entry": self.evidence.first_entry,
            "last_entry": self.evidence.last_entry,
            "previous_hash": self.previous_hash,
            "last_hash": self.last_hash,
            "revisions": revisions,
            "withdrawn": sorted(self.withdrawn),
            "files": self.files,
        }
        self.archive.writestr("manifest.json", _pretty_json(manifest))

    def _entries(self) -> None:
        lines = io.BytesIO()
        rows = AuditEntry.objects.filter(
            sequence__range=(self.evidence.first_entry, self.evidence.last_entry)
        )
        for entry in rows.order_by("sequence").defer("search_text").iterator(chunk_size=500):
            if not lines.tell():
                self.previous_hash = entry.previous_hash
            self.last_hash = entry.hash
            if entry.site_id == self.site.pk:
                data = {key: getattr(entry, key) for key in verify_pack.ENTRY_KEYS}
                data["at"] = _utc_text(entry.at)
                self._collect_references(entry, data)
            else:
                data = {"previous_hash": entry.previous_hash, "sequence": entry.sequence}
                data["withheld"] = True
            lines.write(to_json(data | {"hash": entry.hash}).encode() + b"\n")
        self._add("entries.jsonl", lines.getvalue())

    def _collect_references(self, entry: AuditEntry, data: dict[str, Any]) -> None:
        self.shown += 1
        if entry.action in ("hazard.created", "hazard.revised"):
            for side in filter(None, (entry.before, entry.after)):
                self.revisions.add((entry.hazard_id, side["revision"]))
        elif entry.action == "review.approved":
            self.revisions.add((entry.hazard_id, entry.after["revision"]))
            self.approvals[int(entry.object_id)] = verify_pack.approval_of(data)
        elif entry.action == "evidence.added":
            self.attached.add(int(entry.object_id))

    def _approvals(self) -> list[list[Cell]]:
        rows = []
        for pk, approval in self.approvals.items():
            review, folder = Review.objects.get(pk=pk), f"approvals/{pk}"
            assert review.result and review.current_result and review.matrix
            self._add(f"{folder}/approval.json", _pretty_json(approval))
            # Written as they were hashed.
            for name, data in (
                ("design-result", review.result.data),
                ("current-result", review.current_result.data),
                ("matrix", review.matrix.definition),
            ):
                self._add(f"{folder}/{name}.json", to_json(data, sort_keys=True))
            signed = Evidence.objects.on(review).filter(content__in=approval["signed"]["evidence"])
            self.attached.update(signed.values_list("pk", flat=True))
            revision = _("Revision {number}").format(number=review.revision_number)
            rows.append(
                [
                    cell(review.hazard.code, revision),
                    cells.approved_cell(review),
                    cell(approval["approved_by"], cells.moment(self.site, review.approved_at)),
                    folder,
                ]
            )
        return rows

    def _revisions(self) -> list[dict[str, Any]]:
        """Those that the entries name, and those in force as the first day began."""
        rows = Revision.objects.filter(hazard__site=self.site)
        earlier = rows.filter(created_at__lt=self.evidence.start, hazard=OuterRef("hazard"))
        in_force = rows.filter(number=Subquery(earlier.order_by("-number").values("number")[:1]))
        found = []
        for hazard, number in sorted(
            self.revisions | set(in_force.values_list("hazard", "number"))
        ):
            row = rows.select_related("hazard").filter(hazard=hazard, number=number).first()
            if row is None:
                continue  # for the verifier to report
            name = f"revisions/{_safe_file_name(row.hazard.code)}-{hazard}/r{number}.json"
            self._add(name, row.text)
            about = {key: getattr(row, key) for key in verify_pack.REVISION_KEYS if key != "text"}
            about |= {"created_at": _utc_text(row.created_at), "hash": row.hash}
            found.append({"file": name, "hazard": row.hazard.code} | about)
        return found

    def _attachments(self) -> list[list[Cell]]:
        rows = []
        for file in Evidence.objects.filter(site=self.site).order_by("id").iterator():
            if file.pk not in self.attached:
                continue
            place: Cell = cell(_("Withdrawn"), file.withdrawn_reason, tone="caution")
            if file.withdrawn_at:
                self.withdrawn.add(file.sha256)
            else:
                place = f"attachments/{file.subject_type}-{file.subject_id}/{file.pk}-"
                place += _safe_file_name(file.name)
                self._add(place, bytes(EvidenceContent.objects.get(pk=file.sha256).data))
            added = cell(file.author_name, cells.moment(self.site, file.created_at))
            rows.append([cell(file.name, file.description), added, place])
        return rows

    def _summary(
        self, revisions: int, approvals: list[list[Cell]], attachments: list[list[Cell]]
    ) -> bytes:
        pack, site = self.evidence, self.site
        withheld = pack.last_entry - pack.first_entry + 1 - self.shown
        how = _(
            "The script needs only Python 3.9 or later. It checks every entry's hash and link, and "
            "each file against the manifest and the entry that names it. Take HASH from the "
            "register's audit log, where the making of this pack is recorded, and not from "
            "whoever carried the pack: without it the check shows only that the pack agrees with "
            "itself. Entries of other sites and of accounts appear as hashes alone, so their "
            "content cannot be checked here."
        )
        blocks = [
            facts(
                (_("First day"), cells.day(pack.days[0])),
                (_("Last day"), cells.day(pack.days[1])),
                (_("Time zone"), site.time_zone),
                (_("Audit entries"), cell(self.shown, "entries.jsonl")),
                (_("Entries withheld"), str(withheld)),
                (_("Last entry"), pack.last_entry and cell(pack.last_entry, self.last_hash)),
                (_("Revisions"), cell(revisions, "revisions/")),
            ),
            *section(
                _("How to verify this pack"),
                [
                    paragraph(f"python3 verify.py {pack.name} --sha256 HASH", "strong"),
                    paragraph(how),
                ],
            ),
            *section(
                _("Approvals"),
                table(
                    [(_("Hazard"), 3), (_("Risk class"), 2), (_("Approved"), 3), (_("Folder"), 2)],
                    approvals,
                    empty=_("None in these days."),
                ),
            ),
            *section(
                _("Attachments"),
                table(
                    [(_("Name"), 3), (_("Added"), 2), (_("File"), 4)],
                    attachments,
                    empty=_("None in these days."),
                ),
            ),
        ]
        kind = _("Evidence pack")
        return write_pdf(kind, site.name, cells.footer(site, kind, site.code), blocks)


def _utc_text(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def _pretty_json(data: object) -> str:
    return json.dumps(data, ensure_ascii=False, indent=2) + "\n"


def _safe_file_name(name: str) -> str:
    """A name that every system unpacks as it is. A long one keeps its ending."""
    return re.sub(r"[^a-z0-9.-]+", "_", fold(name))[-80:].strip(".") or "_"
