import json
from datetime import date
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from lxml import html

from registry.exchange.sheets_out.writing import MEDIA_TYPES
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.reading import read_worksheets
from registry.models import Hazard
from registry.services.actions.actions import create_action
from registry.services.base import audit
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.exports.workbook import register_workbook
from registry.services.jobs.runner import drain
from registry.services.worksheets.importing import import_worksheets
from solver import Source
from tests.api.helpers import client_of
from tests.exports.books import Book
from tests.registry.helpers import ROOT, bowtie, example, fetch, member, revise, store

pytestmark = pytest.mark.django_db


def export():
    return register_workbook(SYSTEM, sites.default_site())


def load(book, **settings):
    content = book if isinstance(book, bytes) else book.content()
    return import_worksheets(SYSTEM, [Source("register.xlsx", content)], Options(), **settings)


def refusal(book, **settings):
    head = audit.head()
    with pytest.raises(ServiceError) as caught:
        load(book, **settings)
    assert audit.head() == head
    return " ".join(map(str, caught.value.problems))


def data(code="H"):
    return fetch(code).revision.data


def submit(client, page, **values):
    form = html.fromstring(page.content).xpath("//main//form")[0]
    return client.post(page.request["PATH_INFO"], dict(form.form_values()) | values, follow=True)


def test_unedited_it_changes_nothing_however_it_was_saved():
    awkward = bowtie(name="=1+1", description=" two  spaces\r\n\n_x0041_ e\u0301", pfd=0.1 + 0.2)
    awkward["threats"][0] |= {"code": "007", "name": "#N/A", "source": "-5"}
    for document in [awkward, *map(example, ("tank-overfill", "gas-leak", "lopa-line"))]:
        store(document)
    create_action(SYSTEM, sites.default_site(), title="@all", due_date=date(2030, 1, 2))
    assert Book(export()).cell("Hazards", "H", "current_frequency").data_type == "s"
    drain()
    content, head = export(), audit.head()
    assert Book(content).cell("Hazards", "H", "current_frequency").value == pytest.approx(0.03)
    for saved in (content, Book(content).content(), Book(content).reverse().content()):
        assert load(saved).status == "unchanged"
        documents = read_worksheets([Source("a.xlsx", saved)]).checked().documents
        assert {d.code: d.to_data() for d in documents} == {
            hazard.code: hazard.revision.data for hazard in Hazard.objects.all()
        }
    assert audit.head() == head


def test_an_edit_keeps_the_logic_that_is_not_shown(tmp_path):
    document = json.loads((ROOT / "examples" / "reactor-burst.json").read_text())
    code, threat = store(document).code, document["threats"][0]
    book = Book(export()).set("Threats", f"{code} {threat['code']}", name="+ Renamed")
    (path := tmp_path / "register.xlsx").write_bytes(book.content())
    for _again in range(2):
        call_command("import_hazards", str(path), stdout=StringIO())
    threat["name"] = "+ Renamed"
    assert document["gates"]
    assert (data(code), fetch(code).revision_number) == (document, 2)


def test_rows_are_added_and_removed_and_details_and_actions_edited():
    store(bowtie())
    owner, site = member("engineer"), sites.default_site()
    action = create_action(SYSTEM, site, title="Old", due_date=date(2030, 1, 2))
    book = Book(export()).delete("Barriers", "H B").set("Hazards", "H", owner="Engineer")
    book.add("Barriers", hazard="H", code="N", name="New", pfd="1/1000", type="Active human")
    book.set("Threats", "H T", barriers="N").set("Outcomes", "H O", severity__people=None)
    book.add("Hazards", hazard="G", name="Gas", top_event="Leak")
    book.add("Threats", hazard="G", code="T", name="Seal", frequency=0.5)
    book.set("Actions", str(action.pk), title="New", due_date=date(2031, 1, 2))
    book.add("Actions", hazard="G", title="Fit a detector", priority="High")
    assert "Say why" in refusal(book)
    assert load(book, reason="Workshop").summary["counts"]["actions"] == 1
    assert data()["barriers"] == [{"code": "N", "name": "New", "type": "active_human", "pfd": 1e-3}]
    assert (fetch().owner, data()["outcomes"][0]["severity"]) == (owner, {})
    assert data("G")["threats"] == [{"code": "T", "name": "Seal", "frequency": 0.5}]
    assert list(site.actions.order_by("id").values_list("title", "hazard__code", "due_date")) == [
        ("New", None, date(2031, 1, 2)),
        ("Fit a detector", "G", None),
    ]
    assert load(book).status == "unchanged"


