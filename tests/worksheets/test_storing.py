"""What an import does to the register, the first time and after."""

import io
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from registry.exchange.worksheets.options import Options
from registry.models import AuditEntry, Equipment, Hazard, SharedItem
from registry.models.actions import Action
from registry.models.worksheets import SheetImport
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.core.hazards import replace_document
from registry.services.jobs.runner import drain
from registry.services.worksheets import importing, storing
from registry.services.worksheets.background import clear_old_drafts
from registry.services.worksheets.origins import origin_of
from solver import parse_document
from tests.web.plant import member
from tests.worksheets.sheets import EXAMPLES, HAZOP, HEADINGS, PRESSURE, example, source

pytestmark = pytest.mark.django_db


def store(content, name="study.csv", options=None, **settings):
    row = importing.import_worksheets(
        SYSTEM, [source(content, name)], options or Options(), **settings
    )
    return row.summary


def changes(summary):
    return [hazard["change"] for hazard in summary["hazards"]]


def state():
    return [model.objects.count() for model in (AuditEntry, Hazard, Action, SheetImport, Equipment)]


def edit(code, change):
    hazard = Hazard.objects.get(code=code)
    change(data := hazard.revision.data)
    number = hazard.revision_number
    replace_document(
        SYSTEM, hazard, parse_document(data), expected_revision=number, update_shared=True
    )


def test_a_study_is_stored_once_and_an_edited_one_revises():
    assert changes(store(example("hazop-merged.xlsx"))) == ["created"] * 3
    drain()
    hazard = Hazard.objects.get(code=PRESSURE)
    assert hazard.top_frequency == pytest.approx(2e-4)
    action = hazard.actions.get()
    assert (action.source_file, action.source_sheet, action.source_row) == (
        "hazop-merged.xlsx",
        "Worksheet",
        3,
    )
    rows = {item.name: (item.sheet, item.rows) for item in origin_of(hazard)[1]}
    assert rows["PSV-201"] == ("Worksheet", [3, 4]) and rows["PAH-201 alarm"] == ("Worksheet", [3])

    before = state()
    for name in ("hazop-merged.xlsx", "hazop.csv", "hazop-spanish.csv"):
        assert changes(store(example(name))) == ["unchanged"] * 3
    assert state() == before

    heading, *lines = (
        HAZOP.replace("0.1; 0.01", "0.1; 0.02").replace(",0.01,Gas", ",0.02,Gas").splitlines()
    )
    summary = store("\n".join([heading, lines[2], *lines[:2]]), study="hazop-merged")
    assert changes(summary) == ["unchanged", "revised"]
    assert summary["hazards"][1]["differences"] == ["PFD of PSV-201 changed from 0.01 to 0.02"]
    assert summary["missing"] == ["P-202-EXPORT-PUMP.NO-FLOW"]
    assert (Hazard.objects.count(), Action.objects.count()) == (3, 2)
    assert Hazard.objects.get(code=PRESSURE).revision_number == 2
    call_command("verify_audit", stdout=io.StringIO())


def test_edits_in_the_register_are_not_lost_silently():
    store(HAZOP)
    edit(PRESSURE, lambda data: data["outcomes"][0].update(severity={"people": "high"}))
    assert changes(store(HAZOP)) == ["unchanged"] * 3
    changed = HAZOP.replace("closed,0.1", "closed,0.2")
    with pytest.raises(Conflict, match="was edited in the register"):
        store(changed)
    assert changes(store(changed, replace=True))[0] == "revised"

    edit(PRESSURE, lambda data: data["barriers"][1].update(pfd=0.05))
    store(HAZOP)
    assert SharedItem.objects.get(code="PSV-201").definition["pfd"] == 0.05


def test_another_study_with_the_same_codes_is_not_mistaken_for_a_revision():
    store(HEADINGS + "Node 1,High pressure,Blocked outlet,1,Burst,,\n", "unit-1.csv")
    other = HEADINGS + "Node 1,High pressure,Runaway,1,Flare overload,,\n"
    for name in ("unit-2.csv", "unit-1.csv"):
        with pytest.raises(Conflict, match="another study"):
            store(other, name)
    store(other, "unit-2.csv", Options(prefix="U2"))
    assert [*Hazard.objects.order_by("code").values_list("code", "revision_number")] == [
        ("NODE-1.HIGH-PRESSURE", 1),
        ("U2.NODE-1.HIGH-PRESSURE", 1),
    ]
    with pytest.raises(Conflict, match="another site"):
        store(other, site=sites.create_site(SYSTEM, code="east", name="East"))


