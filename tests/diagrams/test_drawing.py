"""What the drawings say, read from their markup."""

import json
import re

import pytest
from django.http import QueryDict
from hypothesis import given
from hypothesis import strategies as st

import solver
from registry.diagrams import Note, OptionError, RiskClass, bowtie_svg, parse_query
from registry.diagrams.drawing import MAX_BOXES
from registry.diagrams.numbers import format_frequency
from registry.diagrams.text import NAME, text_width, wrap
from tests.diagrams import models
from tests.diagrams.models import VIEWS, codes, document, draw, find, item, tree, words


@pytest.fixture(scope="module")
def tank():
    return models.example("tank-overfill")


@pytest.fixture(scope="module")
def solved(tank):
    return solver.solve(tank)


def test_the_bowtie_gives_each_outcome_once_with_its_value_and_class(tank, solved):
    svg = tree(tank, "", solved, risk_classes={"VCE": RiskClass("Intolerable", "#c62828")})
    assert codes(svg, kind="outcome") == ["HELD", "GROUND", "FIRE", "VCE"]
    assert words(*find(svg, code="VCE")) == (
        "Vapour cloud explosion 2.5×10⁻⁵ /yr about once in 40,000 years Intolerable"
    )
    assert "6.6×10⁻⁴ /yr" in words(*find(svg, kind="top"))
    assert codes(svg, threat="GAUGE") == ["FILLING", "ALARM", "TRIP"]


def test_each_line_under_an_event_tree_is_a_sequence_of_the_result(tank, solved):
    svg = tree(tank, "", solved)
    for index in (0, 1, 5, 6):
        steps = find(svg, sequence=str(index))
        drawn = [{"code": s.get("data-code"), "state": s.get("data-answer")} for s in steps]
        assert drawn == solved["sequences"][index]["path"]
        assert {s.get("data-outcome") for s in steps} == {solved["sequences"][index]["outcome"]}
    assert words(*find(svg, kind="split", outcome="FIRE")) == "Weather Breeze (0.6) or Windy (0.25)"


def test_factors_hang_once_and_elsewhere_on_request(tank):
    [control] = find(tree(tank), kind="control")
    owners = [control.get(f"data-{key}") for key in ("code", "barrier", "factor", "index")]
    assert owners == ["ROUND", "BUND", "DRAIN", "0"]
    assert codes(tree(tank, "expand=GROUND/BUND/1"), kind="factor") == ["DRAIN", "DRAIN"]


def test_a_pfd_without_its_degradation_says_so(tank, solved):
    assert "PFD 0.01 before degradation" in words(find(tree(tank), code="BUND")[0])
    assert words(find(tree(tank, "", solved), code="BUND")[0]) == "Bund PFD 0.03 works"


@pytest.mark.parametrize("view", VIEWS)
def test_unknown_values_and_bounds_are_not_shown_as_values(view):
    model = document(
        barriers=[item("B", pfd=0.1)],
        threats=[item("T", barriers=["B"])],
        outcomes=[item("O")],
    )
    result = solver.solve(model)
    assert words(*find(tree(model, f"view={view}", result), kind="top")) == "Top Value not known"
    result["top"]["bounds"] = {"lower": 0.019, "upper": 0.031}
    text = words(*find(tree(model, f"view={view}", result), kind="top"))
    assert text == "Top between 0.019 and 0.031 /demand (bounds)"


def test_a_qualitative_bowtie_shows_names_alone():
    model = models.qualitative()
    names = {
        "Hazard",
        "Top",
        "Rust",
        "Impact",
        "Coating",
        "Corrosion",
        "Inspection",
        "Bund",
        "Spill",
    }
    assert set(words(tree(model, "", solver.solve(model))).split()) == names


def test_the_event_tree_has_success_upward_and_a_value_per_sequence(tank, solved):
    svg = tree(tank, "view=event-tree", solved)
    rows = find(svg, kind="sequence")
    heights = [float(row.get("transform")[:-1].split()[1]) for row in rows]
    assert heights == sorted(heights)
    assert rows[0].get("data-path") == "event_tree.works.works"
    for row, sequence in zip(rows, solved["sequences"], strict=True):
        assert row.get("data-code") == sequence["outcome"]
        assert words(row).endswith(format_frequency(sequence["value"]))
    assert codes(svg, kind="barrier") == ["FOAM", "BUND"]


def test_collapsing_keeps_the_numbers_and_values_of_later_sequences(tank, solved):
    whole = find(tree(tank, "view=event-tree", solved), kind="sequence")
    svg = tree(tank, "view=event-tree&collapse=event_tree.works", solved)
    assert words(*find(svg, kind="collapsed")) == "2 sequences"
    assert list(map(words, find(svg, kind="sequence"))) == list(map(words, whole[2:]))


