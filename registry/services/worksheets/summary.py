"""What an import gives, as JSON data: for the preview, the API and the record."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from registry.exchange.worksheets.cells import Place, column_letter, text_of
from registry.exchange.worksheets.reading import Reading
from registry.exchange.worksheets.report import Remark
from registry.exchange.worksheets.tables import SourceTable
from registry.formatting.changes import describe_changes
from registry.services.worksheets.plan import Plan, PlannedHazard
from registry.services.worksheets.storing import Extras
from solver import Problem
from solver.errors import MAX_PROBLEMS

# Counts cover everything, and so do the lists of hazards and of what was not used.
MAX_SHOWN = 200
MAX_DIFFERENCES = 50
_MAX_SAMPLES = 3


def summarise(reading: Reading, plan: Plan, extras: Extras) -> dict[str, Any]:
    report, bowties = reading.report, reading.bowties
    changes = Counter(one.change for one in plan.hazards)
    in_order = sorted(plan.hazards, key=lambda one: one.change != "revised")
    shown = {one.document.code for one in in_order[:MAX_SHOWN]}
    new_actions = {id(action) for action in extras.actions.values()}
    workbook_rows = reading.workbook.row_count if reading.workbook else 0
    return {
        "counts": {
            "rows": len(reading.rows) + len(reading.equipment) + workbook_rows,
            **{change: changes[change] for change in ("created", "revised", "unchanged")},
            "actions": len(extras.actions) + plan.new_actions,
            "equipment": len(extras.equipment),
            "shared_items": len(plan.items),
        },
        "problems": problems_data(report.problems),
        "conflicts": problems_data(plan.conflicts),
        "open_options": sorted(report.open_options | plan.open_options),
        "tables": [_table(table) for table in reading.tables],
        "sheets": [sheet.name for sheet in reading.sheets if sheet.name],
        "hazards": [_hazard(one, one.document.code in shown) for one in plan.hazards],
        "followers": sorted(plan.followers),
        "missing": plan.missing,
        "actions": [
            {
                "title": action.recommendation.text[:1000],
                "hazard": action.hazard or None,
                "owner": action.recommendation.owner,
                "due": str(action.recommendation.due or action.recommendation.due_text),
                "new": id(action) in new_actions,
            }
            for action in bowties.actions[:MAX_SHOWN]
        ],
        "equipment": [
            {"tag": row.tag, "name": row.name, "area": row.area, "item": row.item}
            for row in reading.equipment[:MAX_SHOWN]
        ],
        "offers": [
            {"name": offer.name, "hazards": len(offer.hazards), "shared": offer.shared}
            for offer in sorted(bowties.offers, key=lambda one: -len(one.hazards))[:MAX_SHOWN]
        ],
        "severities": sorted(bowties.severities.items())[:MAX_DIFFERENCES],
        "likelihoods": sorted(bowties.likelihoods.items())[:MAX_DIFFERENCES],
        "notes": _remarks(report.notes),
        "unused": _remarks(sorted(report.unused, key=lambda remark: remark.place)),
        "fingerprint": plan.fingerprint,
    }


def problems_data(problems: list[Problem]) -> list[dict[str, str]]:
    return [asdict(problem) for problem in problems[:MAX_PROBLEMS]]


def problems_in(summary: dict[str, Any]) -> list[Problem]:
    return [Problem(**one) for key in ("problems", "conflicts") for one in summary.get(key, ())]


def _remarks(remarks: Iterable[Remark]) -> list[list[Any]]:
    return [[list(remark.place), remark.key, remark.values] for remark in remarks]


def remarks_in(data: Iterable[list[Any]]) -> list[Remark]:
    return [Remark(Place(*place), key, values) for place, key, values in data]


def _table(table: SourceTable) -> dict[str, Any]:
    columns = [
        {
            "letter": column_letter(column.number),
            "heading": column.title,
            "field": column.field,
            "chosen": column.chosen,
            "unit": column.unit,
            "samples": [*dict.fromkeys(text_of(v)[:80] for v in table.values(column, 20))][
                :_MAX_SAMPLES
            ],
        }
        for column in table.columns
    ]
    return {
        "file": table.sheet.file,
        "sheet": table.sheet.name,
        "header_row": table.header_row,
        "kind": table.kind or None,
        "rows": len(table.rows),
        "columns": [column for column in columns if column["heading"] or column["samples"]],
    }


def _hazard(one: PlannedHazard, in_full: bool) -> dict[str, Any]:
    document, place = one.document, one.bowtie.place
    data: dict[str, Any] = {
        "code": document.code,
        "name": document.name,
        "top_event": document.top_event,
        "change": one.change,
        "revision": (one.previous.number if one.previous else 0) + (one.change != "unchanged"),
        "threats": len(document.threats),
        "barriers": len(document.barriers),
        "outcomes": len(document.outcomes),
        "sheet": place.sheet,
        "row": place.row or None,
    }
    if in_full:
        data["document"] = document.to_data()
    if one.previous and one.change == "revised":
        texts = [change.text for change in describe_changes(one.previous.document, document)]
        data["differences"] = texts[:MAX_DIFFERENCES]
        data["difference_count"] = len(texts)
    return data
