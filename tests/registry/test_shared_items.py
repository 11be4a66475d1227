import pytest

from registry.models import Barrier, Equipment, Hazard, Revision, SharedItem
from registry.services.base.errors import Conflict, Forbidden, Invalid, SharedConflict, Stale
from registry.services.base.permissions import SYSTEM
from registry.services.core.hazards import import_hazards
from registry.services.core.shared_items import edit_shared_item, retire_shared_item
from registry.services.jobs.runner import drain
from tests.registry.helpers import (
    bowtie,
    example,
    fetch,
    item,
    member,
    other_site,
    parsed,
    revise,
    risk,
    store,
)

pytestmark = pytest.mark.django_db

PUMPS = [item(code, probability={"parameter": "Q"}, shared=True) for code in ("P1", "P2")]
GROUP = item("CC", members=["P1", "P2"], model="beta", factors=[0.1], shared=True)


def pumps(code="H", **keys):
    parts = {
        "parameters": [item("Q", value=0.1, shared=True)],
        "events": PUMPS,
        "common_causes": [GROUP],
        "gates": [item("BOTH", type="and", inputs=["P1", "P2"], shared=True)],
        "barriers": [item("B", fails_when="BOTH", shared=True)],
    }
    return bowtie(code, **parts | keys)


def edit(code, actor=SYSTEM, /, **changes):
    row = SharedItem.objects.get(code=code)
    return edit_shared_item(actor, row, row.definition | changes, expected_version=row.version)


def retire(code):
    row = SharedItem.objects.get(code=code)
    return retire_shared_item(SYSTEM, row, expected_version=row.version)


def codes(hazard, key):
    return [entry["code"] for entry in fetch(hazard).revision.data.get(key, [])]


def test_a_named_item_is_completed_with_all_that_it_needs():
    store(pumps())
    store(bowtie("USER", barriers=[]))
    assert set(fetch("USER").shared_items.all()) == set(SharedItem.objects.all())
    drain()
    assert risk("USER").top_frequency == pytest.approx(0.1 * (0.01 + 0.99 * 0.09**2))
    [again] = import_hazards(SYSTEM, [parsed(bowtie("USER", barriers=[]))])
    assert again.change == "unchanged"


def test_an_item_named_only_in_the_event_tree_is_completed():
    store(bowtie(shared=True))
    tree = {"barrier": "B", "works": {"outcome": "O"}, "fails": {"outcome": "O"}}
    store(bowtie("TREE", barriers=[], threats=[item("T", frequency=1.0)], event_tree=tree))
    assert codes("TREE", "barriers") == ["B"]


def test_a_common_cause_cannot_be_left_out_or_hidden():
    store(pumps())
    store(pumps("WITHOUT", common_causes=[]))
    assert codes("WITHOUT", "common_causes") == ["CC"]
    with pytest.raises(Invalid, match="'CC' is already used"):
        store(pumps("CLASH", common_causes=[], events=[*PUMPS, item("CC", probability=0.5)]))


def test_a_new_common_cause_of_used_events_has_to_be_asked_for():
    store(pumps(common_causes=[]))
    with pytest.raises(SharedConflict) as caught:
        store(pumps("LATER"))
    assert caught.value.hazards == ["H"]
    import_hazards(SYSTEM, [parsed(pumps("LATER"))], update_shared=True)
    assert codes("H", "common_causes") == ["CC"]


def test_a_differing_item_is_a_conflict_that_names_the_field():
    store(bowtie(shared=True))
    with pytest.raises(SharedConflict, match=r"barriers\[0\].pfd.*0.5 here but 0.01") as caught:
        store(bowtie("OTHER", shared=True, pfd=0.5))
    assert [(d.code, d.field) for d in caught.value.differences] == [("B", "pfd")]
    assert (Hazard.objects.count(), SharedItem.objects.get().definition["pfd"]) == (1, 0.01)


def test_a_default_spelt_out_is_no_conflict_and_is_kept():
    store(bowtie(shared=True))
    data = bowtie("OTHER", barriers=[item("B", pfd=0.01, shared=True, degradation=[])])
    assert store(data).revision.data == data


def test_documents_of_one_import_share_in_any_order_but_must_agree():
    with pytest.raises(SharedConflict, match=r"in A\."):
        both = [bowtie("A", shared=True), bowtie("C", shared=True, pfd=0.5)]
        import_hazards(SYSTEM, [*map(parsed, both)], update_shared=True)
    import_hazards(SYSTEM, [parsed(bowtie("A", barriers=[])), parsed(bowtie("C", shared=True))])
    assert codes("A", "barriers") == ["B"]


