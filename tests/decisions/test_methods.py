"""The formulas, against published figures and hand calculations. No database."""

import itertools
import random

import pytest
from pydantic import ValidationError

import solver
from registry.decisions import alarp, totals
from registry.decisions.fn_chart import fn_chart
from registry.decisions.lopa import Lopa, requirement
from registry.decisions.quality import check_design
from registry.decisions.scales import Scales, band_of, default_scales
from registry.decisions.scores import FineInput, PickersInput, fine_score, pickers_score
from registry.decisions.single_failures import SingleFailures
from registry.decisions.totals import Caveat, Harm, SeverityColumns, total
from registry.formatting.amounts import format_amount
from registry.formatting.numbers import format_money, format_risk_reduction
from registry.matrix import default_matrix
from tests.registry.helpers import bowtie, example, item

SCALES = default_scales()
HSE = {"death": 20, "permanent_injury": 40, "serious_injury": 100, "slight_injury": 200}


def weighed(cost, benefit=371.34, **options):
    options = {"years": 25, "disproportion_factor": 10, "intolerable": "no"} | options
    return alarp.weigh(benefit, cost=cost, **options)


def test_the_hse_example_has_a_benefit_of_9283_5():
    harm = alarp.stated_harm(alarp.AlarpInput(casualties=HSE), SCALES.alarp)
    found = weighed(50_000, 1e-5 * harm)
    assert (found.benefit, found.cost_limit) == (9283.5, 92_835)
    assert format_money(found.benefit) == "9,283.5"


def test_a_measure_is_let_off_only_when_all_is_known_and_the_risk_is_not_intolerable():
    for cost, options, verdict in (
        (92_835, {}, "required"),
        (92_835.01, {}, "disproportionate"),
        (1e12, {"intolerable": "yes"}, "intolerable"),
        (1e12, {"intolerable": "unknown"}, "undecided"),
        (1, {"intolerable": "unknown"}, "required"),
        (1e12, {"at_least": True}, "undecided"),
        (1, {"at_least": True}, "required"),
        (None, {}, "undecided"),
        (1, {"years": None}, "undecided"),
        (1, {"benefit": None}, "undecided"),
        (0, {"benefit": -5}, "no_benefit"),
    ):
        assert weighed(cost, **options).verdict == verdict, (cost, options)


def test_scores_on_a_limit_follow_the_stated_rules():
    def labels(bands, *values):
        return [band_of(bands, value).label for value in values]

    assert labels(SCALES.fine.classes, 300, 299.9, 30, 29.9) == [
        "Stop the activity",
        "Correct at once",
        "Correct without delay",
        "No action",
    ]
    assert labels(SCALES.pickers.classes, 400, 70, 19.9999999999999) == [
        "Stop the activity",
        "Correct soon",
        "Watch",
    ]
    assert labels(SCALES.pickers.justification, 9.9, 10, 20, 20.1) == [
        "Doubtful",
        "Justified",
        "Justified",
        "Highly justified",
    ]
    costs = (200_001, 200_000, 50_000, 49_999, 10_000, 5_000, 2_000, 1_999, 0)
    factors = [band_of(SCALES.fine.cost_factors, cost).factor for cost in costs]
    assert factors == [10, 6, 6, 4, 4, 2, 1, 0.5, 0.5]


def test_fine_and_pickers():
    given = FineInput(
        consequence="several_deaths",
        exposure="daily",
        probability="remote",
        correction="most_of_it",
    )
    fine = fine_score(given, 60_000, SCALES.fine)
    assert (fine.score, fine.must_stop, fine.justification) == (300, True, 300 / (6 * 2))
    assert fine_score(given, None, SCALES.fine).verdict is None
    judged = {"consequence": "very_serious", "exposure": "daily", "probability": "remote"}
    for removed, worth, verdict in ((0.5, 20, "Justified"), (0, 0, "Doubtful")):
        given = PickersInput(**judged, fraction_removed=removed, cost_factor=3)
        found = pickers_score(given, SCALES.pickers)
        assert (found.score, found.justification, found.verdict) == (120, worth, verdict)


def test_scales_that_would_leave_a_score_without_a_class_are_refused():
    data = SCALES.model_dump()
    data["fine"]["classes"].pop()
    with pytest.raises(ValidationError, match="end with 0"):
        Scales.model_validate(data)


def sheets(data, **overrides):
    def solve(document, overrides):
        return solver.solve(document, overrides=overrides, importance=False, cut_sets=None)

    document = solver.parse_document(data)
    lopa = Lopa(document, overrides)
    answers = []
    for question in lopa.questions():
        try:
            answers.append(solve(question.document, question.overrides))
        except solver.DocumentError:
            answers.append(None)
    return lopa.worksheets(solve(document, overrides), answers) if answers else []


