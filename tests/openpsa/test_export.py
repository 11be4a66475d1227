"""What we write, SCRAM solves to our values, and we read back unchanged."""

import json
import re

import pytest
from lxml import etree

import solver
from solver.openpsa.names import as_identifier
from tests.openpsa.bowties import bowtie
from tests.openpsa.helpers import like_scram, outcome_values, read, scram, scram_report, solved
from tests.solver import generate
from tests.solver.generate import item, random_bowtie
from tests.support.needs import ROOT

EXAMPLES = sorted([*ROOT.glob("examples/*.json"), *ROOT.glob("examples/open-psa/*.xml")])


def hazard(**keys):
    return solver.parse_document(generate.bowtie(**keys))


def small_bowtie(seed):
    return solver.parse_document(random_bowtie(seed))


def without_record(text):
    return re.sub("<attributes>.*?</attributes>", "", text, flags=re.DOTALL)


def assert_scram_agrees(documents, text):
    theirs, root = scram(text), etree.fromstring(text.encode())
    for document, tree in zip(documents, root.iterfind("define-fault-tree"), strict=True):
        scale = float(tree.xpath("string(.//attribute[@name='bowtie-scale']/@value)"))
        result = solved(document)
        assert result["top"]["value"] == like_scram(
            scale * theirs[tree.find("define-gate").get("name")]
        )
        name = tree.get("name")
        sequences = root.xpath("define-event-tree[@name=$name]/define-sequence/@name", name=name)
        for outcome, sequence in zip(result["outcomes"], sequences, strict=True):
            assert outcome["value"] == like_scram(scale * theirs.get((name, sequence), 0))


def assert_comes_back(documents, text):
    assert [back.to_data() for back in read(text)] == [each.to_data() for each in documents]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples(path):
    documents = solver.read_files([path])
    text = solver.to_open_psa(documents)
    assert_comes_back(documents, text)
    if solved(documents[0])["top"]["value"] is None:
        assert scram_report(text).xpath("results/sum-of-products")
    else:
        assert_scram_agrees(documents, text)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("make", [bowtie, small_bowtie])
def test_generated_bowties(make, seed):
    documents = [make(seed)]
    text = solver.to_open_psa(documents)
    assert_comes_back(documents, text)
    assert_scram_agrees(documents, text)


@pytest.mark.parametrize("seed", range(4))
def test_hazards_in_one_file_keep_their_own_items_apart(seed):
    documents = [bowtie(3 * seed + n).model_copy(update={"code": f"H.{n}"}) for n in range(3)]
    text = solver.to_open_psa(documents)
    assert_comes_back(documents, text)
    assert_scram_agrees(documents, text)
    assert read(text, top="H.1") == [documents[1]]


@pytest.mark.parametrize(("kind", "k"), [("vote", 2), ("vote", 3), ("xor", None)])
@pytest.mark.parametrize("inputs", ["AB", "ABC", "AACD", "ABCCD"])
def test_votes_whose_inputs_are_the_same_function(kind, k, inputs):
    gate = item("G", type=kind, inputs=[*inputs, "D"], **({"k": k} if k else {}))
    document = hazard(
        events=[item(code, probability=p) for code, p in zip("ACD", (0.1, 0.2, 0.3), strict=True)],
        gates=[gate],
        barriers=[item("B", fails_when="A")],
        threats=[item("T", occurs_when="G")],
    )
    assert_scram_agrees([document], solver.to_open_psa([document]))


def test_shared_items_are_written_once():
    shared = {
        "events": [item(code, probability=0.1, shared=True) for code in ("A", "B")],
        "common_causes": [item("AB", members=["A", "B"], model="beta", factors=[0.1], shared=True)],
        "gates": [item("G", type="and", inputs=["A", "B"], shared=True)],
        "barriers": [
            item("X", fails_when="G", degradation=[item("F", probability=0.3)], shared=True)
        ],
    }
    documents = [
        hazard(code="H1", threats=[item("T", probability=0.5, barriers=["X"])], **shared),
        hazard(code="H2", threats=[item("T", frequency=0.2, barriers=["X"])], **shared),
    ]
    text = solver.to_open_psa(documents)
    assert (text.count("<define-CCF-group"), text.count('value="0.3"'), text.count("<and>")) == (
        1,
        1,
        3,
    )
    assert_scram_agrees(documents, text)
    assert_comes_back(documents, text)
    edited = read(text.replace('value="0.3"', 'value="0.4"'))
    assert [each.barriers[0].degradation[0].probability for each in edited] == [0.4, 0.4]