def test_an_old_workbook_does_not_undo_later_changes():
    store(bowtie())
    content = export()
    revise(bowtie(pfd=0.5))
    assert load(content).status == "unchanged"
    load(Book(content).set("Threats", "H T", frequency=2))
    assert data() == bowtie(pfd=0.5, frequency=2)
    clashing = Book(content).set("Barriers", "H B", pfd=0.2)
    assert "cell F2" in refusal(clashing)
    load(clashing, replace=True)
    assert data() == bowtie(pfd=0.2, frequency=2)


def test_a_shared_barrier_changes_everywhere_and_only_when_allowed():
    for code in ("G", "H"):
        store(bowtie(code, shared=True))
    book = Book(export()).set("Barriers", "H B", pfd=0.2)
    assert "update_shared" in refusal(book)
    assert "another value" in refusal(Book(book.content()).set("Barriers", "G B", pfd=0.3))
    load(book, update_shared=True)
    assert [data(code)["barriers"][0]["pfd"] for code in "GH"] == [0.2, 0.2]


def test_each_fault_is_named_and_nothing_is_stored():
    store(bowtie())
    content = Book(export()).set("Hazards", "H", name="A good edit").content()
    faults = {
        "revision is read-only": lambda b: b.set("Hazards", "H", revision=9),
        "due_date is read-only": lambda b: b.set("Reviews", "H 1", due_date=date(2099, 1, 1)),
        "sheet Barriers, cell F2": lambda b: b.set("Barriers", "H B", pfd=2),
        "sheet Threats, cell E2": lambda b: b.set("Threats", "H T", frequency="1,000"),
        "is an error": lambda b: b.set("Threats", "H T", name="#REF!"),
        "barriers[0]": lambda b: b.delete("Barriers", "H B"),
        "also in row 2": lambda b: b.add("Threats", hazard="H", code="T", name="Twin"),
        "not on the sheet Hazards": lambda b: b.add("Threats", hazard="X", code="T", name="Lost"),
        "not in the risk matrix": lambda b: b.set("Outcomes", "H O", severity__people="huge"),
        "not a known owner": lambda b: b.set("Hazards", "H", owner="nobody"),
        "Logic is missing": lambda b: b.book.remove(b.book["Logic"]),
        "or damaged": lambda b: b.book["Logic"].cell(2, 2, "AAAA"),
        "Threats is missing": lambda b: b.book.remove(b.book["Threats"]),
    }
    for words, spoil in faults.items():
        spoil(book := Book(content))
        assert words in refusal(book)


def test_it_goes_out_and_in_through_the_api_and_the_pages(client):
    store(bowtie())
    api = client_of(engineer := member("engineer"))
    edited = (
        Book(api.get("exports/register.xlsx").content).set("Barriers", "H B", pfd=0.2).content()
    )
    viewer = client_of(member("viewer"))
    assert viewer.post("imports/", edited, MEDIA_TYPES["xlsx"]).status_code == 403
    assert api.post("imports/", edited, MEDIA_TYPES["xlsx"]).status_code in (200, 201)
    assert data() == bowtie(pfd=0.2)

    client.force_login(engineer)
    content = client.get(f"/exports/?workbook=site-{sites.default_site().pk}").content
    edited = Book(content).set("Barriers", "H B", pfd=0.3).set("Hazards", "H", owner="engineer")
    upload = SimpleUploadedFile("register.xlsx", edited.content())
    preview = submit(client, client.get("/upload/"), sources=upload)
    assert "from 0.2 to 0.3" in preview.text
    assert "owner changes from – to engineer" in preview.text
    assert data() == bowtie(pfd=0.2)
    submit(client, preview, store="")
    assert (data(), fetch().owner) == (bowtie(pfd=0.3), engineer)
