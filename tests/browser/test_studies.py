from playwright.sync_api import expect

from registry.models.studies import StudyRow
from registry.services.base.permissions import SYSTEM
from registry.services.studies.studies import update_row


def test_a_hazop_is_typed_beside_a_colleague_and_promoted(signed_in, go):
    page, keys = signed_in, signed_in.keyboard

    def cell(label, row=1):
        return page.get_by_label(f"{label}, Row {row}", exact=True)

    go("/studies/new/")
    page.get_by_label("Name").fill("Unit 1")
    keys.press("Enter")
    expect(cell("Node")).to_be_focused()
    for text in ("V-1", "Hold solvent", "Temperature"):
        keys.type(text)
        keys.press("Tab")
    offered = cell("Guide word").evaluate("cell => [...cell.list.options].map(o => o.value)")
    assert offered == ["More", "Less"]
    for text in ("More", "", "Cooling fails", "<b>Fire</b>"):
        keys.type(text)
        keys.press("Tab")
    cell("Severity").select_option("high")
    expect(page.locator(".worksheet-standing")).to_contain_text("Unassessed")
    cell("Likelihood").select_option("periodic")
    expect(page.locator(".worksheet-standing")).to_contain_text("Intolerable")

    update_row(SYSTEM, StudyRow.objects.get(), {"safeguards": "Their alarm"})
    cell("Safeguards").fill("My trip")
    keys.press("Tab")
    expect(page.locator(".worksheet-error")).to_contain_text("Theirs: Their alarm")
    assert StudyRow.objects.get().safeguards == "Their alarm"
    page.get_by_role("button", name="Save mine").click()
    expect(page.locator("#saving")).to_have_text("All changes are saved")

    cell("Recommendations").fill("Fit a trip")
    keys.press("Control+Enter")
    expect(cell("Guide word", 2)).to_be_focused()
    expect(cell("Node", 2)).to_have_value("V-1")
    first = StudyRow.objects.first()
    assert (first.safeguards, first.recommendations) == ("My trip", "Fit a trip")
    assert first.consequences == "<b>Fire</b>"

    page.get_by_role("checkbox", name="Row 1").check()
    page.get_by_role("button", name="Promote to a bow-tie").click()
    page.get_by_role("link", name="V-1.MORE-TEMPERATURE").click()
    page.wait_for_url("**/hazards/V-1.MORE-TEMPERATURE/")
