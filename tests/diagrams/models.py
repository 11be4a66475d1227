"""Documents that are hard to draw, and the means to read a drawing."""

import random

from django.http import QueryDict
from lxml import etree

import solver
from registry.diagrams import diagram_svg, parse_query
from tests.support.needs import ROOT

VIEWS = ("bowtie", "fault-tree", "event-tree")
HOSTILE = '</text><script>alert(1)</script> & "{name}" <img src=x> ]]> %s'
WORDS = [
    "pressure",
    "relief",
    "WWWW",
    "valve",
    "inspection",
    "of",
    "the",
    "électrique",
    "Überdruck",
]


def document(check=True, **keys):
    data = {"format": "bowtie/1", "code": "H", "name": "Hazard", "top_event": "Top", **keys}
    return solver.parse_document(data, check=check)


def example(name):
    [found] = solver.read_files([ROOT / "examples" / f"{name}.json"])
    return found


def item(code, **keys):
    return {"code": code, "name": code, **keys}


def draw(model, query="", result=None, **given):
    view, options = parse_query(QueryDict(query), **given)
    return diagram_svg(model, view, result, options)


def tree(model, query="", result=None, **given):
    return etree.fromstring(draw(model, query, result, **given))


def find(svg, **data):
    tests = "".join(f"[@data-{key.replace('_', '-')}=${key}]" for key in data)
    return svg.xpath(f".//*{tests}", **data)


def codes(svg, **data):
    return [each.get("data-code") for each in find(svg, **data) if each.get("data-code")]


def words(element):
    """The text that is drawn, with raised digits as superscripts."""
    raise_digits = str.maketrans("−0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

    def read(span):
        return span.text.translate(raise_digits) if float(span.get("dy")) < 0 else span.text

    return " ".join(text.text + "".join(map(read, text)) for text in element.iter("{*}text"))


def _named(names):
    """Every kind of element, each named by `names()`."""

    def named(code, **keys):
        return item(code, **keys) | {"name": names()}

    factors = [named("F1", probability=0.1, controls=["C1", "C2"]), named("F2")]
    inner = [named("F3", probability=0.1, controls=["C2"])]
    branches = [
        {"label": names(), "probability": 0.25, "then": {"outcome": code}}
        for code in ("O1", "O1", "O2", "O2")
    ]
    split = {"split": names(), "branches": branches}
    return document(
        name=names(),
        top_event=names(),
        events=[
            *(named(code, probability=0.01) for code in ("A", "B", "C" * 100)),
            named("U", kind="undeveloped", probability=0.1),
            named("ON", kind="house", state=True),
            named("IF", kind="condition", probability=0.5),
        ],
        common_causes=[named("CC", members=["A", "B"], model="beta", factors=[0.1])],
        gates=[
            named("OR", type="or", inputs=["AND", "VOTE", "XOR", "PAND", "INH"]),
            named("AND", type="and", inputs=["A", "NOT"]),
            named("NOT", type="not", inputs=["U"]),
            named("VOTE", type="vote", k=2, inputs=["A", "B", "C" * 100]),
            named("XOR", type="xor", inputs=["U", "B"]),
            named("PAND", type="priority_and", inputs=["ON", "INH"]),
            named("INH", type="inhibit", inputs=["VOTE", "IF"]),
        ],
        barriers=[
            named("B1", fails_when="OR", type="active_hardware"),
            named("B2", pfd=0.1, degradation=factors, type="active_human"),
            named("B3", fails_when="A", degradation=[named("F4", probability=0.1)]),
            named("B4"),
            named("C1", pfd=0.1, degradation=inner),
            named("C2", pfd=0.1),
        ],
        threats=[named("T", frequency=0.1, conditions=["IF"], barriers=["B1", "B2", "B3", "B4"])],
        outcomes=[named("O1"), named("O2", harmful=False)],
        event_tree={
            "barrier": "B3",
            "works": {"condition": "IF", "yes": split, "no": {"outcome": "O2"}},
            "fails": {"barrier": "B2", "works": {"outcome": "O2"}, "fails": {"outcome": "O1"}},
        },
    )


def everything():
    return _named(lambda: "A name of the usual length")


def hostile():
    return _named(lambda: HOSTILE)


def awkward():
    names = [
        "W" * 120,
        "貯蔵タンクの液位計が固着し、過充填の警報が作動しない。" * 3,
        "Very long " * 99,
        "Line one\nline two\ttabbed   and spaced",
        "🔥💥 fire 🧯" * 6,
        "Превышение давления в резервуаре",
        "فشل صمام تخفيف الضغط في الخزان",
        "e\u0301" * 60,
        "PSV-101/PSV-102/PSV-103_and_the_rest",
        "i",
    ]
    choose = random.Random(1).choice
    return _named(lambda: choose(names))


def stress():
    """20 threats of 8 barriers, with 120-character names."""
    generator = random.Random(0)

    def named(code, **keys):
        return item(code, **keys) | {"name": " ".join(generator.choices(WORDS, k=60))[:119] + "x"}

    lines = {f"{side}{n}": [f"{side}{n}B{b}" for b in range(8)] for side in "TO" for n in range(20)}
    lines = dict(list(lines.items())[:24])
    barriers = [named(code, pfd=0.1) for line in lines.values() for code in line]
    for barrier in barriers[::13]:
        factor = named(barrier["code"] + "F", probability=0.1, controls=["CONTROL"])
        barrier["degradation"] = [factor]
    return document(
        barriers=[*barriers, named("CONTROL", pfd=0.1)],
        threats=[named(c, frequency=0.1, barriers=b) for c, b in lines.items() if c[0] == "T"],
        outcomes=[named(c, barriers=b) for c, b in lines.items() if c[0] == "O"],
    )


def gates(count=1000, fan=3):
    """A tree of gates with an event under each; a chain if `fan` is 1."""
    inputs = (
        [f"E{n}", *(f"G{m}" for m in range(n * fan + 1, min(count, (n + 1) * fan + 1)))]
        for n in range(count)
    )
    return document(
        events=[item(f"E{n}", probability=0.01) for n in range(count)],
        gates=[item(f"G{n}", type=("or", "and")[n % 2], inputs=i) for n, i in enumerate(inputs)],
        threats=[item("T", occurs_when="G0")],
    )


def qualitative():
    worn = [item("Corrosion", controls=["Inspection"])]
    return document(
        barriers=[item("Coating", degradation=worn), item("Inspection"), item("Bund")],
        threats=[item("Rust", barriers=["Coating"]), item("Impact")],
        outcomes=[item("Spill", barriers=["Bund"])],
    )


def draft():
    """Unknown codes, cycles and unfinished numbers."""
    return document(
        check=False,
        parameters=[item("P", operation="add", arguments=[{"parameter": "P"}])],
        events=[item("E", failure_rate=1e-6), item("Q", probability={"parameter": "P"})],
        gates=[
            item("G", type="vote", inputs=["G2", "E", "NOWHERE", "Q", "T", "O"]),
            item("G2", type="inhibit", inputs=["G"]),
        ],
        barriers=[item("B", fails_when="G", degradation=[item("F", controls=["B", "B", "LOST"])])],
        threats=[item("T", conditions=["GONE"], barriers=["B", "MISSING", "E"])],
        outcomes=[item("O"), item("UNUSED")],
        event_tree={"barrier": "ABSENT", "works": {"outcome": "O"}, "fails": {"outcome": "NONE"}},
    )
