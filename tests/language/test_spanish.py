import re

import pytest
from django.utils import translation
from lxml import etree

import solver
from registry.models import AuditEntry, Job, SharedItem
from registry.services import jobs
from registry.services.base.permissions import SYSTEM
from registry.services.core import shared_items
from tests.registry.helpers import example, risk
from tests.web.plant import TANK, Page, member, sharing, simple, store


@pytest.fixture(autouse=True)
def english_afterwards():
    """A request leaves its language active in the thread."""
    yield
    translation.deactivate()


def test_a_refused_document_is_explained_in_spanish_and_keeps_its_keys():
    data = simple()
    data["threats"][0]["frecuency"] = 1
    with translation.override("es"), pytest.raises(solver.DocumentError) as refusal:
        solver.parse_document(data)
    assert "Clave desconocida: 'frecuency'. ¿Quiso decir 'frequency'?" in str(refusal.value)


def test_a_warning_is_worded_for_its_reader():
    warnings = solver.solve(solver.parse_document(example()))["warnings"]
    warning = next(each for each in warnings if each["details"].get("independent"))
    exact = f"{warning['details']['exact']:.3g}"
    assert f"the exact value is {exact}" in solver.warning_text(warning)
    with translation.override("es"):
        assert f"el valor exacto es {exact.replace('.', ',')}" in solver.warning_text(warning)


def test_an_open_psa_model_is_the_same_document_in_both_languages():
    model = b"""<opsa-mef><define-fault-tree name="F"><define-gate name="TOP"><or>
        <basic-event name="A"/><and><basic-event name="B"/><not><basic-event name="A"/></not></and>
        </or></define-gate><define-basic-event name="A"><float value="0.1"/></define-basic-event>
        <define-basic-event name="B"><float value="0.2"/></define-basic-event>
        </define-fault-tree></opsa-mef>"""
    english = solver.read_sources([solver.Source("model.xml", model)])
    with translation.override("es"):
        assert solver.read_sources([solver.Source("model.xml", model)]) == english
    assert "Part of" in repr(english)


@pytest.mark.django_db
def test_the_pages_and_diagrams_are_in_spanish_with_decimal_commas(client):
    store(example())
    client.force_login(member("engineer"))
    client.post("/language/", {"language": "es"})
    for url, phrases in {
        "/": ["1 peligro en el registro", "Lo peor ahora"],
        "/hazards/": ["Registro de riesgos", "Catastrófica"],
        "/barriers/": ["Daño añadido si falla"],
        TANK: ["Suceso no deseado: Tank overfills", "Versión 1"],
        f"{TANK}cut-sets/": ["conjuntos mínimos de fallos"],
        f"{TANK}warnings/": ["no son independientes"],
        f"{TANK}edit/": ["Deshacer", "Añadir amenaza"],
    }.items():
        page = Page(client.get(url))
        etree.strip_elements(page.tree, "script", with_tail=False)
        text = page.text()
        assert [phrase for phrase in phrases if phrase not in text] == [], url
        assert not re.search(r"\d\.\d|/yr", text), url

    for view in ("bowtie", "fault-tree", "event-tree"):
        url = f"/api/v1{TANK}diagram.svg?view={view}"
        drawing = etree.fromstring(client.get(url).content)
        text = " ".join(drawing.xpath("//*[local-name()='text']//text()"))
        assert "/año" in text and re.search(r"\d,\d", text), view
        assert not re.search(r"\d\.\d|/yr", text), view


@pytest.mark.django_db
def test_what_is_stored_does_not_depend_on_the_language_of_the_request():
    with translation.override("es"):
        store(sharing("H"), solve=False)
        jobs.cancel_job(SYSTEM, Job.objects.get(kind="solve"))
        assert risk().error == "The calculation was cancelled."

        item = SharedItem.objects.get()
        definition = sharing("H", pfd=0.1)["barriers"][0]
        shared_items.edit_shared_item(SYSTEM, item, definition, expected_version=item.version)
    assert AuditEntry.objects.filter(reason="The shared item B was changed.").exists()