def test_a_tag_is_one_barrier_across_studies():
    store(HAZOP)
    line = HEADINGS + "V-9,High pressure,Fire,1,Burst,Relief valve PSV-201,{}\n"
    assert store(line.format(""), "other.csv")["notes"][0][1] == "stored_number"
    assert SharedItem.objects.get(code="PSV-201").hazards.count() == 2
    with pytest.raises(Conflict, match=PRESSURE):
        store(line.format("0.1"), "other.csv")
    assert store(line.format("0.1"), "other.csv", update_shared=True)["followers"] == [PRESSURE]
    assert Hazard.objects.get(code=PRESSURE).revision.document.barriers[1].pfd == 0.1


def test_all_or_nothing(monkeypatch, tmp_path):
    before = state()
    (bad := tmp_path / "bad.csv").write_text(HAZOP + "V,High,Fault,1,Burst,Trip,7\n")
    with pytest.raises(CommandError, match="cell G6"):
        call_command("import_hazards", EXAMPLES / "lopa.csv", bad, "--each", stdout=io.StringIO())
    store(HAZOP, dry_run=True)

    def refuse(*arguments):
        raise Invalid("No.")

    monkeypatch.setattr(storing, "import_actions", refuse)
    with pytest.raises(Invalid):
        store(HAZOP)
    assert state() == before
    row = importing.start_import(SYSTEM, [source(HAZOP)], Options(), store=True)
    assert (row.status, Hazard.objects.count()) == ("refused", 0)


def test_owners_areas_reviews_and_equipment():
    engineer, soon = member("engineer"), timezone.localdate() + timedelta(10)
    store(
        "Risk,Location,Owner,Next review,Action,Due\n"
        f"Fire,Yard,Engineer,{soon},Fit a screen,Next shutdown\nFlood,yard,Nobody,,Dig,{soon}\n"
    )
    fire, flood = Hazard.objects.order_by("code")
    assert (fire.owner, flood.owner, fire.area.name, flood.area) == (
        engineer,
        None,
        "Yard",
        fire.area,
    )
    assert fire.next_review.due_date == soon < flood.next_review.due_date
    fields = ("owner", "owner_text", "due_date", "due_text")
    assert [*Action.objects.order_by("id").values_list(*fields)] == [
        (engineer.pk, "", None, "Next shutdown"),
        (None, "Nobody", soon, ""),
    ]
    sheet = (EXAMPLES / "equipment.csv").read_text()
    store(sheet)
    before = state()
    assert store(sheet)["counts"]["equipment"] == 0 and state() == before
    store(sheet.replace("2e-6", "3e-6").replace("Export pump", "Oil pump"))
    assert SharedItem.objects.get(code="FSL-202.FAILS").definition["failure_rate"] == 3e-6
    assert Equipment.objects.get(tag="P-202").name == "Oil pump"


def test_a_preview_that_the_register_has_overtaken_is_not_stored():
    draft = importing.start_import(SYSTEM, [source(HAZOP)], Options())
    store(HAZOP.replace("closed,0.1", "closed,0.3"))
    draft = importing.store_import(SYSTEM, draft, version=1)
    assert (draft.status, draft.summary["overtaken"]) == ("previewed", True)
    assert importing.store_import(SYSTEM, draft, version=1).status == "stored"
    importing.start_import(SYSTEM, [source(HAZOP)], Options())
    SheetImport.objects.update(created_at=timezone.now() - timedelta(8))
    clear_old_drafts()
    assert [*SheetImport.objects.values_list("status", flat=True)] == ["stored"] * 2


def test_queries_do_not_grow_with_the_hazards():
    def queries(first, count):
        rows = (
            f"V-{n},High,Fault,1,Burst,PSV-{n}; Bund,0.1; 0.1\n"
            for n in range(first, first + count)
        )
        with CaptureQueriesContext(connection) as captured:
            store(HEADINGS + "".join(rows), f"{first}.csv")
        return len(captured)

    # SQLite takes 999 values to a statement, so a few more are needed.
    assert queries(100, 60) <= queries(10, 2) + 25
