from collections import defaultdict

import pytest
from playwright.sync_api import expect

from registry.matrix import default_matrix
from registry.models import AuditEntry, Hazard, User
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import matrices, sites
from tests.web.plant import Page, member, simple, store

URL = "/settings/matrix/edit/"


@pytest.fixture
def send(db, client):
    """Sends the form of a page, with `changes` as {(name, place): value}."""
    client.force_login(member("safety_manager"))

    def post(page, action, changes=(), **fields):
        data = defaultdict(list)
        for name, value in page.tree.get_element_by_id("form").form_values():
            data[name].append(value)
        for (name, place), value in dict(changes).items():
            data[name][place] = value
        response = client.post(URL, {**data, "action": action, **fields}, follow=True)
        return Page(response) if response.status_code == 200 else response

    return post


def stored():
    return sites.default_site().current_matrix()


def test_a_change_is_shown_first_and_saved_only_as_it_was_shown(client, send):
    store(simple("FAIR", 5e-3))
    entries = AuditEntry.objects.count()
    page = send(Page(client.get(URL)), "save", {("limit", 3): "2/100000"}, reason="Unseen.")
    assert page.rows("reclassed") == [
        ["Hazard FAIR", "Current, Design", "Tolerable", "Intolerable"]
    ]
    assert (AuditEntry.objects.count(), Hazard.objects.get().risk_class) == (entries, "tolerable")
    assert "required" in send(page, "save", reason="").text("id_reason_error")

    theirs = default_matrix().model_dump()
    theirs["categories"][2]["label"] = "Property"
    matrices.set_matrix(SYSTEM, sites.default_site(), theirs)
    page = send(page, "save", reason="Company standard.")
    assert "A colleague has saved another matrix" in page.text("review")
    assert "Saved." in send(page, "save").text()
    assert stored().matrix.likelihoods[3].upper_limit == 2e-5
    assert Hazard.objects.get().risk_class == "intolerable"
    assert AuditEntry.objects.filter(action="matrix.changed").first().reason == "Company standard."


def test_faults_are_marked_where_they_stand_and_nothing_typed_is_lost(client, send):
    blank = Page(client.get(URL))
    for change, message in (
        ({("limit", 2): "0.5"}, "below that of the row above"),
        ({("limit", 2): "often"}, "often"),
        ({("severity_label", 1): ""}, "Give it a name"),
        ({("category_code", 1): "people"}, "used twice"),
        ({("likelihood_0", 3): "acceptable"}, "out of order"),
    ):
        page = send(blank, "review", change | {("likelihood_label", 0): "Kept"})
        assert message in page.text()
        [(name, _place)] = change
        assert name in page.tree.xpath("//*[@aria-invalid]/@name")
        assert page.tree.xpath("//input[@value='Kept']")
    assert "Nothing was saved" in send(blank, "review", {("class_colour", 0): "red"}).text()
    assert send(blank, "review", limit=["1"]).status_code == 400
    assert send(blank, "remove:styles:0").status_code == 400


def test_dropping_a_term_in_use_takes_a_second_yes(client, send):
    store(simple())
    page = send(send(Page(client.get(URL)), "remove:severity:3"), "review")
    assert "'catastrophic' is not in the risk matrix" in page.text("review")
    page = send(page, "save", reason="Three levels.")
    assert stored().version == 1
    send(page, "save", allow_unclassed="on")
    assert (len(stored().matrix.severities), Hazard.objects.get().risk_class) == (3, "unassessed")


@pytest.mark.parametrize("language", ["en", "es"])
def test_an_untouched_form_changes_nothing(client, send, language):
    client.post("/language/", {"language": language})
    page = send(Page(client.get(URL)), "review")
    assert page.tree.xpath("//*[@id='review']")
    assert not page.tree.xpath("//*[@name='reviewed']")


def test_a_manager_grows_and_recolours_the_matrix_in_the_browser(signed_in, go):
    page = signed_in
    users.set_role(SYSTEM, User.objects.get(), sites.default_site(), "safety_manager")
    go(URL)
    page.get_by_role("button", name="Add a column").click()
    expect(page.get_by_label("Column 5", exact=True)).to_be_focused()
    page.keyboard.type("Muchas víctimas")
    page.get_by_role("button", name="Add a row").click()
    page.get_by_label("Row 6", exact=True).fill("Incredible")
    page.get_by_label("Row 6: Up to").fill("10^-7")
    page.get_by_label("Class in row 4, column 5").select_option("intolerable")
    page.get_by_label("Colour: Tolerable").fill("#0000ff")
    expect(page.locator("td.cell rect").first).to_have_attribute("fill", "#0000ff")
    page.get_by_label("Tolerable", exact=True).fill("ALARP")
    page.keyboard.press("Enter")
    page.get_by_label("Reason for the change").fill("Off-site harm.")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Saved.")).to_be_visible()
    matrix = stored().matrix
    assert matrix.severities[4].code == "muchas-víctimas"
    assert (matrix.likelihoods[5].upper_limit, matrix.likelihoods[3].classes[4]) == (
        1e-7,
        "intolerable",
    )
    assert {name: style.label for name, style in matrix.styles.items()} == {"tolerable": "ALARP"}
