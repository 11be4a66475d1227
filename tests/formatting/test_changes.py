import copy

from django.utils import translation

from registry.formatting.changes import describe_changes
from registry.formatting.labels import KEYS, KINDS
from solver import document as shapes
from tests.registry.helpers import example, item, parsed


def words(change, start=None):
    before = start or example()
    after = copy.deepcopy(before)
    change(after)
    return [found.text for found in describe_changes(parsed(before), parsed(after))]


def weather(data):
    return data["event_tree"]["fails"]["yes"]["branches"]


def test_every_key_of_the_format_has_a_name():
    kinds = shapes.Item.__subclasses__()
    keys = {key for s in [*kinds, shapes.VotedChannels, shapes.Document] for key in s.model_fields}
    assert keys - set(KEYS) == {"format", "event_tree"}
    assert {kind.__name__ for kind in kinds} == set(KINDS)


def test_changes_to_items():
    lognormal = {"type": "lognormal", "error_factor": 3}
    for change, expected in [
        (lambda d: d["barriers"][3].update(pfd=0.1), "PFD of Bund changed from 0.01 to 0.1"),
        (lambda d: d["barriers"][3].update(pfd=0), "PFD of Bund changed from 0.01 to 0"),
        (
            lambda d: d["barriers"][3].update(pfd=0.010000001),
            "PFD of Bund changed from 0.01 to 0.010000001",
        ),
        (lambda d: d["barriers"][3].pop("pfd"), "PFD of Bund cleared (it was 0.01)"),
        (lambda d: d["barriers"][3].update(name="Dike"), "“Bund” renamed to “Dike”"),
        (lambda d: d["barriers"][3].update(shared=True), "Bund is now shared"),
        (
            lambda d: d["barriers"][3].update(distribution=lognormal),
            "Distribution of Bund set to lognormal (error factor 3)",
        ),
        (
            lambda d: d["barriers"][3]["degradation"][0].update(controls=[]),
            "Controls of Drain left open after rain: removed Drain check on the shift round",
        ),
        (
            lambda d: d["outcomes"][2]["severity"].update(people="low"),
            "Severity (people) of Pool fire changed from high to low",
        ),
        (lambda d: d["outcomes"][2].update(harmful=False), "Pool fire is no longer harmful"),
        (lambda d: d["gates"][2].update(type="and"), "Type of Trip fails changed from OR to AND"),
        (lambda d: d["threats"].pop(), "Threat removed: Parcel sent to the wrong tank"),
        (lambda d: d["threats"].reverse(), "Threats: the order changed"),
        (
            lambda d: d["gates"][1]["inputs"].reverse(),
            "Inputs of Both switches fail reordered: Level switch B fails; Level switch A fails",
        ),
        (
            lambda d: d["events"].append(item("E", frequency=2)),
            "Event added: Name of E (Frequency: 2 /yr)",
        ),
        (
            lambda d: d.update(demands_per_year=12),
            "Demands per year of the hazard changed from 1 to 12",
        ),
    ]:
        assert words(change) == [expected]
    assert words(lambda d: d["outcomes"][0].update(harmful=True)) == []


def test_changes_to_the_event_tree_say_where():
    where = "Event tree, after Gas detection and foam blanket fails → The vapour ignites: yes"
    assert words(lambda d: weather(d)[0].update(probability=0.2, label="Still")) == [
        f"{where}: branch “Calm” renamed to “Still”",
        f"{where}: branch “Still” changed from 0.15 to 0.2",
    ]
    assert words(lambda d: weather(d).reverse()) == [
        f"{where}: the branches of “Weather” were reordered"
    ]
    assert words(lambda d: weather(d).pop(1)) == [f"{where}: branch “Breeze” removed"]
    guarded = {"barrier": "BUND", "works": {"outcome": "HELD"}, "fails": {"outcome": "VCE"}}
    assert words(lambda d: weather(d)[0].update(then=guarded)) == [
        f"{where} → Weather: Calm: Bund inserted",
        f"{where} → Weather: Calm → Bund works: leads to the outcome Spill held in the bund",
    ]
    assert words(lambda d: d.pop("event_tree")) == ["The event tree was removed"]


def test_no_changed_number_or_text_goes_unsaid():
    def leaves(node, path=()):
        if isinstance(node, dict | list):
            for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
                yield from leaves(inner, (*path, key))
        elif path[-1] not in ("format", "type", "kind", "model") and not isinstance(node, bool):
            yield path

    def altered(data, path):
        for key in path[:-1]:
            data = data[key]
        old = data[path[-1]]
        data[path[-1]] = old + "x" if isinstance(old, str) else old / 2

    paths = list(leaves(example()))
    assert len(paths) > 100
    assert [path for path in paths if not words(lambda d, p=path: altered(d, p))] == []


def test_numbers_follow_the_language():
    with translation.override("es"):
        [text] = words(lambda d: d["barriers"][3].update(pfd=0.1))
    assert "0,01" in text