def test_an_edit_revises_and_reclasses_every_user_and_no_other():
    for code in ("A", "C"):
        store(bowtie(code, shared=True))
    store(bowtie("LOCAL"))
    assert [one.hazard.code for one in edit("B", pfd=0.5)] == ["A", "C"]
    drain()
    found = {h.code: (h.revision_number, h.risk_class) for h in Hazard.objects.all()}
    assert found == {"A": (2, "intolerable"), "C": (2, "intolerable"), "LOCAL": (1, "tolerable")}
    assert fetch("A").revisions.get(number=1).data["barriers"][0]["pfd"] == 0.01
    assert edit("B", pfd=0.5) == []


def test_replacing_a_document_changes_shared_items_only_when_asked():
    store(bowtie(shared=True))
    store(bowtie("OTHER", shared=True))
    with pytest.raises(SharedConflict):
        revise(bowtie(shared=True, pfd=0.2))
    saved = revise(bowtie(shared=True, pfd=0.2), update_shared=True)
    assert [(one.hazard.code, one.hazard.revision_number) for one in saved] == [
        ("H", 2),
        ("OTHER", 2),
    ]


def test_an_edit_that_would_break_one_hazard_changes_none():
    store(bowtie("A", events=[item("SPARE", probability=0.1, shared=True)], shared=True))
    store(bowtie("C", events=[item("SPARE", probability=0.2)], shared=True))
    with pytest.raises(Invalid, match=r"^C: "):
        edit("B", pfd=None, fails_when="SPARE")
    assert (Revision.objects.count(), SharedItem.objects.get(code="B").version) == (2, 1)


@pytest.mark.parametrize(
    ("changes", "path"),
    [
        ({"pfd": 2}, "pfd"),
        ({"code": "NEW"}, "code"),
        ({"shared": False}, "shared"),
        ({"pfd": None, "fails_when": "NOWHERE"}, "fails_when"),
    ],
)
def test_a_bad_edit_is_refused_even_if_no_hazard_uses_the_item(changes, path):
    store(bowtie(shared=True))
    revise(bowtie())
    with pytest.raises(Invalid) as caught:
        edit("B", **changes)
    assert caught.value.problems[0].path == path


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("Q", {"value": 0.2}),
        ("P1", {"name": "New"}),
        ("CC", {"factors": [0.2]}),
        ("BOTH", {"type": "or"}),
    ],
)
def test_every_kind_can_be_edited(code, changes):
    store(pumps())
    assert [one.change for one in edit(code, **changes)] == ["revised"]


def test_an_edit_of_an_old_version_is_stale():
    store(bowtie(shared=True))
    row = SharedItem.objects.get()
    edit("B", pfd=0.5)
    with pytest.raises(Stale):
        edit_shared_item(SYSTEM, row, row.definition, expected_version=row.version)


def test_only_what_nothing_names_can_be_retired():
    store(pumps())
    for code, culprit in (("B", "hazard H"), ("BOTH", "shared item B")):
        with pytest.raises(Conflict, match=culprit):
            retire(code)
    retire("CC")
    assert (codes("H", "common_causes"), SharedItem.objects.get(code="CC").retired) == ([], True)


def test_sites_share_nothing():
    store(bowtie(shared=True))
    northerner = member("engineer", other_site())
    with pytest.raises(Forbidden):
        edit("B", northerner, pfd=0.5)
    with pytest.raises(Invalid, match="'B'"):
        store(bowtie("N", barriers=[]), northerner)
    store(bowtie("N", shared=True, pfd=0.3), northerner)
    revise(bowtie("N", shared=True, pfd=0.4), northerner, update_shared=True)
    assert fetch().revision_number == 1


def test_a_barrier_keeps_its_id_through_edits_sharing_and_retirement():
    store(bowtie())
    barrier_id = Barrier.objects.get().pk
    revise(bowtie(shared=True))
    store(bowtie("OTHER", barriers=[]))
    assert Barrier.objects.get(pk=barrier_id).uses.count() == 2
    for code, retired in (("H", False), ("OTHER", True)):
        revise(bowtie(code, barriers=[], threats=[item("T", frequency=1.0)]))
        assert Barrier.objects.get().retired is retired
    revise(bowtie(barriers=[]))
    assert (Barrier.objects.get().pk, Barrier.objects.get().retired) == (barrier_id, False)


def test_where_used_names_threats_outcomes_and_factors():
    uses = store(example()).barrier_uses.all()
    places = {u.barrier.code: {(p["role"], p["code"]) for p in u.places} for u in uses}
    assert places["TRIP"] == {("prevents", "GAUGE"), ("prevents", "ROUTING")}
    assert places["BUND"] == {("mitigates", "HELD"), ("mitigates", "GROUND")}
    assert places["ROUND"] == {("controls", "DRAIN")}


def test_tags_match_regardless_of_case_and_spaces():
    store(bowtie(barriers=[item("B", pfd=0.1, equipment="XV 101")]))
    store(bowtie("OTHER", barriers=[item("B", pfd=0.1, equipment="xv101")]))
    assert (Equipment.objects.get().tag, Equipment.objects.get().uses.count()) == ("XV 101", 2)