def test_lopa_line_needs_sil_2():
    [sheet] = sheets(example("lopa-line"))
    for needs in (sheet.exact, sheet.product, sheet.worst_cause.exact):
        assert (needs.required_rrf, needs.required_pfd, needs.required_sil) == (500, 0.002, 2)
    assert [layer.value for layer in sheet.routes[0].layers] == [0.5, 0.2]
    sils = [requirement(f, 1e-5).required_sil for f in (1e-6, 1e-4, 0.1 * 0.1 * 0.1, 1, 1.1)]
    assert sils == [0, 0, 1, 4, 5]
    assert format_risk_reduction(100.04) == "101"


def test_lopa_shows_what_the_product_hides_and_sums_causes_or_not():
    data = bowtie(
        events=[item("POWER", probability=0.01), item("HOT", probability=0.5)],
        gates=[item("COLD", type="not", inputs=["HOT"])],
        barriers=[item("A", fails_when="POWER"), item("B", fails_when="POWER"), item("C", pfd=0.1)],
        threats=[
            item("T1", frequency=0.08, barriers=["A"]),
            item("T2", frequency=1.6, conditions=["COLD"], barriers=["C"]),
        ],
        outcomes=[item("O", barriers=["B"], target_frequency=1e-5)],
    )
    [sheet] = sheets(data)
    assert [c.product.frequency for c in sheet.causes] == pytest.approx([8e-6, 8e-4])
    assert [c.exact.frequency for c in sheet.causes] == pytest.approx([8e-4, 8e-4])
    assert [c.understated for c in sheet.causes] == [pytest.approx(100), None]
    assert (sheet.exact.required_rrf, sheet.exact.required_sil) == (160, 2)
    assert (sheet.worst_cause.exact.required_sil, sheet.product.required_sil) == (1, 1)
    assert sheets(data, C=True)[0].causes[1].product.frequency == pytest.approx(8e-3)
    del data["threats"][0]["frequency"]
    [sheet] = sheets(data)
    assert (sheet.product.frequency, sheet.exact.met, sheet.worst_cause) == (None, None, None)
    assert sheet.causes[1].exact.required_rrf == 80


def test_lopa_products_match_the_solver_on_every_example_and_both_right_sides():
    for name in ("tank-overfill", "gas-leak", "cooling-loss", "reactor-burst", "lopa-line"):
        data = example(name)
        for outcome in data.get("outcomes", []):
            outcome["target_frequency"] = 1e-6
        result = solver.solve(solver.parse_document(data), importance=False, cut_sets=None)
        scale = 1 if result["basis"] == "frequency" else data.get("demands_per_year", 1)
        for sheet, outcome in zip(sheets(data), result["outcomes"], strict=True):
            naive = outcome.get("independent_value", outcome["value"]) * scale
            assert sheet.product.frequency == pytest.approx(naive, rel=1e-9), name
            assert sheet.exact.frequency == outcome["frequency"]


def test_a_cause_may_take_its_frequency_from_a_condition_or_a_barrier():
    data = bowtie(
        events=[item("STORM", frequency=2), item("SURGE", frequency=3)],
        barriers=[item("B", pfd=0.1), item("D", fails_when="SURGE")],
        threats=[
            item("T1", probability=0.5, conditions=["STORM"], barriers=["B"]),
            item("T2", probability=0.1, barriers=["D"]),
        ],
        outcomes=[item("O", target_frequency=1)],
    )
    first, second = sheets(data)[0].causes
    assert (first.frequency, first.product.frequency) == pytest.approx((1, 0.1))
    assert (second.product.frequency, second.exact.frequency) == (None, pytest.approx(0.3))


def harm(hazard, frequency, severity="high", **keys):
    limits = (frequency, frequency) if isinstance(frequency, float) else frequency
    levels = {"people": severity} if severity else {}
    return Harm(hazard, code="O", severity=levels, limits=limits, **keys)