def test_two_exported_files_are_read_together():
    documents = [bowtie(n).model_copy(update={"code": f"H{n}"}) for n in range(2)]
    texts = [solver.to_open_psa([document]) for document in documents]
    assert read(*texts) == documents
    assert read(*texts, top="H1") == documents[1:]


def test_frequencies_above_one_a_year_state_their_scale():
    document = hazard(
        barriers=[item("B", pfd=0.5)],
        threats=[item("T", frequency=30, barriers=["B"]), item("U", frequency=2)],
    )
    text = solver.to_open_psa([document])
    assert "by 100 to get a frequency per year" in text
    assert scram(text)["H"] == like_scram(0.17)


def test_a_missing_number_is_not_made_up():
    document = hazard(events=[item("A")], threats=[item("T", occurs_when="A")])
    text = solver.to_open_psa([document])
    assert "These have no number yet: A." in text
    assert scram_report(text).xpath("//product/basic-event/@name") == ["A"]
    assert solved(read(without_record(text))[0])["top"]["value"] is None


def test_a_spare_event_without_a_number_does_not_stop_scram():
    document = hazard(events=[item("SPARE")], threats=[item("T", probability=0.25)])
    text = solver.to_open_psa([document])
    assert scram(text)["H"] == 0.25
    assert_comes_back([document], text)


def test_scram_samples_the_same_distribution():
    spread = {"type": "lognormal", "error_factor": 3}
    document = hazard(
        parameters=[item("P", value=0.01, distribution=spread)],
        events=[item(code, probability={"parameter": "P"}) for code in "AB"],
        threats=[item("T", occurs_when="A", conditions=["B"])],
    )
    options = ["--uncertainty", "1", "--num-trials", "50000", "--seed", "1"]
    report = scram_report(solver.to_open_psa([document]), *options)
    # One draw for both events: E[P²] = mean²·exp(σ²), where two draws would give mean².
    assert float(report.xpath("string(//measure/mean/@value)")) == pytest.approx(1.562e-4, rel=0.05)


def test_a_distribution_that_mef_lacks_is_named():
    spread = {"type": "triangular", "low": 0, "high": 0.9}
    document = hazard(threats=[item("T", probability=0.1, distribution=spread)])
    assert "written as fixed numbers: T." in solver.to_open_psa([document])


@pytest.mark.parametrize("name", ["tank-overfill", "gas-leak", "lopa-line"])
def test_without_the_record_the_values_are_the_same(name):
    [document] = solver.read_files([ROOT / "examples" / f"{name}.json"])
    text = solver.to_open_psa([document])
    scale = float(re.search(r'bowtie-scale" value="(\d+)', text)[1])
    [plain] = read(without_record(text))
    assert outcome_values(plain) == pytest.approx(
        {as_identifier(code): value / scale for code, value in outcome_values(document).items()}
    )


def test_long_chains_and_deep_trees():
    gates = [item(f"G{n}", type="or", inputs=[f"G{n + 1}", "A"]) for n in range(5000)]
    tree = {"outcome": "O"}
    for _ in range(99):
        tree = {"condition": "A", "yes": tree, "no": {"outcome": "O"}}
    document = hazard(
        events=[item("A", probability=0.1), item("G5000", probability=0.2)],
        gates=gates,
        threats=[item("T", occurs_when="G0")],
        outcomes=[item("O")],
        event_tree=tree,
    )
    assert_comes_back([document], solver.to_open_psa([document]))


def test_a_file_of_the_first_layout_is_still_read():
    text = (ROOT / "tests/openpsa/layout-1.xml").read_text(encoding="utf-8")
    trees = etree.fromstring(text.encode()).iterfind("define-fault-tree")
    recorded = [
        {a.get("name").removeprefix("bowtie-"): json.loads(a.get("value")) for a in tree[1][2:]}
        for tree in trees
    ]
    assert len(recorded) == 2
    assert [document.to_data() for document in read(text)] == recorded
