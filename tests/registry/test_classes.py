import pytest

import solver
from registry.matrix import default_matrix
from registry.models import Hazard, OutcomeRisk, Result
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import SYSTEM
from registry.services.core import queries
from registry.services.core.assessments import solve_again
from registry.services.core.matrices import set_matrix
from registry.services.core.sites import default_site
from registry.services.jobs.runner import drain
from tests.registry.helpers import bowtie, example, fetch, item, revise, risk, store

pytestmark = pytest.mark.django_db


def solved(data):
    store(data)
    drain()
    return risk(data["code"])


def outcome(code="O", state="current"):
    return OutcomeRisk.objects.get(code=code, state=state)


def definition():
    return default_matrix().model_dump(mode="json")


@pytest.mark.parametrize(
    ("frequency", "row"),
    [
        (0.1 * 0.1, "periodic"),
        (0.0100001, "frequent"),
        (0.1 * 0.1 * 0.1, "occasional"),
        (1e-4, "remote"),
        (1.00001e-5, "remote"),
        (1e-5, "improbable"),
        (0.0, "improbable"),
    ],
)
def test_a_row_includes_its_upper_limit_after_rounding(frequency, row):
    assert default_matrix().row_for(frequency).code == row


def test_each_state_is_classed():
    solved(bowtie(frequency=0.1, pfd=0.01))
    classes = {state: row.risk_class for state, row in fetch().risk.items()}
    assert classes == {"current": "tolerable", "design": "tolerable", "inherent": "intolerable"}
    assert (outcome().likelihood, outcome().worst_severity) == ("occasional", "high")
    assert outcome(state="inherent").frequency == pytest.approx(0.1)


def test_the_worst_category_decides():
    severity = {"people": "low", "assets": "catastrophic"}
    assert solved(bowtie(outcomes=[item("O", severity=severity)])).risk_class == "intolerable"


def test_the_explosion_misses_its_target():
    solved(example())
    assert outcome("VCE").frequency == pytest.approx(2.4868e-5, rel=1e-4)
    assert (outcome("VCE").meets_target, outcome("FIRE").meets_target) == (False, None)


@pytest.mark.parametrize(
    ("level", "expected"), [("low", "unassessed"), ("catastrophic", "intolerable")]
)
def test_an_unclassed_harmful_outcome_is_never_green(level, expected):
    row = solved(bowtie(outcomes=[item("O", severity={"people": level}), item("UNRATED")]))
    assert (row.risk_class, row.incomplete) == (expected, True)


def test_a_harmless_outcome_does_not_count():
    outcomes = [item("O", severity={"people": "low"}), item("SAFE", harmful=False)]
    row = solved(bowtie(outcomes=outcomes))
    assert (row.risk_class, row.incomplete) == ("acceptable", False)


def test_a_hazard_with_no_outcomes_is_unassessed():
    assert solved(bowtie(outcomes=[])).risk_class == "unassessed"


def test_a_judged_likelihood_is_used_only_without_a_value():
    judged = [item("O", severity={"people": "high"}, likelihood="improbable")]
    computed = solved(bowtie(outcomes=judged))
    assert (computed.risk_class, computed.judged) == ("tolerable", False)
    row = solved(bowtie("Q", outcomes=judged, threats=[item("T", barriers=["B"])]))
    assert (row.risk_class, row.judged, row.top_frequency) == ("acceptable", True, None)
    # The team judged it with the barriers in place, which says little about it without them.
    assert risk("Q", "inherent").risk_class == "unassessed"


def test_an_outcome_that_the_tree_never_reaches_has_no_value():
    outcomes = [item(code, severity={"people": "low"}) for code in ("O", "LOST")]
    row = solved(bowtie(outcomes=outcomes, event_tree={"outcome": "O"}))
    assert (row.risk_class, outcome("LOST").frequency) == ("unassessed", None)


def test_bounds_are_classed_by_the_upper_one(monkeypatch, settings):
    exact_solve = solver.solve

    def bounded(document, **options):
        result = exact_solve(document, **options) | {"exact": False}
        for part in (result["top"], *result["outcomes"]):
            part.update(value=None, frequency=None, frequency_bounds={"lower": 0, "upper": 0.5})
        return result

    monkeypatch.setattr(solver, "solve", bounded)
    row = solved(bowtie(outcomes=[item("O", severity={"people": "high"}, target_frequency=0.01)]))
    assert (row.risk_class, row.bound, row.top_is_bound) == ("intolerable", True, True)
    assert (outcome().bound, outcome().meets_target) == (True, None)

    monkeypatch.undo()
    settings.SOLVER_SECONDS = 999
    solve_again(SYSTEM, fetch())
    drain()
    assert (risk().risk_class, risk().bound) == ("tolerable", False)


