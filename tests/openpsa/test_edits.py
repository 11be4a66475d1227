"""An edit in an exported file is followed or refused, never lost."""

import pytest
from lxml import etree

import solver
from tests.openpsa.bowties import bowtie
from tests.openpsa.helpers import (
    define,
    like_scram,
    outcome_values,
    parameter,
    read,
    ref,
    refusal,
    scram,
    tag,
    top_value,
)
from tests.support.needs import ROOT


@pytest.fixture(scope="module")
def tank():
    return solver.to_open_psa(solver.read_files([ROOT / "examples/tank-overfill.json"]))


def with_body(text, name, body, *added):
    """The definition `name` holds `body`, and the model has the `added` definitions."""
    root = etree.fromstring(text.encode())
    [definition] = root.xpath("//*[starts-with(name(), 'define-')][@name=$name]", name=name)
    definition.replace(definition[-1], etree.fromstring(tag("x", body))[0])
    root.find("define-fault-tree").extend(map(etree.fromstring, added))
    return etree.tostring(root, encoding="unicode")


@pytest.mark.parametrize(
    ("name", "body", "code", "keys"),
    [
        ("UPS", 0.05, "UPS", {"probability": 0.05, "equipment": "UPS-1"}),
        ("ROUND", 0.5, "ROUND", {"pfd": 0.5}),
        ("BUND-itself", 0.5, "BUND", {"pfd": 0.5}),
        ("DRAIN", 0.5, "DRAIN", {"probability": 0.5}),
        ("ROUTING-frequency", 0.5, "ROUTING", {"frequency": 0.5}),
        ("LT-duration_hours", 100, "LT", {"duration_hours": 100}),
        ("LS-A-failure_rate", 1e-5, "LS-B", {"failure_rate": 1e-5, "test_interval_hours": 8760}),
        ("XV", 0.25, "XV", {"probability": 0.25, "failure_rate": None}),
        ("OP", tag("exponential", 1e-3, 50), "OP", {"mission_hours": 50, "probability": None}),
        ("G-LS", tag("or", ref("LS-A"), ref("LS-B")), "G-LS", {"type": "or"}),
        ("G-TRIP", tag("nand", ref("XV"), ref("NEW")), "NEW", {"probability": 0.5}),
        ("GD", tag("mul", parameter("P"), 2), "GD", {"probability": 0.25}),
    ],
)
def test_edits_are_followed(tank, name, body, code, keys):
    added = define("basic-event", "NEW", 0.5), define("parameter", "P", 0.125)
    text = with_body(tank, name, body, *added)
    [document] = read(text)
    assert {key: getattr(solver.all_items(document)[code], key) for key in keys} == keys
    theirs = scram(text)
    for outcome, value in outcome_values(document).items():
        assert value == like_scram(theirs["TK-101-OVERFILL", outcome])


def test_an_added_deviate_becomes_a_distribution(tank):
    [document] = read(with_body(tank, "XV-failure_rate", tag("gamma-deviate", 2, 1e-6)))
    valve = solver.all_items(document)["XV"]
    assert (valve.failure_rate, valve.distribution.shape) == (2e-6, 2)


def test_group_factors_and_labels_are_followed(tank):
    text = with_body(tank, "LS", tag("factor", 0.3)).replace("<label>Bund<", "<label>Dike<")
    [document] = read(text)
    assert document.common_causes[0].factors == [0.3]
    assert solver.all_items(document)["BUND"].name == "Dike"


def test_an_added_fault_tree_is_another_hazard(tank):
    more = define("fault-tree", "MORE", define("gate", "M", tag("and", ref("GD"), ref("OP"))))
    text = tank.replace("</opsa-mef>", f"{more}</opsa-mef>")
    assert [document.code for document in read(text)] == ["TK-101-OVERFILL", "MORE"]
    assert top_value(text, top="MORE") == pytest.approx(0.005)


@pytest.mark.parametrize(
    ("name", "body"),
    [("TRIP", ref("XV")), ("G-ALARM", ref("OP")), ("LT-standing", 0.5), ("G-LS", ref("LT"))],
)
def test_other_edits_are_refused_by_line(tank, name, body):
    message = refusal(with_body(tank, name, body))
    assert "cannot be carried" in message
    assert name in message
    assert "file1.xml: line " in message


def test_an_edited_event_tree_is_refused(tank):
    assert "cannot be carried" in refusal(
        tank.replace('<sequence name="VCE"', '<sequence name="FIRE"')
    )


def test_a_damaged_or_later_record_is_refused(tank):
    assert "damaged" in refusal(tank.replace('bowtie-gates" value="[', 'bowtie-gates" value="'))
    assert "later version" in refusal(tank.replace('layout" value="1"', 'layout" value="99"'))


def test_the_record_does_not_overrule_the_model(tank):
    assert "probability&quot;:0.005" in tank
    assert read(tank.replace("probability&quot;:0.005", "probability&quot;:0.9")) == read(tank)


@pytest.mark.parametrize("seed", range(2))
def test_no_changed_number_is_lost(seed):
    document = bowtie(seed)
    root = etree.fromstring(solver.to_open_psa([document]).encode())
    followed = 0
    for number in root.xpath("//float[@value != 0][not(parent::min or parent::max)]"):
        original = number.get("value")
        number.set("value", repr(float(original) * 0.99))
        try:
            assert read(etree.tostring(root)) != [document], f"line {number.sourceline}"
            followed += 1
        except solver.DocumentError:
            pass
        number.set("value", original)
    assert followed > 5