def test_branches_that_ask_in_opposite_orders_get_a_second_column():
    def ask(code, then):
        return {"barrier": code, "works": {"outcome": "O"}, "fails": then}

    end = {"outcome": "O"}
    model = document(
        barriers=[item(code, pfd=0.1) for code in "ABC"],
        threats=[item("T", frequency=1)],
        outcomes=[item("O")],
        event_tree={
            "barrier": "C",
            "works": ask("A", ask("B", end)),
            "fails": ask("B", ask("A", end)),
        },
    )
    assert codes(tree(model, "view=event-tree"), kind="barrier") == ["C", "A", "B", "A"]


def test_the_fault_tree_uses_every_symbol():
    svg = tree(models.everything(), "view=fault-tree&detail=expanded")
    assert set(svg.xpath("//@data-symbol")) == {
        *("and", "or", "vote", "xor", "priority_and", "inhibit", "not"),
        *("basic", "undeveloped", "house", "condition", "transfer"),
    }
    assert "2/3" in words(*find(svg, symbol="vote"))
    assert set(codes(svg, common_cause="CC")) == {"A", "B"}


def test_a_repeated_subtree_is_drawn_once(tank):
    svg = tree(tank, "view=fault-tree")
    home, repeat = find(svg, code="TRIP")
    assert repeat.get("data-symbol") == "transfer"
    assert home.get("data-transfer") == repeat.get("data-transfer") is not None
    assert len(find(svg, code="G-TRIP")) == 1


def test_a_fault_tree_starts_anywhere(tank):
    svg = tree(tank, "view=fault-tree&root=BUND")
    drawn = [
        (each.get("data-code"), each.get("data-symbol")) for each in svg.xpath("*[@data-code]")
    ]
    assert drawn == [
        *[("BUND", "or"), ("BUND", "basic")],
        *[("DRAIN", "and"), ("DRAIN", "basic"), ("ROUND", "basic")],
    ]


def test_a_large_tree_opens_collapsed_and_one_toggle_opens_one_gate():
    model = models.gates()
    svg = tree(model, "view=fault-tree")
    key = find(svg, expanded="false")[0].get("data-toggle")
    assert len(codes(svg)) < 60
    assert len(codes(tree(model, f"view=fault-tree&expand={key}"))) == len(codes(svg)) + 4


def test_depth_is_no_obstacle_and_the_limit_is_stated():
    svg = tree(models.gates(2600, fan=1), "view=fault-tree&detail=expanded&cut_set=E0")
    assert MAX_BOXES - 5 < len(codes(svg)) <= MAX_BOXES
    assert "At most 5,000 boxes" in words(svg)


@pytest.mark.parametrize("view", ["bowtie", "event-tree"])
def test_a_large_event_tree_opens_collapsed(view):
    node = {"outcome": "O"}
    for level in range(10):
        node = {"barrier": f"B{level}", "works": node, "fails": node}
    model = document(
        barriers=[item(f"B{level}", pfd=0.1) for level in range(10)],
        threats=[item("T", frequency=1)],
        outcomes=[item("O")],
        event_tree=node,
    )
    counts = re.findall(r"(\d+) sequences", words(tree(model, f"view={view}")))
    assert sum(map(int, counts)) == 1024
    assert len(counts) <= 64


def test_a_wide_gate_says_how_many_inputs_are_left_out():
    model = models.gates(100, fan=100)
    assert words(*find(tree(model, "view=fault-tree&expand=G0"), kind="more")) == "76 more inputs"
    assert len(find(tree(model, "view=fault-tree&expand=G0,G0/more"), parent="G0")) == 100


@pytest.mark.parametrize("state", ["impaired", "degraded"])
def test_a_collapsed_line_still_tells_of_an_impaired_barrier(tank, state):
    svg = tree(tank, "collapse=GAUGE", states={"TRIP": state})
    assert not find(svg, threat="GAUGE")
    assert words(*find(svg, code="GAUGE")).endswith(f"1 condition, 2 barriers, 1 {state}")


def test_a_cut_set_lights_its_path_only(tank, solved):
    svg = tree(tank, "cut_set=ROUTING,UPS,IGN&target=VCE", solved)
    assert codes(svg, lit="true") == ["ROUTING", "ALARM", "TRIP", "FOAM", "IGN", "VCE"]


def test_a_common_cause_event_lights_its_members_through_a_transfer(tank):
    svg = tree(tank, "view=fault-tree&cut_set=ROUTING,OP,LS[LS-A,LS-B]")
    assert codes(svg, lit="true", kind="event") == ["OP", "LS-A", "LS-B"]
    assert "GAUGE" not in codes(svg, lit="true")


