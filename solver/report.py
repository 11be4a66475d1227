"""A result as text for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from solver.document import Document
from solver.items import all_items
from solver.result import Bounds, CutSets, Figure, Importance, Result, Target, Uncertainty
from solver.scenario import Overrides

_MAX_ROWS = 10
_MAX_SEQUENCES = 50
_WIDTH = 100


def _number(value: float | None) -> str:
    if value is None:
        return "not known"
    return f"{value:.4g}" if value == 0 or 0.01 <= abs(value) < 1e4 else f"{value:.3e}"


def _bounds(bounds: Bounds) -> str:
    lower = Context(4, ROUND_FLOOR).create_decimal(bounds["lower"])
    upper = Context(4, ROUND_CEILING).create_decimal(bounds["upper"])
    return f"{_number(float(lower))} to {_number(float(upper))} (bounds)"


def _figure(figure: Figure) -> str:
    return _bounds(figure["bounds"]) if "bounds" in figure else _number(figure["value"])


def _frequency(target: Target) -> str:
    bounds = target.get("frequency_bounds")
    return _bounds(bounds) if bounds else _number(target["frequency"])


def _table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], most: int = 0) -> str:
    if not rows:
        return ""
    if most and len(rows) > most:
        title += f" (first {most} of {len(rows):,}; --json gives all)"
    lines = [header, *rows[: most or None]]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    return f"\n{title}\n" + "".join(f"  {line}\n" for line in padded)


def _paragraph(text: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent="  - ", subsequent_indent="    ") + "\n"


def report(document: Document, result: Result, overrides: Overrides) -> str:
    return "".join(_sections(document, result, overrides))


def _sections(document: Document, result: Result, overrides: Overrides) -> Iterator[str]:
    names = {code: " ".join(item.name.split()) for code, item in all_items(document).items()}
    unit = "Per year" if result["basis"] == "frequency" else "Probability"
    top = result["top"]
    yield f"{document.code}: {document.name}\nTop event: {document.top_event}\n"
    if overrides:
        yield f"Set: {', '.join(f'{c}={str(value).lower()}' for c, value in overrides.items())}\n"
    yield f"  {unit}: {_figure(top)}\n"
    if result["basis"] == "probability" and document.demands_per_year != 1:
        yield f"  Per year, at {document.demands_per_year:g} demands: {_frequency(top)}\n"
    if result["warnings"]:
        yield "\nWarnings\n"
        yield from (_paragraph(warning["message"]) for warning in result["warnings"])
    yield _outcomes(document, result, names)
    threats = [(t["code"], _figure(t), names[t["code"]]) for t in result["threats"]]
    yield _table("Threats, each alone", ("Code", unit, "Name"), threats)
    functions = [
        (f["code"], _number(f["pfd"]), str(f["sil"] or "none"), names[f["code"]])
        for f in result["safety_functions"]
    ]
    yield _table("Safety functions", ("Code", "PFD", "SIL", "Name"), functions)
    if document.event_tree is not None:
        sequences = [
            (s["outcome"], _figure(s), ", ".join(f"{p['code']} {p['state']}" for p in s["path"]))
            for s in result["sequences"]
        ]
        yield _table("Sequences", ("Outcome", unit, "Path"), sequences, _MAX_SEQUENCES)
    harmful = {outcome.code for outcome in document.outcomes if outcome.harmful}
    targets = [(o["code"], o) for o in result["outcomes"] if o["code"] in harmful]
    for name, target in [("the top event", top), *targets]:
        if "cut_sets" in target:
            yield _cut_sets(name, target, target["cut_sets"], unit)
        yield _importance(name, target["importance"], names)


def _outcomes(document: Document, result: Result, names: dict[str, str]) -> str:
    columns = {
        "Code": [outcome["code"] for outcome in result["outcomes"]],
        "Probability": [_figure(outcome) for outcome in result["outcomes"]],
        "Per year": [_frequency(outcome) for outcome in result["outcomes"]],
        "Target per year": [
            _number(o.target_frequency) if o.target_frequency else "" for o in document.outcomes
        ],
        "Name": [names[outcome["code"]] for outcome in result["outcomes"]],
    }
    if result["basis"] == "frequency":
        del columns["Probability"]
    shown = {heading: cells for heading, cells in columns.items() if any(cells)}
    return _table("Outcomes", list(shown), list(zip(*shown.values(), strict=True)))


def _cut_sets(name: str, target: Target, cut_sets: CutSets, unit: str) -> str:
    orders = [f"{count:,} of order {order}" for order, count in cut_sets["by_order"].items()]
    text = f"\nMinimal cut sets of {name}: {cut_sets['count']:,}\n"
    if orders:
        text += _paragraph(", ".join(orders[:20]) + (", ..." if len(orders) > 20 else ""))
    sums = f"Exact value {_figure(target)}; rare-event sum {_number(cut_sets['rare_event'])}"
    if cut_sets["min_cut_upper_bound"] is not None:
        sums += f"; min-cut upper bound {_number(cut_sets['min_cut_upper_bound'])}"
    if "split_factor" in cut_sets:
        sums += f". Cut set values include the splits' share, {cut_sets['split_factor']:.4g}"
    rows = [(_number(c["value"]), " ".join(c["events"]) or "(always)") for c in cut_sets["largest"]]
    return text + _paragraph(sums) + _table("  The largest", (unit, "Events"), rows, _MAX_ROWS)[1:]


def _importance(name: str, entries: list[Importance], names: dict[str, str]) -> str:
    def measure(value: float | None) -> str:
        return "-" if value is None else _number(value)

    rows = [
        (
            entry["code"],
            measure(entry["fussell_vesely"]),
            measure(entry["birnbaum"]),
            measure(entry["raw"]),
            "infinite" if entry["rrw_infinite"] else measure(entry["rrw"]),
            names.get(entry["code"], "Common-cause group"),
        )
        for entry in entries
        if entry["fussell_vesely"] is not None
    ]
    header = ("Code", "Fussell-Vesely", "Birnbaum", "RAW", "RRW", "Name")
    return _table(f"Importance for {name}", header, rows, _MAX_ROWS)


def uncertainty_report(uncertainty: Uncertainty) -> str:
    spreads = [("Top event", uncertainty["top"])]
    spreads += [(outcome["code"], outcome["spread"]) for outcome in uncertainty["outcomes"]]
    rows = []
    for name, spread in spreads:
        if spread is None:
            rows.append([name, "not known", *[""] * 5])
            continue
        figures = spread["point"], spread["mean"], spread["p05"], spread["p50"], spread["p95"]
        chance = spread["chance_above_target"]
        rows.append(
            [name, *map(_number, figures), "" if chance is None else f"{100 * chance:.4g}%"]
        )
    title = f"Uncertainty, per year ({uncertainty['trials']:,} trials, seed {uncertainty['seed']})"
    text = _table(title, ("", "Point", "Mean", "5%", "50%", "95%", "Trials over target"), rows)
    text += "".join(_paragraph(warning["message"]) for warning in uncertainty["warnings"])
    swings = [
        [s["code"], *map(_number, (s["input_low"], s["input_high"], s["at_low"], s["at_high"]))]
        for s in (uncertainty["top"]["tornado"] if uncertainty["top"] else [])
    ]
    header = ("Input", "Low", "High", "Per year if low", "Per year if high")
    return text + _table("Sensitivity of the top event", header, swings, _MAX_ROWS)