def test_the_old_class_is_not_shown_while_a_new_one_is_pending():
    assert solved(bowtie(pfd=1e-5)).risk_class == "acceptable"
    outcome_id = outcome().pk
    revise(bowtie(pfd=1.0))
    row = risk()
    assert (row.status, row.risk_class, row.result) == ("pending", "unassessed", None)
    assert (row.last_known_class, fetch().risk_class) == ("acceptable", "unassessed")
    assert (outcome().risk_class, outcome().frequency) == ("unassessed", None)
    drain()
    assert (fetch().risk_class, outcome().pk) == ("intolerable", outcome_id)
    entry = fetch().history.filter(object_type="hazard").first()
    assert (entry.action, entry.before["current"]) == ("hazard.reclassed", "acceptable")


def test_an_unknown_severity_is_refused_with_the_nearest():
    with pytest.raises(Invalid, match=r"outcomes\[0\].severity.people.*mean 'catastrophic'"):
        store(bowtie(outcomes=[item("O", severity={"people": "catastrofic"})]))
    with pytest.raises(Invalid, match=r"likelihood.*mean 'remote'"):
        store(bowtie(outcomes=[item("O", likelihood="Remote")]))


def test_a_matrix_change_reclasses_without_solving():
    solved(bowtie())
    results = Result.objects.count()
    stricter = definition()
    stricter["likelihoods"][2]["classes"][2] = "intolerable"
    assert set_matrix(SYSTEM, default_site(), stricter).version == 2
    assert (fetch().risk_class, drain(), Result.objects.count()) == ("intolerable", 0, results)
    assert set_matrix(SYSTEM, default_site(), stricter).version == 2


def test_dropping_a_term_in_use_is_refused_or_leaves_it_unassessed():
    solved(bowtie(outcomes=[item("O", severity={"people": "low", "assets": "catastrophic"})]))
    smaller = definition()
    del smaller["categories"][2]
    with pytest.raises(Conflict, match=r"H: outcomes\[0\].severity.assets"):
        set_matrix(SYSTEM, default_site(), smaller)
    assert default_site().current_matrix().version == 1
    set_matrix(SYSTEM, default_site(), smaller, allow_unclassed=True)
    assert (risk().risk_class, risk().incomplete) == ("unassessed", True)


@pytest.mark.parametrize(
    ("row", "key", "value", "message"),
    [
        (0, "upper_limit", 1.0, "no upper limit"),
        (2, "upper_limit", 0.5, "upper limit below"),
        (2, "upper_limit", None, "upper limit below"),
        (2, "upper_limit", float("nan"), "upper_limit"),
        (1, "code", "frequent", "used twice"),
        (1, "classes", ["acceptable"], "needs 4 classes"),
        (0, "classes", ["acceptable"] * 4, "more frequent row"),
        (4, "classes", ["acceptable", "tolerable", "acceptable", "tolerable"], "worse severity"),
        (4, "classes", ["green"] * 4, r"likelihoods\[4\].classes\[0\]"),
    ],
)
def test_an_unsound_matrix_is_refused(row, key, value, message):
    broken = definition()
    broken["likelihoods"][row][key] = value
    with pytest.raises(Invalid, match=message):
        set_matrix(SYSTEM, default_site(), broken)


@pytest.mark.parametrize(("category", "severity"), [(None, "high"), ("assets", "low")])
def test_a_cell_lists_the_hazards_that_it_counts(category, severity):
    store(bowtie(outcomes=[item(c, severity={"people": "high", "assets": "low"}) for c in "OP"]))
    solved(bowtie("RARE", pfd=1e-6))
    everything = Hazard.objects.all()
    assert queries.matrix_counts(everything, category=category)["occasional", severity] == 1
    found = queries.filter_hazards(
        everything, likelihood="occasional", severity=severity, category=category
    )
    assert [hazard.code for hazard in found] == ["H"]
