"""A site's register as a workbook that can be edited and imported again."""

from collections.abc import Iterator
from datetime import date
from typing import Any, get_args

from django.db.models import F
from django.utils.translation import gettext as _

from registry.exchange.sheets_out.layout import (
    COLUMNS,
    ITEM_SHEETS,
    SEVERITY,
    RowValues,
    WorkbookSnapshot,
    snapshot_table,
)
from registry.exchange.sheets_out.writing import Table, Value, to_xlsx
from registry.formatting.dates import format_time
from registry.formatting.risk_classes import class_with_caveats
from registry.matrix import Matrix
from registry.models import (
    Area,
    Hazard,
    HazardStatus,
    OutcomeRisk,
    Revision,
    Site,
    SolveStatus,
    State,
    User,
)
from registry.models.actions.actions import Priority
from registry.models.risk import Assessment, Classed
from registry.models.site_dates import local_time, today_at
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, require
from solver.document import BarrierType
from solver.source import MAX_FILE_BYTES

MAX_HAZARDS = 2_000
MAX_ROWS = 100_000


def register_workbook(actor: Actor, site: Site, area: Area | None = None) -> bytes:
    """With all of the site's hazards and actions, or those of one area."""
    require(actor, Right.VIEW, site)
    if area and area.site_id != site.pk:
        raise Invalid(_("The area belongs to another site."), "area")
    matrix = site.current_matrix().matrix
    record = _record(site, area, matrix)
    sheets = [_table(record, name, matrix) for name in COLUMNS]
    content = to_xlsx([_about(site, area), *sheets, snapshot_table(record)])
    _check_size(len(content) <= MAX_FILE_BYTES)
    return content


def workbook_name(site: Site) -> str:
    return f"register-{site.code}-{today_at(site)}.xlsx"


def _check_size(fits: bool) -> None:
    if not fits:
        message = _(
            "A workbook holds at most {hazards} hazards, {rows} rows and {size} MB. "
            "Download one area at a time."
        )
        limits = {"hazards": MAX_HAZARDS, "rows": MAX_ROWS, "size": MAX_FILE_BYTES >> 20}
        raise Invalid(message.format(**limits), "area")


def _record(site: Site, area: Area | None, matrix: Matrix) -> WorkbookSnapshot:
    hazards = Hazard.objects.filter(site=site, **({"area": area} if area else {}))
    actions = site.actions.filter(hazard__area=area) if area else site.actions.all()
    reviews = site.reviews.filter(hazard__in=hazards)
    _check_size(hazards.count() <= MAX_HAZARDS and actions.count() + reviews.count() <= MAX_ROWS)
    latest = Revision.objects.filter(hazard__in=hazards, number=F("hazard__revision_number"))
    current = {"hazard__in": hazards, "state": State.CURRENT}
    risks = {risk.hazard_id: risk for risk in Assessment.objects.filter(**current)}
    outcomes = {(o.hazard_id, o.code): o for o in OutcomeRisk.objects.filter(**current)}
    categories = [category.code for category in matrix.categories]
    record = WorkbookSnapshot(site=site.code, categories=categories, documents={}, rows={})
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in COLUMNS}
    for revision in latest.select_related("hazard__area", "hazard__owner").order_by("hazard__code"):
        hazard, data = revision.hazard, revision.data
        record.documents[hazard.code] = data
        risk = risks.get(hazard.pk)
        risk = risk if risk and risk.revision_number == revision.number else None
        own = {"hazard": hazard.code, "revision": revision.number, **hazard_details(hazard)}
        top = (risk.top_frequency, risk.top_is_bound) if risk else (None, False)
        rows["Hazards"].append(data | own | _figures(risk, risk, *top, matrix))
        for name, item in _items(data):
            if name == "Outcomes":
                one = outcomes.get((hazard.pk, item["code"]))
                figure = (one.frequency, one.bound) if one else (None, False)
                item |= _figures(risk, one, *figure, matrix)
            rows[name].append(item)
    for action in actions.select_related("hazard", "owner").order_by("id"):
        rows["Actions"].append(action_row(action))
    listed = reviews.select_related("hazard", "assignee", "approved_by")
    for review in listed.order_by("hazard__code", "number"):
        people = {"assignee": _name(review.assignee), "approved_by": _name(review.approved_by)}
        day = review.approved_at and local_time(site, review.approved_at).date()
        own = {"hazard": review.hazard.code, "approved_on": day}
        rows["Reviews"].append(vars(review) | people | own)
    _check_size(sum(map(len, rows.values())) <= MAX_ROWS)
    for name, sheet_rows in rows.items():
        columns = [*record.columns(name), *(["created_at"] if name == "Actions" else [])]
        record.rows[name] = [
            {column: record_value(row.get(column)) for column in columns} for row in sheet_rows
        ]
    return record


