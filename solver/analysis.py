"""The whole solution of one bow-tie: values, then importance, then cut sets."""

import math

from solver.budget import Allowance
from solver.cut_sets import CutSetSolver, Findings
from solver.dependence import find_sharing, independent_values, sharing_warnings
from solver.errors import BudgetExceeded
from solver.figures import TOP, Diagrams, Figures, Key, compute_figures
from solver.importance import ImportanceSolver
from solver.model import Model
from solver.options import CutSetOptions
from solver.result import OutcomeResult, Result, ResultWarning, Target
from solver.review import modelling_warnings, requirement, safety_functions, split_warnings
from solver.scenario import Scenario
from solver.version import SOLVER_VERSION
from solver.warnings import warning

_MAX_IMPORTANCE_ENTRIES = 2_000_000

# The top event is under None, and each outcome under its code.
_Targets = dict[str | None, Target]


def analyse(
    scenario: Scenario, allowance: Allowance, *, importance: bool, cut_sets: CutSetOptions | None
) -> Result:
    document = scenario.document
    model = Model(scenario)
    diagrams = Diagrams(model)
    sharing = find_sharing(model, allowance)
    figures = compute_figures(model, diagrams, allowance, marginals=bool(sharing))
    keys: dict[str | None, Key] = {None: TOP}
    keys |= {outcome.code: ("outcome", outcome.code) for outcome in document.outcomes}
    targets = {code: _target(model, figures, key) for code, key in keys.items()}
    warnings = [] if figures.exact else [warning("bounds", [])]
    if sharing:
        independent = independent_values(model, figures)
        warnings += sharing_warnings(model, sharing, figures, independent)
        for code, key in keys.items():
            targets[code]["independent_value"] = independent[key]
    warnings += [*modelling_warnings(model), *split_warnings(model, figures)]
    if figures.exact:
        if importance:
            warnings += _add_importance(model, diagrams, targets, allowance)
        warnings += _add_cut_sets(model, diagrams, targets, allowance, cut_sets)
    return {
        "code": document.code,
        "solver_version": SOLVER_VERSION,
        "basis": scenario.basis,
        "exact": figures.exact,
        "top": targets[None],
        "threats": [
            {"code": t.code, **figures.figure(("threat", t.code))} for t in document.threats
        ],
        "barriers": [
            {"code": b.code, **figures.figure(("alone", b.code))} for b in document.barriers
        ],
        "sequences": [
            {
                "outcome": path.outcome,
                "path": [{"code": turn.name, "state": turn.state} for turn in path.turns],
                **figures.figure(("sequence", index)),
            }
            for index, path in enumerate(model.side.paths)
        ],
        "outcomes": _outcomes(model, targets),
        "safety_functions": safety_functions(model, figures),
        "threats_present": scenario.present,
        "warnings": warnings,
    }


def _outcomes(model: Model, targets: _Targets) -> list[OutcomeResult]:
    reached = {path.outcome for path in model.side.paths}
    results: list[OutcomeResult] = []
    for outcome in model.scenario.document.outcomes:
        target = targets[outcome.code]
        # An outcome left out of the tree has the value 0, but has not thereby met its target.
        frequency = target["frequency"] if outcome.code in reached else None
        needs = requirement(frequency, outcome.target_frequency)
        results.append({"code": outcome.code, **target, **needs})
    return results


def _target(model: Model, figures: Figures, key: Key) -> Target:
    figure = figures.figure(key)
    value = figure["value"]
    frequency = None if value is None else value * model.per_year
    target: Target = {**figure, "frequency": frequency, "importance": []}
    if bounds := figure.get("bounds"):
        lower, upper = bounds["lower"] * model.per_year, bounds["upper"] * model.per_year
        target["frequency_bounds"] = {"lower": lower, "upper": upper}
    return target


def _add_importance(
    model: Model, diagrams: Diagrams, targets: _Targets, allowance: Allowance
) -> list[ResultWarning]:
    if len(targets) * len(model.scenario.left_side) > _MAX_IMPORTANCE_ENTRIES:
        return [warning("no_importance", [])]
    measures = {}
    try:
        solver = ImportanceSolver(model, diagrams, allowance.share(0.7))
        for code, target in targets.items():
            allowance.check()
            measures[code] = solver.measures(code, target["value"])
    except BudgetExceeded:
        return [warning("no_importance", [])]
    for code, target in targets.items():
        target["importance"] = measures[code]
    return []


def _add_cut_sets(
    model: Model,
    diagrams: Diagrams,
    targets: _Targets,
    allowance: Allowance,
    options: CutSetOptions | None,
) -> list[ResultWarning]:
    may_coincide = _initiators_may_coincide(model.scenario)
    if not (options or may_coincide):
        return []
    outcomes = [code for code in targets if code is not None] if options else []
    try:
        solver = CutSetSolver(model, diagrams, allowance, outcomes)
        coincidence = solver.coincidence() if may_coincide else []
        findings = list(solver.findings(options)) if options else []
    except BudgetExceeded:
        return [warning("no_cut_sets", [])]
    for code, found in findings:
        _merge(targets[code], found)
    return [warning("coincident_initiators", coincidence)] if coincidence else []


def _initiators_may_coincide(scenario: Scenario) -> bool:
    return len(scenario.initiators) > 1 and any(
        len(scenario.initiators_under([threat.code, *threat.conditions, *threat.barriers])) > 1
        for threat in scenario.document.threats
    )


def _merge(target: Target, findings: Findings) -> None:
    target["cut_sets"] = findings.summary
    value = target["value"]
    for entry in target["importance"]:
        if (held := findings.held.get(entry["code"])) is not None:
            entry["cut_set_share"] = (
                min(held / value, 1.0) if value and not math.isnan(held) else None
            )
        if entry["code"] in findings.structural:
            entry["structural"] = findings.structural[entry["code"]]
