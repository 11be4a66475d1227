import json

import pytest
import yaml

from registry.models import Hazard
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from tests.web.plant import Page, as_file, sharing, simple, store

TREE = """<opsa-mef><define-fault-tree name="PUMPS"><define-gate name="TOP">
<and><basic-event name="A"/><basic-event name="B"/></and>
</define-gate></define-fault-tree></opsa-mef>"""
DATA = """<opsa-mef><model-data>
<define-basic-event name="A"><float value="0.1"/></define-basic-event>
<define-basic-event name="B"><float value="0.2"/></define-basic-event>
</model-data></opsa-mef>"""
REPLACE = "/hazards/H/replace/"


@pytest.fixture
def send(client, visit):
    def send(*files, url="/upload/", page=None, **fields):
        form = (page or visit(url)).form("upload") | {"sources": list(files)} | fields
        return Page(client.post(url, form, follow=True))

    return send


def revisions():
    return dict(Hazard.objects.values_list("code", "revision_number"))


def test_one_file_leads_to_its_hazard(send, engineer):
    area = sites.create_area(SYSTEM, sites.default_site(), name="Tank farm")
    page = send(as_file(simple()), area=area.pk, status="draft", reason="New study.")
    assert "Created H." in page.text()
    assert "This bow-tie is being solved" in page.text()
    hazard = Hazard.objects.get()
    assert (hazard.area, hazard.status) == (area, "draft")
    assert (hazard.revision.author, hazard.revision.reason) == (engineer, "New study.")


def test_formats_can_be_mixed(send):
    page = send(
        as_file("\ufeff" + json.dumps([simple("A"), simple("B")]), "two.json"),
        as_file(yaml.safe_dump(simple("C")), "c.yaml"),
        as_file(TREE, "tree.xml"),
        as_file(DATA, "data.xml"),
    )
    assert "Created 4 hazards" in page.text()
    assert page.codes() == ["A", "B", "C", "PUMPS"]


@pytest.mark.parametrize(
    ("bad", "expected"),
    [
        (simple(pfd=2), "bad.json : barriers[0].pfd :"),
        (simple(barriers=[]), "bad.json (H) : threats[0].barriers[0] :"),
        ('{"format":\n oops', "bad.json : line 2"),
        ("<opsa-mef>\n<include file='x'/></opsa-mef>", "bad.json : line 2"),
        ("", "bad.json"),
    ],
)
def test_one_bad_file_is_named_and_stops_them_all(send, bad, expected):
    page = send(as_file(simple("GOOD"), "good.json"), as_file(bad, "bad.json"), reason="Typed.")
    assert f"Nothing was stored {expected}" in page.text()
    assert page.form("upload")["reason"] == "Typed."
    assert revisions() == {}


def test_no_file_is_an_error_by_the_field(send):
    assert send().text("id_sources_error") == "Choose at least one file."


def test_replacing_has_to_be_asked_for_with_a_reason(send):
    store(simple(), solve=False)
    assert "Already stored" in send(as_file(simple())).text()
    assert "already a hazard with the code 'H'" in send(as_file(simple(pfd=0.5))).text()
    assert "Say why" in send(as_file(simple(pfd=0.5)), replace="on").text("id_reason_error")
    assert revisions() == {"H": 1}
    assert "Revised H." in send(as_file(simple(pfd=0.5)), replace="on", reason="Worn.").text()


@pytest.mark.parametrize("url", ["/upload/", REPLACE])
def test_a_colleagues_newer_revision_is_replaced_only_knowingly(send, visit, url):
    store(simple(), solve=False)
    opened = visit(url)
    store(simple(pfd=0.2), reason="Meanwhile.", solve=False)
    new = [as_file(simple("NEW"))] if url == "/upload/" else []
    refused = send(
        as_file(simple(pfd=0.5)), *new, url=url, page=opened, replace="on", reason="Mine."
    )
    assert "H, revision 2" in refused.text()
    assert "Meanwhile." in refused.text()
    assert revisions() == {"H": 2}
    send(as_file(simple(pfd=0.5)), url=url, page=refused)
    assert revisions() == {"H": 3}


def test_replace_takes_only_its_own_hazard(send):
    store(simple(), solve=False)
    page = send(as_file(simple("OTHER")), url=REPLACE, reason="Wrong file.")
    assert "they hold: OTHER" in page.text("id_sources_error")
    assert revisions() == {"H": 1}


def test_a_shared_conflict_is_explained_and_can_be_confirmed(send):
    store(sharing("OLD"), solve=False)
    refused = send(as_file(sharing("NEW", pfd=0.1)))
    assert refused.rows("differences") == [["B", "pfd", "0.01", "0.1"]]
    assert "would revise: OLD" in refused.text()
    assert revisions() == {"OLD": 1}
    send(as_file(sharing("NEW", pfd=0.1)), page=refused, update_shared="on", reason="Tested.")
    assert revisions() == {"OLD": 2, "NEW": 1}


def test_only_sites_where_one_may_edit_can_be_chosen(send, engineer):
    north, south = (sites.create_site(SYSTEM, code=code, name=code) for code in ("north", "south"))
    users.set_role(SYSTEM, engineer, north, "engineer")
    users.set_role(SYSTEM, engineer, south, "viewer")
    assert "valid choice" in send(as_file(simple()), site=south.pk).text("id_site_error")
    send(as_file(simple()), site=north.pk)
    assert Hazard.objects.get().site == north
