from registry.models import Hazard, SharedItem
from registry.models.editor import EditorDraft
from tests.editor.documents import EVERYTHING, LINES
from tests.registry.helpers import bowtie, example, fetch, item, member, revise, store

PFD = "Probability of failure on demand"
TANK = "TK-101-OVERFILL"


def test_the_second_person_sees_the_difference_chooses_and_loses_nothing(editor):
    store(example())
    editor.open(f"/hazards/{TANK}/edit/")
    editor.click("Bund", "barrier")
    editor.fill({PFD: "0.02", "Equipment tag": "BUND-1"})
    editor.add("t", "Valve passes")
    editor.fill({"Frequency, per year": "0.01"})
    theirs = example()
    theirs["barriers"][3]["pfd"] = 0.1
    theirs["threats"].append(item("VALVE-PASSES", frequency=0.2))
    revise(theirs, member("engineer", name="colleague"), reason="Cracks found")

    editor.press("Save…")
    editor.dialog.get_by_text("PFD of Bund changed from 0.01 to 0.1").wait_for()
    assert "Revision 2, by colleague: Cracks found" in editor.dialog.inner_text()
    assert editor.dialog.get_by_role("radio").count() == 2
    editor.audit("conflict")
    editor.dialog.get_by_label("Theirs 0.1").check()
    editor.press("Merge into my draft")
    editor.page.get_by_text("Merged.").wait_for()
    assert fetch(TANK).revision_number == 2
    editor.save()

    saved = fetch(TANK).revision
    bund = saved.document.barriers[3]
    assert (saved.number, saved.reason) == (3, "Agreed in the workshop")
    assert (bund.pfd, bund.equipment) == (0.1, "BUND-1")
    added = {threat.name: threat.frequency for threat in saved.document.threats[2:]}
    assert added == {"Valve passes": 0.01, "Name of VALVE-PASSES": 0.2}
    assert not EditorDraft.objects.exists()


def test_a_draft_outlives_a_reload_and_a_sign_out_and_stays_its_authors(editor):
    page, path = editor.page, "/hazards/H/edit/"
    author = store(bowtie()).site.memberships.get().user
    editor.open(path)
    assert "1×10⁻³ /yr" in editor.solved()
    editor.click("Name of B")
    editor.fill({PFD: "1,000"})
    assert "1×10⁻³" not in page.inner_text("#editor-figures")
    editor.panel.get_by_text("1,000 could be 1000 or 1.").wait_for()
    editor.audit("bad-number")
    editor.open(path)
    editor.click("Name of B")
    assert editor.field(PFD).input_value() == "1,000"
    page.get_by_text("Draft kept, not yet saved").wait_for()

    page.context.clear_cookies()
    editor.fill({PFD: "1/2"})
    page.get_by_text("You are signed out").wait_for()
    page.get_by_role("link", name="Sign in").click()
    page.get_by_label("Password").wait_for()
    editor.sign_in(member("engineer", name="other"))
    editor.open(path)
    editor.click("Name of B")
    assert editor.field(PFD).input_value() == "0.01"

    editor.sign_in(author)
    editor.open(path)
    assert "0.05 /yr" in editor.solved()
    editor.save()
    assert fetch().revision.document.barriers[0].pfd == 0.5


def test_a_factor_with_the_name_of_another_is_said_to_be_independent_of_it(editor):
    store(bowtie())
    editor.open("/hazards/H/edit/")
    for is_second in (False, True):
        editor.click("Name of B")
        editor.add("d", "Power fails")
        editor.panel.get_by_role("button", name="Add control").wait_for()
        assert ("take the two as independent" in editor.panel.inner_text()) == is_second
    editor.audit("namesake")


def test_reordering_renaming_removing_and_undoing_on_the_diagram(editor):
    page = editor.page
    store(example())

    def barriers(threat):
        editor.drawn()
        figures = page.locator(f'g[data-kind="barrier"][data-threat="{threat}"]')
        return figures.evaluate_all("all => all.map(g => g.dataset.code)")

    def drag(source, target):
        page.keyboard.press("Escape")
        source.locator("text").first.drag_to(target.locator("text").first, force=True, steps=4)
        page.wait_for_function("document.querySelector('[data-drop]') === null")
        page.wait_for_timeout(50)

    editor.open(f"/hazards/{TANK}/edit/")
    drag(editor.figure("High level alarm"), editor.figure("Independent overfill"))
    assert barriers("GAUGE") == ["TRIP", "ALARM"]
    page.keyboard.press("Alt+ArrowLeft")
    assert barriers("GAUGE") == ["ALARM", "TRIP"]
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Delete")
    assert (barriers("GAUGE"), barriers("ROUTING")) == (["ALARM", "TRIP"], ["TRIP"])
    drag(editor.figure("High level alarm"), editor.figure("Parcel sent"))
    assert (barriers("GAUGE"), barriers("ROUTING")) == (["TRIP"], ["ALARM", "TRIP"])
    page.keyboard.press("Delete")
    page.keyboard.press("Control+z")
    assert barriers("ROUTING") == ["ALARM", "TRIP"]
    page.keyboard.press("Control+Shift+z")
    assert barriers("ROUTING") == ["TRIP"]
    editor.click("Parcel sent")
    page.keyboard.press("Alt+ArrowUp")
    page.keyboard.press("Escape")
    editor.figure("Parcel sent").locator("text").first.dblclick()
    editor.name("<b>Wrong tank</b>")
    editor.press("Change code")
    editor.name("WRONG")
    editor.press("Projector")
    editor.solved()
    editor.audit("projector")
    editor.save()

    saved = fetch(TANK).revision.document
    assert (saved.threats[0].code, saved.threats[0].name) == ("WRONG", "<b>Wrong tank</b>")
    # The alarm's own logic went with it. What other barriers use stayed.
    codes = {each.code for each in (*saved.events, *saved.gates, *saved.barriers)}
    assert not codes & {"ALARM", "G-ALARM", "OP"} and codes >= {"UPS", "LT"}


