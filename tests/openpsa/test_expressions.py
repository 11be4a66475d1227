"""Arithmetic, laws, units and deviates."""

import math

import pytest

import solver
from tests.openpsa.helpers import (
    A,
    B,
    define,
    events,
    fault_tree,
    like_scram,
    model,
    one_event,
    parameter,
    read,
    refusal,
    scram,
    scram_report,
    tag,
    top_value,
)

TIME = tag("system-mission-time")
YES, NO = tag("bool", value="true"), tag("bool", value="false")
RATE = tag("lognormal-deviate", 1e-4, 3, 0.95)
HISTOGRAM = tag("histogram", 0, tag("bin", 0.1, 5), tag("bin", 0.3, 3), tag("bin", 0.9, 1))
ONE_ARGUMENT = [
    *("abs", "exp", "sqrt", "ceil", "floor", "acos", "asin", "atan"),
    *("cos", "sin", "tan", "cosh", "sinh", "tanh"),
]


def full_test(time, available=YES, rate=1e-4, repair=0.02):
    return tag("periodic-test", rate, 5e-4, repair, 720, 100, 0.01, 10, available, 0.9, 0.05, time)


def unit(name, value, unit):
    return define("parameter", name, value, unit=unit)


@pytest.mark.parametrize(
    "expression",
    [
        *(tag("min", 1, tag("abs", tag("div", tag(name, 0.3), 4))) for name in ONE_ARGUMENT),
        *(tag(name, 0.5, 0.2, 0.1) for name in ("add", "sub", "mul", "min", "max", "mean")),
        *(tag("ite", tag(name, 1, 2), 0.1, 0.2) for name in ("eq", "df", "lt", "gt", "leq", "geq")),
        tag("ite", tag("and", YES, tag("or", NO, tag("not", NO))), 0.1, 0.2),
        tag("switch", tag("case", NO, 0.1), tag("case", YES, 0.2), 0.3),
        tag("switch", tag("case", NO, 0.1), 0.3),
        tag("neg", tag("log", 0.5)),
        tag("log10", 2),
        tag("div", 1, tag("pi"), tag("mod", 17, 5)),
        tag("pow", 0.3, tag("int", value=2)),
        tag("exponential", 1e-4, TIME),
        tag("GLM", 0.02, 1e-3, 0.01, 100),
        tag("GLM", 0.02, 1e-3, 0.1, TIME),
        tag("Weibull", 20000, 1.5, 760, TIME),
        tag("Weibull", 20000, 1.5, 9000, TIME),
        *(tag("periodic-test", 1e-4, 720, 100, time) for time in (50, 820, TIME)),
        *(tag("periodic-test", 1e-4, 0.02, 720, 100, time) for time in (50, 820, 830, TIME)),
        tag("periodic-test", 1e-3, 1e-3, 720, 100, TIME),
        *(full_test(time, available) for time in (50, 820, 825, TIME) for available in (YES, NO)),
        tag("uniform-deviate", 0.1, 0.4),
        tag("normal-deviate", 0.3, 0.01),
        tag("lognormal-deviate", 0.01, 3, 0.9),
        tag("lognormal-deviate", -5, 0.5),
        tag("min", 1, tag("gamma-deviate", 2, 0.01)),
        tag("min", 1, tag("beta-deviate", 2, 8)),
        HISTOGRAM,
        tag("exponential", RATE, tag("uniform-deviate", 10, 30)),
        tag("GLM", 0.02, RATE, 0.01, 100),
        tag("Weibull", tag("uniform-deviate", 1e4, 3e4), 1.5, 760, TIME),
        full_test(TIME, rate=RATE),
    ],
)
def test_point_values_as_in_scram(expression):
    text = one_event(expression)
    assert top_value(text) == like_scram(scram(text)["TOP"])


@pytest.mark.parametrize(
    "expression",
    [
        tag("lognormal-deviate", 0.01, 3, 0.8),
        tag("lognormal-deviate", -5, 0.5),
        tag("min", 1, tag("gamma-deviate", 2, 0.01)),
        tag("min", 1, tag("beta-deviate", 2, 8)),
        tag("normal-deviate", 0.3, 0.04),
        HISTOGRAM,
        tag("exponential", RATE, TIME),
        tag("periodic-test", RATE, 0.02, 720, 100, TIME),
    ],
)
def test_spread_as_in_scram(expression):
    text = one_event(expression)
    options = ["--uncertainty", "1", "--num-trials", "40000", "--seed", "1"]
    measure = scram_report(text, *options).find("results/measure")
    ours = solver.simulate(read(text)[0], trials=40_000, seed=1)["top"]
    assert ours["mean"] == pytest.approx(float(measure.find("mean").get("value")), rel=0.04)
    median = float(measure.xpath("string(quantiles/quantile[@value='0.5']/@upper-bound)"))
    assert ours["p50"] == pytest.approx(median, rel=0.05)