def test_totals_say_what_they_leave_out():
    def high(harms):
        return total(SeverityColumns(default_matrix()).split(harms)[0][2])

    known = [harm("A", 1e-3, deaths=2, exposure=0.5), harm("B", 1e-4, deaths=10)]
    assert total(known, totals.deaths).value == pytest.approx(2e-3)
    assert format_amount(total(known, totals.loss)) == "not known"
    for other, caveat, text in (
        (harm("C", None), "unknown", "at least 1.1×10⁻³ /yr"),
        (Harm("C", missing=Caveat.PENDING), "pending", "at least 1.1×10⁻³ /yr"),
        (harm("C", 0.5, severity=None), "no_severity", "at least 1.1×10⁻³ /yr"),
        (harm("C", 9.9e-5, has_gap=True), "gap", "at least 1.1×10⁻³ /yr"),
        (harm("C", (0.0, 1.01e-3)), "bounded", "between 1.1×10⁻³ /yr and 2.2×10⁻³ /yr"),
    ):
        found = high([*known, other])
        assert (found.value, found.caveats, format_amount(found)) == (None, {caveat: ["C"]}, text)
    assert high([*known, harm("C", None, "low")]).complete
    lines = [harm("A", 0.1, may_overlap=True), harm("A", 0.1, "low", may_overlap=True)]
    assert total(lines).caveats == {"overlap": ["A"]}
    assert high(lines).caveats == {}

    curve = totals.fn_curve([*known, harm("C", None, deaths=99), harm("D", 0.1, deaths=0)])
    assert [(p.deaths, p.upper) for p in curve] == [(2, pytest.approx(6e-4)), (10, 1e-4)]
    (x1, y1, _), (x2, y2, _) = fn_chart(curve).dots
    assert fn_chart(curve).upper == f"M84 {y1}H{x1}V{y2}H{x2}V292.0"


def findings(data, *rules):
    document = solver.parse_document(data)
    found = check_design(document, solver.solve(document))
    return {(f.rule.value, f.code, *f.related) for f in found if not rules or f.rule in rules}


def test_each_rule_of_the_design_fires_and_a_sound_bow_tie_passes():
    def sourced(code, **keys):
        return item(code, source="Handbook", **keys)

    def plant(first=None, second=None, **keys):
        barriers = [sourced("A", **first or {"pfd": 0.1}), sourced("B", **second or {"pfd": 0.01})]
        threats = [sourced("T", frequency=0.1, barriers=["A", "B"])]
        return bowtie(**{"barriers": barriers, "threats": threats} | keys)

    def degraded(code, name):
        return {"pfd": 0.1, "degradation": [sourced(code, probability=0.02) | {"name": name}]}

    power, logic = [sourced("E", probability=0.01)], {"fails_when": "E"}
    person = [sourced("E", probability=0.01, human=True)]
    credit = {("too_much_credit", "A")}
    for data, expected in (
        (plant(), set()),
        (plant({"pfd": 0.1, "type": "active_human"}), set()),
        (plant({"pfd": 0.01, "equipment": "PSV-1"}), set()),
        (plant(threats=[sourced("T", frequency=1)]), {("no_barrier", "T")}),
        (plant(threats=[item("T", frequency=1, barriers=["A", "B"])]), {("no_source", "T")}),
        (
            plant(threats=[sourced("T", frequency=1, barriers=["A"])]),
            {("single_failure", "T", "A")},
        ),
        (
            plant(logic, logic, events=power),
            {("single_failure", "T", "E"), ("dependent_barriers", "E", "A", "B")},
        ),
        (
            plant({"pfd": 0.1, "equipment": "xv-1"}, {"pfd": 0.1, "equipment": "XV-1"}),
            {("dependent_barriers", "A", "B")},
        ),
        (
            plant(logic, events=power, threats=[item("T", occurs_when="E", barriers=["A", "B"])]),
            {("single_failure", "T", "B"), ("dependent_barriers", "E", "T", "A")},
        ),
        (
            plant(degraded("D1", "Power fails"), degraded("D2", "power  fails")),
            {("dependent_barriers", "A", "B")},
        ),
        (plant(degraded("D1", "Power fails"), degraded("D2", "Fouling")), set()),
        (plant({"pfd": 0.05, "type": "active_hardware_human"}), credit),
        (plant({"pfd": 0.05, "equipment": "20-LIC-101"}), credit),
        (plant({"pfd": 0.05, "name": "Lazo de control de nivel"}), credit),
        (plant(logic | {"type": "active_human"}, events=person), credit),
        (plant(logic, events=person), {("too_much_credit", "E")}),
    ):
        assert findings(data) == expected


def test_single_failures_agree_with_the_solver_on_random_logic():
    chance = random.Random(1)
    for _ in range(25):
        events, gates = [f"E{n}" for n in range(4)], []
        for n in range(4):
            kind = chance.choice(["and", "or", "or", "vote", "xor", "not"])
            pool = events + [gate["code"] for gate in gates]
            inputs = chance.sample(pool, 1 if kind == "not" else 3)
            gates.append(item(f"G{n}", type=kind, inputs=inputs))
            gates[-1] |= {"k": 2} if kind == "vote" else {}
        data = bowtie(
            events=[item(code, probability=0) for code in events],
            gates=gates,
            threats=[item("T", occurs_when="G3")],
        )
        document = solver.parse_document(data)
        unfailed, *alone = (
            solver.solve(document, overrides=one, importance=False, cut_sets=None)["top"]["value"]
            for one in ({}, *({code: True} for code in events))
        )
        expected = None if unfailed else list(itertools.compress(events, alone))
        assert SingleFailures(document).enough_for(["T"]) == expected