def hazard_details(hazard: Hazard) -> dict[str, Any]:
    area = hazard.area and hazard.area.name
    return {"area": area, "owner": _name(hazard.owner), "status": hazard.status}


def action_row(action: Any) -> dict[str, Any]:
    hazard = action.hazard and action.hazard.code
    return {**vars(action), "hazard": hazard, "owner": _name(action.owner)}


def _name(user: User | None) -> str | None:
    return user.username if user else None


def _items(data: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for name in ITEM_SHEETS:
        for item in data.get(name.lower(), ()):
            hidden = [key for key, value in item.items() if value and key not in COLUMNS[name]]
            levels = {SEVERITY + key: level for key, level in item.get("severity", {}).items()}
            own = {
                "hazard": data["code"],
                "not_shown": hidden,
                "shared": item.get("shared") or None,
            }
            yield name, {"harmful": True} | item | levels | own


def _figures(
    risk: Assessment | None,
    classed: Classed | None,
    value: float | None,
    bound: bool,
    matrix: Matrix,
) -> dict[str, Any]:
    """Only a figure that is exact and up to date is a number."""
    if risk is None or risk.status != SolveStatus.SOLVED:
        status = str(SolveStatus(risk.status if risk else SolveStatus.PENDING).label)
        return {"current_class": status, "current_frequency": status}
    label = class_with_caveats(classed, matrix).label if classed else _("unknown")
    figure = _("unknown") if value is None else f"≤ {value!r}" if bound else value
    return {"current_class": label, "current_frequency": figure}


def record_value(value: Any) -> str | float | None:
    """The value in the form that the workbook's hidden sheet stores."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return float(value)
    return ("; ".join(value) if isinstance(value, list) else str(value or "")) or None


def _table(record: WorkbookSnapshot, name: str, matrix: Matrix) -> Table:
    def cell(row: RowValues, column: str) -> Value:
        is_day = column in ("due_date", "approved_on") and row[column]
        return date.fromisoformat(str(row[column])) if is_day else row[column]

    kinds = record.columns(name)
    levels = [level.code for level in matrix.severities]
    choices = {
        "type": list(get_args(BarrierType)),
        "harmful": ["yes", "no"],
        "priority": Priority.values,
        "likelihood": [level.code for level in matrix.likelihoods],
        "status": HazardStatus.values if name == "Hazards" else [],
        **{SEVERITY + category: levels for category in record.categories},
    }
    return Table(
        name,
        list(kinds),
        [[cell(row, column) for column in kinds] for row in record.rows[name]],
        shaded=[
            c for c, kind in kinds.items() if kind == "fixed" or c == "id" or name == "Reviews"
        ],
        texts=["hazard", "code", *(c for c, kind in kinds.items() if kind in ("text", "codes"))],
        choices=choices,
    )


def _about(site: Site, area: Area | None) -> Table:
    now = local_time(site)
    lines = [
        " · ".join([site.name, *([area.name] if area else []), format_time(now)]),
        _(
            "Edit the white cells and import the file again. Only the cells that you change are "
            "applied. Grey cells are read-only, and do not follow your edits."
        ),
        _(
            "Add a row for a new hazard, threat, barrier, outcome or action. Deleting the row of a "
            "threat, barrier or outcome removes it from its bow-tie. Rows may be sorted."
        ),
        _(
            "Frequencies are per year. An empty cell is not given, which is not zero. Gates, "
            "events and event trees are kept in the hidden sheet Logic: leave it in place."
        ),
    ]
    return Table("About", [_("Register workbook")], [[line] for line in lines], prose=True)
