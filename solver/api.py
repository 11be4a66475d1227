"""The entry points that calculate. Each loads the compiled kernel only when called."""

from collections.abc import Callable, Sequence

from solver.basis import check_basis
from solver.budget import Allowance, Budget
from solver.checks import check_structure, check_values
from solver.document import Document
from solver.options import CutSetOptions
from solver.parsing import parse_document
from solver.result import Result, Uncertainty
from solver.scenario import Overrides, Scenario

_DEFAULT_BUDGET = Budget()
_DEFAULT_CUT_SETS = CutSetOptions()


def solve(
    document: Document,
    *,
    overrides: Overrides | None = None,
    inherent: bool = False,
    importance: bool = True,
    cut_sets: CutSetOptions | None = _DEFAULT_CUT_SETS,
    budget: Budget = _DEFAULT_BUDGET,
) -> Result:
    from solver.analysis import analyse

    scenario = _checked_scenario(document, overrides, inherent=inherent)
    return analyse(scenario, Allowance.start(budget), importance=importance, cut_sets=cut_sets)


def simulate(
    document: Document,
    *,
    trials: int = 10_000,
    seed: int = 0,
    overrides: Overrides | None = None,
    budget: Budget = _DEFAULT_BUDGET,
    progress: Callable[[float], None] | None = None,
) -> Uncertainty:
    from solver.uncertainty import run_trials

    scenario = _checked_scenario(document, overrides, inherent=False)
    return run_trials(scenario, trials, seed, Allowance.start(budget), progress)


def to_open_psa(documents: Sequence[Document]) -> str:
    from solver.openpsa.writer import write_open_psa

    return write_open_psa(documents)


def warm_up() -> None:
    """Compile the kernel, or load it from its cache. Bounds are left until they are needed."""
    from solver.engine.portfolio import warm_up_orders

    warm_up_orders()
    threat = {"code": "T", "name": "Threat", "probability": 0.1}
    data = {"format": "bowtie/1", "code": "H", "name": "Hazard", "top_event": "Top event"}
    document = parse_document({**data, "threats": [threat]})
    solve(document)
    simulate(document, trials=1)


def _checked_scenario(
    document: Document, overrides: Overrides | None, *, inherent: bool
) -> Scenario:
    check_structure(document)
    scenario = Scenario(document, overrides, inherent=inherent)
    if any(parameter.code in scenario.numbers for parameter in document.parameters):
        check_values(document, scenario.set_parameters)
    check_basis(scenario)
    return scenario