@pytest.mark.parametrize("name", ["tank-overfill", "gas-leak", "cooling-loss", "lopa-line"])
@pytest.mark.parametrize("inherent", [False, True])
def test_every_cut_set_of_the_solver_reaches_its_target(name, inherent):
    model = models.example(name)
    result = solver.solve(model, inherent=inherent)
    for target in (result["top"], *result["outcomes"]):
        for cut_set in target["cut_sets"]["largest"][:15]:
            if events := ",".join(cut_set["events"]):
                code = target.get("code", "")
                svg = tree(model, f"cut_set={events}&target={code}", result)
                assert find(svg, lit="true", kind="top")
                assert codes(svg, lit="true", kind="outcome") == ([code] if code else [])


def test_events_that_are_no_cut_set_light_nothing_until_a_barrier_is_impaired(tank):
    svg = tree(tank, "cut_set=ROUTING,OP")
    assert not find(svg, lit="true")
    assert "do not lead to" in words(svg)
    assert find(tree(tank, "cut_set=ROUTING,OP", states={"XV": "impaired"}), lit="true", kind="top")


@pytest.mark.parametrize(
    ("shade", "caption"),
    [("type", "Active hardware"), ("importance", "FV\xa0100%"), ("state", "In service")],
)
def test_shading_is_said_in_words_and_never_hides_an_impairment(tank, solved, shade, caption):
    svg = tree(tank, f"shade={shade}", solved, states={"ALARM": "impaired"})
    assert caption in words(find(svg, code="TRIP")[0])
    assert "Impaired" in words(find(svg, code="ALARM")[0])


def test_a_shared_dependency_is_linked_and_named(tank, solved):
    svg = tree(tank, "", solved)
    sharing = svg.xpath("*[contains(@data-shares, 'UPS')]/@data-code")
    assert set(sharing) == {"ALARM", "TRIP", "FOAM"}
    assert len(svg.xpath("*/*[@data-shares='UPS'][@stroke-dasharray]")) == 2
    assert "Instrument power fails" in words(*find(svg, kind="legend", shares="UPS"))


@pytest.mark.parametrize("view", VIEWS)
def test_hostile_text_stays_text(view):
    risk = {"O1": RiskClass(models.HOSTILE + "\x00", '" onload="alert(1)')}
    model = models.hostile()
    svg = tree(model, f"view={view}&detail=expanded", solver.solve(model), risk_classes=risk)
    tags = {element.tag.split("}")[1] for element in svg.iter()}
    assert tags <= {"svg", "title", "desc", "g", "rect", "path", "circle", "text", "tspan"}
    assert not svg.xpath("//@style | //@onload | //@id")
    assert svg[0].text.endswith(models.HOSTILE)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("query", ["", "detail=expanded&shade=type", "cut_set=T,E&target=O"])
def test_a_draft_is_drawn_with_its_faults_named(view, query):
    assert "(not defined)" in words(tree(models.draft(), f"view={view}&{query}"))


@pytest.mark.parametrize(
    ("query", "parameter", "message"),
    [
        ("view=pie", "view", "bowtie, fault-tree, event-tree"),
        ("shade=type&shade=state", "shade", "only one value"),
        ("view=fault-tree&root=G-TRP", "root", "Did you mean 'G-TRIP'"),
        ("target=TRIP", "target", "no 'TRIP'"),
        ("cut_set=UPZ", "cut_set", "Did you mean 'UPS'"),
        ("cut_set=LS[LS-A,XV]", "cut_set", "no common-cause event"),
    ],
)
def test_a_bad_option_is_named(tank, query, parameter, message):
    with pytest.raises(OptionError, match=re.escape(message)) as raised:
        draw(tank, query)
    assert raised.value.parameter == parameter


def test_lists_may_be_repeated_or_joined_by_commas():
    expected = ("A", "G[X,Y]", "B")
    assert parse_query(QueryDict("cut_set=A&cut_set=G[X,Y]&cut_set=B"))[1].cut_set == expected
    assert parse_query({"cut_set": "A, G[X,Y],B"})[1].cut_set == expected


def test_a_stored_result_draws_the_same(tank, solved):
    assert bowtie_svg(tank, json.loads(json.dumps(solved))) == draw(tank, "", solved)


@given(st.text(st.characters(exclude_categories=["C", "Z"]) | st.just(" "), max_size=200))
def test_wrapping_keeps_every_character_within_the_width(text):
    lines = wrap(text, NAME, 90)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(text_width(line, NAME) <= 90.001 for line in lines)


def test_a_callers_notes_are_on_their_cards():
    threat = {"code": "T", "name": "Threat", "barriers": ["B"]}
    data = {"format": "bowtie/1", "code": "H", "name": "H", "top_event": "Top", "threats": [threat]}
    data |= {"barriers": [{"code": "B", "name": "Bar"}], "outcomes": [{"code": "O", "name": "End"}]}
    notes = {code: Note(f"<{code}> seen", code == "B") for code in "TBO"}
    svg = bowtie_svg(solver.parse_document(data), notes=notes)
    assert all(f">&lt;{code}&gt; seen</text>" in svg for code in notes)