def test_a_shared_barrier_is_offered_with_its_uses_and_changed_only_knowingly(editor):
    page = editor.page
    store(bowtie("OTHER", shared=True))
    store(bowtie(pfd=0.5) | {"barriers": [item("B", pfd=0.5) | {"name": "Own barrier"}]})
    editor.open("/hazards/H/edit/")
    editor.click("Name of T")
    page.keyboard.press("b")
    page.keyboard.type("name of")
    offer = page.get_by_role("option").filter(has_text="Used in: Name of OTHER (OTHER)")
    offer.wait_for()
    editor.audit("offer")
    offer.click()
    assert "5×10⁻⁴ /yr" in editor.solved()
    assert editor.field(PFD).is_disabled()
    editor.audit("shared")
    editor.add("d", "Corrosion")
    editor.dialog.get_by_text("Name of OTHER (OTHER)").wait_for()
    editor.press("Cancel")
    editor.press("Change it for all of them")
    editor.fill({PFD: "0.2"})
    editor.press("Save…")
    editor.dialog.get_by_text("PFD of Name of B changed from 0.01 to 0.2").wait_for()
    assert "Name of OTHER (OTHER)" in editor.dialog.inner_text()
    editor.audit("save")
    editor.press("Cancel")
    editor.save()
    assert fetch("OTHER").revision.document.barriers[0].pfd == 0.2
    assert [barrier.pfd for barrier in fetch().revision.document.barriers] == [0.5, 0.2]


def test_overlapping_lines_become_a_tree_with_the_change_shown(editor):
    store(LINES)
    editor.open("/hazards/H/edit/")
    before = editor.solved()
    editor.press("Turn into an event tree", editor.panel)
    editor.dialog.get_by_text("“Name of FIRE” no longer counts").wait_for()
    editor.work_until(editor.dialog.get_by_role("table").is_visible)
    fire = editor.dialog.get_by_role("row").filter(has_text="Name of FIRE")
    assert fire.get_by_role("cell").all_inner_texts() == [
        "0.05 /yr",
        "0.05 /yr",
        "changes 0.04 /yr",
    ]
    editor.audit("to-tree")
    editor.press("Turn into an event tree", editor.dialog)
    editor.figure("Outcome avoided").wait_for()
    after = editor.solved()
    assert before[before.index("Name of FIRE") :] in after
    editor.audit("overlapping-tree")


def test_a_copy_shows_every_value_of_every_item_and_keeps_it(editor):
    page = editor.page
    original = store(EVERYTHING).revision.data
    page.set_viewport_size({"width": 768, "height": 1024})
    editor.open("/hazards/H/copy/")

    def values(data):
        if isinstance(data, dict):
            skipped = ("code", "degradation", "parameter", "inputs", "members", "controls")
            skipped += ("barriers", "conditions", "fails_when", "occurs_when")
            return [v for key, each in data.items() if key not in skipped for v in values(each)]
        if isinstance(data, list):
            return [value for each in data for value in values(each)]
        return [] if isinstance(data, bool) else [data]

    lists = [value for value in original.values() if isinstance(value, list)]
    items = [each for items in lists for each in items]
    for each in items + original["barriers"][0]["degradation"]:
        editor.press("All items")
        editor.press(each["name"], editor.panel)
        shown = editor.panel.locator("input, select, textarea").evaluate_all(
            "all => all.map(({value}) => value && !isNaN(value) ? Number(value) : value)"
        )
        assert [value for value in values(each) if value not in shown] == [], each["code"]
        if each["code"] == "VOTED":
            editor.audit("tablet")
    editor.save()
    duplicate = Hazard.objects.get(code="NAME-OF-H-COPY").revision.data
    assert duplicate | {"code": "H", "name": "Name of H"} == original
    assert set(SharedItem.objects.values_list("version", flat=True)) == {1}
