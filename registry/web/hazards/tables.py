"""The rows of a hazard's tables, from its document and its result. No result, no figures."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext as _

import solver
from registry.formatting.labels import ANSWERS, BARRIER_TYPES
from registry.formatting.names import Names
from registry.web.common.capped import MAX_ROWS, Capped
from solver.document import Barrier, Document
from solver.result import CutSets, Importance, Result, Step, Target, Uncertainty

MAX_NAMES = 24


TableRow = dict[str, Any]


def share(part: float | None, whole: float | None) -> float | None:
    return part / whole if part is not None and whole else None


def by_code(parts: Iterable[Any]) -> dict[str, Any]:
    return {part["code"]: part for part in parts}


def named(codes: Sequence[str], names: Names) -> Capped:
    rows = [{"code": code, "name": names.of(code)} for code in codes[:MAX_NAMES]]
    return Capped(rows, len(codes))


def threat_rows(document: Document, result: Result | None, names: Names) -> Capped:
    figures = by_code(result["threats"] if result else [])
    values = solver.point_values(document)
    rows = [
        {
            "threat": threat,
            "value": values.get(threat.occurs_when or threat.code),
            "cause": threat.occurs_when and names.of(threat.occurs_when),
            "conditions": named(threat.conditions, names),
            "barriers": named(threat.barriers, names),
            "figure": figures.get(threat.code),
            "present": result is not None and threat.code in result["threats_present"],
        }
        for threat in document.threats[:MAX_ROWS]
    ]
    return Capped(rows, len(document.threats))


def barrier_rows(document: Document, result: Result | None, names: Names) -> Capped:
    figures = by_code(result["barriers"] if result else [])
    rows = [
        {
            "barrier": barrier,
            "type": BARRIER_TYPES.get(barrier.type or "", ""),
            "factors": _factors(barrier, names),
            "no_credit": barrier.pfd is None and barrier.fails_when is None,
            "figure": figures.get(barrier.code),
        }
        for barrier in document.barriers[:MAX_ROWS]
    ]
    return Capped(rows, len(document.barriers))


def _factors(barrier: Barrier, names: Names) -> list[TableRow]:
    return [
        {"factor": factor, "controls": ", ".join(map(names.of, factor.controls))}
        for factor in barrier.degradation
    ]


def event_rows(document: Document) -> Capped:
    values = solver.point_values(document)
    rows = [
        {"event": event, "value": values.get(event.code)} for event in document.events[:MAX_ROWS]
    ]
    return Capped(rows, len(document.events))


def safety_function_rows(result: Result | None, names: Names) -> Capped:
    functions = result["safety_functions"] if result else []
    rows = [{**entry, "item": names.items[entry["code"]]} for entry in functions[:MAX_ROWS]]
    return Capped(rows, len(functions))


def sequence_rows(result: Result, names: Names) -> Capped:
    """In the order of the tree; or, if they are too many to show, the largest."""
    numbered = list(enumerate(result["sequences"], 1))
    if len(numbered) > MAX_ROWS:
        numbered.sort(key=lambda entry: -_size(entry[1]))
    rows = [
        {
            "number": number,
            "outcome": names.items[sequence["outcome"]],
            "steps": [_step(step, names) for step in sequence["path"]],
            "figure": sequence,
            "share": share(sequence["value"], result["top"]["value"]),
        }
        for number, sequence in numbered[:MAX_ROWS]
    ]
    return Capped(rows, len(numbered))


def _size(figure: Any) -> float:
    return float(figure["value"] or figure.get("bounds", {}).get("upper", 0))


def _step(step: Step, names: Names) -> TableRow:
    state = ANSWERS.get(step["state"], step["state"])
    return {"name": names.of(step["code"]), "state": state, "failed": step["state"] == "fails"}


def cut_set_rows(target: Target, names: Names, limit: int = MAX_ROWS) -> Capped:
    cut_sets = target["cut_sets"]
    rows = [
        {
            "events": named(cut_set["events"], names),
            "codes": json.dumps(cut_set["events"]),
            "value": cut_set["value"],
            "share": share(cut_set["value"], target["value"]),
        }
        for cut_set in cut_sets["largest"][:limit]
    ]
    return Capped(rows, cut_sets["count"])


def order_rows(cut_sets: CutSets) -> Capped:
    counts = sorted((int(order), count) for order, count in cut_sets["by_order"].items())
    rows = [
        {"order": order, "count": count, "share": count / cut_sets["count"]}
        for order, count in counts[:MAX_NAMES]
    ]
    return Capped(rows, len(counts))


def approximation_rows(target: Target, basis: str) -> list[TableRow]:
    def row(label: str, value: float | None, applies: bool = True) -> TableRow:
        ratio = share(value, target["value"])
        error = None if ratio is None else round(ratio - 1, 12)
        under = error is not None and error < 0
        size = None if error is None else abs(error)
        return {"label": label, "value": value, "applies": applies, "error": size, "under": under}

    bound = target["cut_sets"]["min_cut_upper_bound"]
    return [
        row(_("Rare-event sum"), target["cut_sets"]["rare_event"]),
        row(_("Min-cut upper bound"), bound, applies=bound is not None or basis == "probability"),
    ]


IMPORTANCE_MEASURES = ("fussell_vesely", "birnbaum", "raw", "rrw", "cut_set_share", "structural")


def importance_rows(
    entries: Sequence[Importance],
    names: Names,
    measure: str = "fussell_vesely",
    limit: int = MAX_ROWS,
) -> Capped:
    """Largest first by the measure, then by structure, which needs no numbers."""

    def size(entry: Any) -> tuple[bool, float, float]:
        value = float("inf") if measure == "rrw" and entry["rrw_infinite"] else entry.get(measure)
        return value is not None, value or 0, entry.get("structural", 0)

    rows = [
        {**dict.fromkeys(IMPORTANCE_MEASURES), **entry, "name": names.of(entry["code"])}
        for entry in sorted(entries, key=size, reverse=True)[:limit]
    ]
    return Capped(rows, len(entries))


def warning_rows(result: Result | Uncertainty, names: Names, limit: int = MAX_ROWS) -> Capped:
    rows = [
        {"text": names.warning(warning, result["basis"]), "codes": warning["codes"]}
        for warning in result["warnings"][:limit]
    ]
    return Capped(rows, len(result["warnings"]))


def independence_rows(result: Result, document: Document, names: Names) -> Capped:
    """The targets for which multiplying the barriers as if independent gives another figure."""
    targets: list[tuple[str, Target]] = [(document.top_event, result["top"])]
    targets += [(names.of(outcome["code"]), outcome) for outcome in result["outcomes"]]
    rows = [
        {"name": name, "target": target, "ratio": share(target["value"], independent)}
        for name, target in targets
        if (independent := target.get("independent_value")) is not None
    ]
    return Capped(rows[:MAX_ROWS], len(rows))