def test_native_models_are_kept():
    def keys(expression):
        return read(one_event(expression))[0].to_data()["events"][0]

    assert keys(tag("exponential", RATE, TIME)) == {
        "code": "A",
        "name": "A",
        "failure_rate": 1e-4,
        "mission_hours": 8760,
        "distribution": {"type": "lognormal", "error_factor": 3},
    }
    assert keys(tag("GLM", 0, 1e-3, 0.125, TIME))["repair_hours"] == 8


def test_a_parameter_is_one_draw_for_all_its_events():
    law = define("parameter", "Q", tag("exponential", RATE, 24))
    text = model(fault_tree(tag("and", A, B), law), events(A=parameter("Q"), B=parameter("Q")))
    [document] = read(text)
    [drawn] = document.parameters
    assert drawn.distribution.error_factor == 3
    assert {event.failure_rate.parameter for event in document.events} == {drawn.code}


@pytest.mark.parametrize(
    ("rate", "time", "exposure"),
    [
        (unit("R", 0.1, "years-1"), unit("T", 2, "years"), 0.2),
        (unit("R", 0.1, "years-1"), unit("T", 4380, "hours"), 0.05),
        (unit("R", 1e-5, "hours-1"), unit("T", 2, "years"), 0.1752),
        (unit("R", 500, "fit"), define("parameter", "T", 1000), 5e-4),
        (unit("R", tag("uniform-deviate", 0.1, 0.3), "years-1"), unit("T", TIME, "years"), 0.2),
        (unit("R", tag("div", 1, parameter("T")), "years-1"), unit("T", 5, "years"), 1),
    ],
)
def test_units(rate, time, exposure):
    text = one_event(tag("exponential", parameter("R"), parameter("T")), rate, time)
    assert top_value(text) == pytest.approx(1 - math.exp(-exposure))


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (parameter("R"), "units do not fit"),
        (tag("exponential", 1e-3, parameter("R")), "units do not fit"),
        (tag("exponential", tag("add", parameter("R"), 0.2), TIME), "units do not fit"),
        (tag("exponential", tag("div", parameter("R"), 8760), TIME), "by hand"),
        ('<parameter name="R" unit="hours-1"/>', "is not defined with it"),
        ('<float value="0.1" unit="years-1"/>', "does not take 'unit'"),
        (parameter("r"), "Did you mean 'R'?"),
        (1.5, "between 0 and 1"),
        ('<float value="0,1"/>', "not a finite number"),
        ('<float value="nan"/>', "not a finite number"),
        ("0.1", "The text '0.1' has no meaning"),
        (tag("div", 1, 0), "<div> has no finite value"),
        (tag("pow", 10, 400), "<pow> has no finite value"),
        (tag("exponential", -1, 1), "must not be negative"),
        (tag("exponential", 1), "has 1 arguments, but takes 2"),
        (tag("exponental", 1, 1), "Did you mean 'exponential'?"),
        (tag("sin", RATE), "random deviate is not supported in <sin>"),
        (tag("normal-deviate", RATE, 1), "random deviate is not supported"),
        (tag("lognormal-deviate", 0.1, 0.5, 0.95), "error factor"),
        (tag("switch", 0.1, 0.2), "<float> is not supported here"),
        ('<test-initiating-event name="I"/>', "only in event tree instructions"),
    ],
)
def test_bad_expressions(expression, cause):
    message = refusal(one_event(expression, unit("R", 0.1, "years-1")))
    assert message.startswith("file1.xml: line 3: ")
    assert cause in message


def test_a_branch_not_taken_may_be_undefined():
    assert top_value(one_event(tag("ite", NO, tag("div", 1, 0), 0.25))) == 0.25


@pytest.mark.parametrize("first", [0.25, tag("uniform-deviate", 0, 0.5)])
def test_long_parameter_chains(first):
    chain = [define("parameter", f"P{n}", tag("abs", parameter(f"P{n + 1}"))) for n in range(3000)]
    nested = "<abs>" * 1500 + parameter("P0") + "</abs>" * 1500
    assert top_value(one_event(nested, *chain, define("parameter", "P3000", first))) == 0.25


def test_a_parameter_cycle():
    cycle = define("parameter", "P", parameter("Q")), define("parameter", "Q", parameter("P"))
    assert "P -> Q -> P" in refusal(one_event(0.1, *cycle))
