"""Rows to bow-ties and actions."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from registry.exchange.worksheets import vocabulary
from registry.exchange.worksheets.barriers import Barriers, SharingCandidate, name_fields
from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.levels import Levels
from registry.exchange.worksheets.logic import LogicBuilder, disambiguate_layers
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.records import Entry, Recommendation, WorksheetRow
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.texts import key_of, phrases, slug
from registry.matrix import Matrix, default_matrix
from solver import Document, DocumentError, parse_document
from solver.document import FORMAT

_CLOSED = phrases(vocabulary.CLOSED)


@dataclass
class Bowtie:
    """`places` has the rows behind each item, by its code, and behind the hazard under ''."""

    document: Document
    places: dict[str, list[Place]]
    rows: list[WorksheetRow]

    @property
    def place(self) -> Place:
        return self.places[""][0]

    def first(self, name: str) -> object:
        """The first `area`, `owner` or `review` that any of its rows has."""
        return next(filter(None, (getattr(row, name) for row in self.rows)), None)


@dataclass
class ImportedAction:
    """`hazard` is a code, or '' if the recommendation's row gave no bow-tie."""

    hazard: str
    recommendation: Recommendation
    row: WorksheetRow


@dataclass
class Bowties:
    """`severities` and `likelihoods` have each text met, with its matrix level or None."""

    hazards: list[Bowtie] = field(default_factory=list)
    actions: list[ImportedAction] = field(default_factory=list)
    offers: list[SharingCandidate] = field(default_factory=list)
    severities: dict[str, str | None] = field(default_factory=dict)
    likelihoods: dict[str, str | None] = field(default_factory=dict)


def build_bowties(
    rows: Iterable[WorksheetRow],
    report: Report,
    options: Options | None = None,
    matrix: Matrix | None = None,
) -> Bowties:
    """One bow-tie for each node and event. They are of no use if `report` has problems."""
    options = options or Options()
    rows = list(rows)
    groups = _by_hazard(rows, options, report)
    barriers = Barriers(options, report)
    levels = Levels(matrix or default_matrix(), options, report)
    for code, group_rows in groups.items():
        disambiguate_layers(group_rows)
        for row in group_rows:
            for entry in (*(row.safeguards or ()), *(row.mitigations or ())):
                barriers.add(code, entry)
    barriers.group_mentions()
    result = Bowties(severities=levels.severities.seen, likelihoods=levels.likelihoods.seen)
    for code, group_rows in groups.items():
        logic, first = LogicBuilder(code, barriers, levels, options, report), group_rows[0]
        data = {
            "format": FORMAT,
            "code": code,
            "name": name_fields(_name(first))["name"],
            "top_event": name_fields(first.event)["name"],
            **({"description": text} if (text := _description(group_rows)) else {}),
            **logic.lists(group_rows),
        }
        places = {"": [row.place for row in group_rows], **logic.places}
        try:
            result.hazards.append(Bowtie(parse_document(data, check=False), places, group_rows))
        except DocumentError as error:
            for problem in error.problems:
                report.refuse(first.place, problem.message)
    result.actions = _actions(rows, groups, report)
    result.offers = [offer for offer in barriers.offers.values() if len(offer.hazards) > 1]
    return result


def _name(row: WorksheetRow) -> str:
    return row.node or (row.event if row.kind == "register" else row.area or row.event)


def _description(rows: list[WorksheetRow]) -> str:
    lines = [row.intent for row in rows] + [row.comment for row in rows]
    return "\n".join(dict.fromkeys(filter(None, lines)))[:10_000]


def _by_hazard(
    rows: list[WorksheetRow], options: Options, report: Report
) -> dict[str, list[WorksheetRow]]:
    """Group the rows by hazard code. Codes come from the text, so sorting keeps them."""
    events: dict[str, set[str]] = {}
    areas: dict[tuple[str, str], set[str]] = {}
    for row in rows:
        if row.kind == "register" and row.reference and row.event:
            events.setdefault(slug(row.reference), set()).add(key_of(row.event))
        areas.setdefault((key_of(row.node), key_of(row.event)), set()).add(key_of(row.area))
    groups: dict[str, list[WorksheetRow]] = {}
    for row in (row for row in rows if row.event):
        parts = [row.node or row.area, row.event]
        if row.node and len(areas[key_of(row.node), key_of(row.event)] - {""}) > 1:
            parts[0] = f"{row.area} {row.node}"
        # A bare number is a row's position, which sorting changes.
        if row.kind == "register" and any(map(str.isalpha, row.reference)):
            parts = [row.reference]
            if len(events[slug(row.reference)]) > 1:
                parts.append(row.event)
                report.note(row.place, "reference_reused", text=row.reference[:80])
        code = ".".join(slug(part, 38) for part in parts if part)
        groups.setdefault(f"{options.prefix}.{code}" if options.prefix else code, []).append(row)
    kept: dict[str, list[WorksheetRow]] = {}
    for code, group_rows in groups.items():
        if group_rows[0].kind == "register" and not any(row.causes for row in group_rows):
            group_rows[0].causes = [Entry(group_rows[0].event, None, group_rows[0].place)]
        has_cause = any(row.causes for row in group_rows)
        for row in group_rows:
            if row.causes or (has_cause and row.consequences and row.kind == "bowtie"):
                kept.setdefault(code, []).append(row)
            else:
                report.skip(row.place, "no_cause")
    return kept


def _actions(
    rows: list[WorksheetRow], groups: dict[str, list[WorksheetRow]], report: Report
) -> list[ImportedAction]:
    hazards = {id(row): code for code, group_rows in groups.items() for row in group_rows}
    by_event = {(key_of(r[0].node), key_of(r[0].event)): code for code, r in groups.items()}
    actions: dict[tuple[str, str], ImportedAction] = {}
    for row in rows:
        for each in row.recommendations:
            hazard = hazards.get(id(row)) or by_event.get((key_of(row.node), key_of(row.event)), "")
            if key_of(each.status) in _CLOSED:
                report.skip(row.place, "closed_action", text=each.status)
            else:
                actions.setdefault((hazard, key_of(each.text)), ImportedAction(hazard, each, row))
    return list(actions.values())
