import solver
from registry.diagrams import DiagramOptions, diagram_svg
from registry.formatting.names import Names
from tests.registry.helpers import bowtie, item


def three_pumps(**keys):
    events = [item(code, probability=0.1, **keys) for code in "XYZ"]
    group = item("G", members=list("XYZ"), model="mgl", factors=[0.1, 0.3])
    gates = [item("ALL", type="and", inputs=list("XYZ"))]
    barriers = [item("B", fails_when="ALL")]
    return solver.parse_document(
        bowtie(events=events, common_causes=[group], gates=gates, barriers=barriers)
    )


def test_each_common_cause_event_has_words_of_its_own():
    assert list(map(Names(three_pumps()).of, ("G[X]", "G[X,Z]", "G[X,Y,Z]", "B[X]"))) == [
        "Name of X (by itself)",
        "Common cause: Name of G (Name of X + Name of Z)",
        "Common cause: Name of G",
        "B[X]",
    ]


def test_items_with_one_name_are_told_apart():
    assert Names(three_pumps(name="Pump")).of("G[Y]") == "Pump (Y) (by itself)"


def test_a_diagram_names_its_cut_set():
    options = DiagramOptions(cut_set=("T", "G[X,Y,Z]"))
    svg = diagram_svg(three_pumps(), "bowtie", None, options)
    assert "Name of T + Common cause: Name of G" in svg and "G[" not in svg
