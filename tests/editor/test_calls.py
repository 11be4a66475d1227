import pytest
from django.test import Client

from registry.models import AuditEntry, Job, SharedItem
from registry.models.editor import EditorDraft
from registry.services.base.permissions import SYSTEM
from registry.services.core.shared_items import edit_shared_item
from registry.services.editor.background import MAX_JOBS_PER_USER
from registry.services.jobs.runner import drain
from registry.web.editor.pages import CALLS
from tests.editor.documents import EVERYTHING
from tests.registry.helpers import bowtie, fetch, item, member, other_site, revise, store

pytestmark = pytest.mark.django_db


class Window:
    """Makes the calls that the page's script makes."""

    def __init__(self, user, path, name="w"):
        self.client = Client()
        self.client.force_login(user)
        self.setup = self.client.get(path).context["setup"]
        self.who, self.state = {**self.setup["who"], "window": name}, self.setup["start"]

    def post(self, name, **keys):
        message = {**self.who, **self.state, **keys}
        return self.client.post(f"/editor/{name}/", message, content_type="application/json")

    def call(self, name, **keys):
        return self.post(name, **keys).json()


def test_only_those_who_may_edit_at_the_site_get_anything():
    store(bowtie())
    window = Window(member("engineer"), "/hazards/H/edit/")
    paths = ["/hazards/H/edit/", "/hazards/H/copy/", "/new/?site=" + fetch().site.code]
    stranger = member("engineer", other_site(), "stranger")
    for user, status in [(member("viewer"), 403), (member("integration"), 403), (stranger, 404)]:
        window.client.force_login(user)
        assert [window.client.get(path).status_code for path in paths] == [status] * 3
        for name in CALLS:
            assert window.call(name) == {"signed_out": True}
            answer = window.post(name, user=user.pk, state={}, reason="Why")
            assert (
                answer.status_code == 404 if user is stranger else [*answer.json()] == ["refused"]
            )
    window.client.force_login(member("safety_manager"))
    assert [window.client.get(path).status_code for path in paths] == [200] * 3
    assert not EditorDraft.objects.exists()


def test_opening_and_saving_changes_nothing():
    store(EVERYTHING)
    window = Window(member("engineer"), "/hazards/H/edit/")
    assert window.call("review")["changes"] == []
    assert "url" in window.call("save", reason="Looked at it")
    assert fetch().revision_number == 1


def test_figures_belong_to_the_draft_and_jobs_do_not_pile_up():
    store(bowtie())
    window = Window(member("engineer"), "/hazards/H/edit/")
    drain()
    entries, drafts = AuditEntry.objects.count(), Job.objects.filter(kind="draft")
    for tenths in range(1, 4):
        window.call("solve", document=bowtie(pfd=tenths / 10))
    assert drafts.count() == 1
    assert window.call("draw", document=bowtie(pfd=0.3))["figures"] is None
    for hundredths in range(10):
        drain()
        window.call("solve", document=bowtie(pfd=hundredths / 100))
    drain()
    assert drafts.count() == MAX_JOBS_PER_USER
    renamed = window.call("draw", document=bowtie(pfd="9%", top_event="Other words"))
    assert renamed["figures"][0]["value"] == pytest.approx(0.009)
    assert window.call("draw", document=bowtie(pfd=0.091))["figures"] is None
    assert AuditEntry.objects.count() == entries


