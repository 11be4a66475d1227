import json

import pytest

import solver
from registry.diagrams import RiskClass
from tests.diagrams import models
from tests.diagrams.legibility import faults
from tests.support.needs import ROOT

HARD = [models.everything, models.awkward, models.hostile, models.stress, models.qualitative]


def check_every_view(page, document, result):
    risk = RiskClass("Tolerable only if as low as reasonably practicable", "#f5c542")
    classes = {outcome.code: risk for outcome in document.outcomes}
    states = {barrier.code: "impaired" for barrier in document.barriers[::2]}
    for view in models.VIEWS:
        for query in ("", "detail=expanded&shade=importance", "detail=collapsed&shade=type"):
            svg = models.draw(
                document, f"view={view}&{query}", result, risk_classes=classes, states=states
            )
            page.evaluate("(svg) => { document.body.innerHTML = svg }", svg)
            assert faults(page) == [], (document.code, view, query)


@pytest.fixture
def sheet(page, site):
    """A page that has the shipped font."""
    site.document = models.qualitative()
    page.goto(site.url)
    return page


def shipped(folder):
    """The documents in a folder, each with the shared items that it takes from the others."""
    paths = sorted(p for p in (ROOT / folder).rglob("*") if p.suffix in {".json", ".yaml"})
    found = [solver.read_files([path], check=False)[0].to_data() for path in paths]
    shared = {
        item["code"]: (key, item)
        for data in found
        for key in ("parameters", "events", "common_causes", "gates", "barriers")
        for item in data.get(key, [])
        if item.get("shared")
    }
    for data in found:
        while missing := [
            code
            for code in shared
            if f'"{code}"' in json.dumps(data)
            and code not in solver.all_items(solver.parse_document(data, check=False))
        ]:
            for key, item in map(shared.get, missing):
                data.setdefault(key, []).append(item)
    return [solver.parse_document(data) for data in found]


@pytest.mark.parametrize("folder", ["examples", "registry/demo"])
def test_the_documents_that_are_shipped(sheet, folder):
    documents = shipped(folder)
    assert documents
    for document in documents:
        check_every_view(sheet, document, solver.solve(document))


@pytest.mark.parametrize("make", HARD)
def test_hard_documents(sheet, make):
    check_every_view(sheet, make(), solver.solve(make(), cut_sets=None))


def test_a_draft(sheet):
    check_every_view(sheet, models.draft(), None)


@pytest.mark.parametrize(
    ("attribute", "value", "fault"),
    [
        ("font-size", 70, "overlap"),
        ("font-size", 40, "crosses a box"),
        ("x", 5000, "clipped"),
    ],
)
def test_the_check_notices_faults(sheet, attribute, value, fault):
    spoil = "(texts, [name, value]) => texts.forEach((text) => text.setAttribute(name, value))"
    sheet.locator("text").evaluate_all(spoil, [attribute, value])
    assert fault in {found.split(":")[0] for found in faults(sheet)}


def test_the_check_notices_text_on_a_wire(sheet):
    move = "(text) => { text.setAttribute('x', 35); text.setAttribute('y', 4) }"
    sheet.locator('[data-code="Bund"] > text').evaluate(move)
    assert faults(sheet) == ["on a wire: Bund"]


def test_tank_overfill_is_legible_on_a_page_of_1200_pixels():
    tank = models.example("tank-overfill")
    scale = 1200 / float(models.tree(tank, "", solver.solve(tank)).get("width"))
    assert 12 * scale >= 10
