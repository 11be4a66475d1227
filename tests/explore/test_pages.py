import pytest

from registry.models.explore import SavedScenario
from registry.services.jobs.runner import drain
from tests.explore.helpers import TANK, save
from tests.registry.helpers import bowtie, example, fetch, member, revise, store
from tests.web.plant import Page

BENCH = f"/{TANK}what-if/"


@pytest.fixture
def browsing(client, engineer):
    client.force_login(engineer)
    return client


def number(which, value):
    return {"form": "number", "do": "change", "number-which": which, "number-value": value}


def test_a_bad_number_stands_by_its_field_and_a_later_change_replaces_an_earlier(browsing, tank):
    for typed, message in (("1,000", "could be 1000"), ("2", "between 0 and 1")):
        page = Page(browsing.post(BENCH, number("BUND|", typed)))
        assert message in page.text("id_number-value_error")
        assert page.form("number-form")["number-value"] == typed
    url = browsing.post(BENCH, number("BUND|", "1/10")).url
    url = browsing.post(url, number("BUND|", "20%")).url
    waiting = Page(browsing.get(url))
    assert waiting.text("changes") == "PFD of Bund is 0.2 instead of 0.01 Take out"
    assert waiting.rows("effect") == []
    drain()
    assert Page(browsing.get(url)).rows("effect")[2][3] == "▲ 7.2 times higher"

    data = example()
    del data["barriers"][3], data["event_tree"]
    revise(data)
    assert "no longer fit" in Page(browsing.get(url)).text()
    assert "no longer fit" not in Page(browsing.post(url, {"drop": "0"}, follow=True)).text()


def test_every_number_on_offer_can_be_changed(browsing, tank):
    offered = Page(browsing.get(BENCH)).tree.xpath("//select[@name='number-which']//option/@value")
    assert len(offered) > 20
    url = BENCH
    for which in filter(None, offered):
        url = browsing.post(url, number(which, "0.02")).url
    assert "Weather: the probability of Windy is 0.02" in Page(browsing.get(url)).text("changes")


def test_a_new_warning_gives_names_and_not_codes(browsing, api, tank):
    saved = save(api, TANK, set={"LT": True})
    address = BENCH + saved.removeprefix(TANK)
    browsing.get(address)
    drain()
    assert "The threat “Level gauge sticks” is present now" in Page(browsing.get(address)).text()


def test_a_viewer_explores_but_cannot_save(client, tank):
    client.force_login(member("viewer"))
    url = client.post(BENCH, number("BUND|", "0.1")).url
    assert "Save the scenario" not in client.get(url).text
    saving = {"form": "save", "name": "Mine", "revision_number": 1}
    assert client.post(url, saving).status_code == 403
    assert not SavedScenario.objects.exists()


def test_a_promotion_shows_the_other_hazards_and_saves_only_what_was_shown(browsing, api):
    for code in "HK":
        store(bowtie(code, shared=True))
    url = f"/hazards/H/what-if/{save(api, set={'B': 0.5}).removeprefix('hazards/H/')}promote/"
    browsing.get(url)
    drain()
    page = Page(browsing.get(url))
    assert "Name of K K Tolerable Intolerable" in page.text("others")
    form = page.form("adopt-shared") | {"reason": "Field data."}
    assert "required" in Page(browsing.post(url, form)).text("id_update_shared_error")

    revise(bowtie(shared=True, frequency=0.2))
    page = Page(browsing.post(url, form | {"update_shared": "on"}))
    assert "Something changed" in page.text()
    assert (fetch().revision_number, fetch("K").revision_number) == (2, 1)
    done = Page(browsing.post(url, page.form("adopt-shared"), follow=True))
    assert "Saved as revision 3. Also revised, through shared items: K." in done.text()
    assert fetch().revision.data == bowtie(shared=True, frequency=0.2, pfd=0.5)


def test_a_restore_keeps_shared_items_unless_told_otherwise(browsing):
    store(bowtie(shared=True))
    revise(bowtie(shared=True, pfd=0.1, frequency=0.5), update_shared=True)
    url = "/hazards/H/history/1/restore/"
    assert "PFD of" in Page(browsing.get(f"{url}?shared=restore")).text("differences")
    page = Page(browsing.get(url))
    assert page.text("differences") == "Frequency of Name of T changed from 0.5 /yr to 0.1 /yr"
    browsing.post(url, page.form("adopt") | {"reason": "A mistake."})
    assert fetch().revision.data == bowtie(shared=True, pfd=0.1)