def test_an_unfinished_draft_is_drawn_with_its_problems_and_cannot_be_saved():
    window = Window(member("engineer"), "/new/")
    branches = [{"label": "", "probability": "", "then": {"outcome": ""}}]
    document = bowtie(
        pfd="2",
        frequency="often",
        gates=[item("G", type="vote", k="", inputs=[])],
        common_causes=[item("CC", members=[], model="beta", factors=[""])],
        events=[item("E", channels={"voting": "1oo2"}, name="\x00")],
        event_tree={"split": "", "branches": branches},
    )
    for view in ("bowtie", "fault-tree", "event-tree"):
        answer = window.call("draw", document=document, view=view, root="GONE")
        assert "Loss of control" in answer["svg"]
    problems = {problem["path"]: problem["message"] for problem in answer["problems"]}
    assert problems["barriers[0].pfd"] == "A probability must be between 0 and 1, not 2.0."
    assert problems["threats[0].frequency"].startswith("'often' is not a number")
    assert problems["gates[0].inputs"] == "Add an input."
    assert problems["events[0].channels.undetected_rate"] == "Fill this in."
    assert window.call("solve", document=document) == {"job": None}
    assert "refused" in window.call("save", document=document)
    gaps = {
        "events[0].test_interval_hours": item("E", failure_rate="1e-6", test_interval_hours=""),
        "events[0].distribution.shape": item("E", probability=1, distribution={"type": "gamma"}),
    }
    for path, event in gaps.items():
        answer = window.call("draw", document=bowtie(events=[event]))
        assert answer["problems"] == [
            {"path": path, "message": "Fill this in.", "unfinished": True}
        ]
    for broken in ({}, bowtie(threats=[1]), bowtie(event_tree={"barrier": "B"})):
        assert window.post("draw", document=broken).status_code == 400


def test_a_shared_item_changed_meanwhile_is_not_reverted():
    store(bowtie(shared=True))
    user = member("engineer")
    windows = [Window(user, "/hazards/H/copy/"), Window(user, "/hazards/H/edit/")]
    edit_shared_item(SYSTEM, SharedItem.objects.get(), item("B", pfd=0.5), expected_version=1)
    for window in windows:
        window.state["document"]["top_event"] = "Mine"
        assert window.call("save", reason="Why") == {"behind": True}
        offer = window.call("merge")
        assert offer["changes"] == ["PFD of Name of B changed from 0.01 to 0.5"]
        window.state = offer["state"]
        saved = fetch(window.call("save", reason="Why")["url"].split("/")[2]).revision.document
        assert (saved.top_event, saved.barriers[0].pfd) == ("Mine", 0.5)
    assert SharedItem.objects.get().version == 2


def test_a_new_shared_item_does_not_overwrite_one_with_its_code():
    store(bowtie(shared=True))
    window = Window(member("engineer"), "/new/")
    window.state["document"] = bowtie("NEW", shared=True, pfd=0.9)
    assert window.call("save") == {"behind": True}
    window.state = window.call("merge")["state"]
    assert "url" in window.call("save")
    pfds = {row.code: row.definition["pfd"] for row in SharedItem.objects.all()}
    assert pfds == {"B": 0.01, "B-2": 0.9}
    assert [barrier.code for barrier in fetch("NEW").revision.document.barriers] == ["B-2"]


def test_consent_covers_only_the_hazards_that_were_shown():
    store(bowtie(shared=True))
    window = Window(member("engineer"), "/hazards/H/edit/")
    window.state["document"]["barriers"][0]["pfd"] = "0,5"
    consent = window.call("review")["consent"]
    store(bowtie("LATE", shared=True))
    again = window.call("save", reason="Why", consent=consent)
    assert again["hazards"] == ["Name of LATE (LATE)"]
    assert window.call("save", consent=again["consent"]) == {"refused": "Say why it changed."}
    assert "url" in window.call("save", reason="Why", consent=again["consent"])
    assert fetch("LATE").revision.document.barriers[0].pfd == 0.5


def test_two_windows_do_not_overwrite_each_others_draft():
    store(bowtie())
    user = member("engineer")
    one, other = (Window(user, "/hazards/H/edit/", name) for name in ("one", "other"))
    assert one.call("keep", state={"by": "one"}) == {"version": 1}
    assert other.call("keep", state={"by": "other"}) == {"elsewhere": 1}
    other.call("keep", state=None)
    revise(bowtie(pfd=0.2))
    assert Window(user, "/hazards/H/edit/").setup["draft"] == {"by": "one"}
    assert other.call("keep", state={"by": "other"}, version=1) == {"version": 2}
