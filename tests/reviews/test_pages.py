from datetime import date

from lxml import html

from registry.models import Hazard, User
from registry.models.reviews import Comment, Review, ReviewStatus, Timing
from registry.services.core import sites
from registry.services.jobs.runner import drain
from registry.services.reviews.checklist import checklist_of
from tests.registry.helpers import bowtie, item, revise, store
from tests.reviews.helpers import browser_of, causes, solved, submitted, upcoming
from tests.support.demo import demo_administrator


def form_of(answer, button):
    [form] = html.fromstring(answer.content).xpath(f"//form[.//button[contains(., '{button}')]]")
    return form


def many(count, pfd=0.1):
    barriers = [item(f"B{n}", pfd=pfd if n == 0 else 0.1) for n in range(count)]
    threat = item("T", frequency=0.1, barriers=[barrier["code"] for barrier in barriers])
    return bowtie(barriers=barriers, threats=[threat])


def test_a_long_checklist_is_paged_and_a_change_costs_only_that_barriers_answers(engineer):
    store(many(60))
    browser, path = browser_of(engineer), f"/reviews/{upcoming().pk}/checklist/"

    def all_yes():
        form = form_of(browser.get(path), "Save")
        return dict(form.form_values()) | dict.fromkeys(
            form.xpath(".//*[@type='radio']/@name"), True
        )

    typed = all_yes()
    revise(many(60, pfd=0.5))
    assert b"changed while you were answering" in browser.post(path, typed, follow=True).content
    answered = [line.answered for line in checklist_of(upcoming())]
    assert answered == [False] + [True] * 49 + [False] * 10
    assert browser.post(path, all_yes()).url == f"{path}?page=2"


def test_an_approval_from_a_page_that_is_out_of_date_is_refused_with_the_cause(engineer, manager):
    solved("acceptable")
    browser, path = browser_of(manager), f"/reviews/{submitted(engineer).pk}/"
    typed = dict(form_of(browser.get(path), "Approve").form_values())
    revise(bowtie(pfd=2e-5))
    drain()
    page = html.fromstring(browser.post(path, typed).content)
    assert "is now at 2" in page.xpath("string(//main//*[@role='alert'])")
    assert not page.xpath("//button[normalize-space()='Approve']")
    assert upcoming().status == "submitted"


def test_the_managers_forms_store_what_was_typed_and_put_errors_by_their_fields(manager):
    area = sites.create_area(manager, sites.default_site(), name="Yard")
    solved(area=area)
    browser = browser_of(manager)

    def send(path, button, **typed):
        form = form_of(browser.get(path), button)
        values = dict(form.form_values()) | typed
        answer = browser.post(form.get("action", path), values, follow=True)
        return html.fromstring(answer.content).xpath("//*[@class='field-error']/@id")

    assert send("/settings/reviews/", "Save", independent_approval="") == ["id_reason_error"]
    assert send("/settings/reviews/", "Save", tolerable_months=24) == []
    assert upcoming().due_date == date(2032, 3, 4)
    new = {"name": "Spring", "area": area.pk}
    assert send("/reviews/campaigns/", "Start", due_date="2020-01-01", **new) != []
    assert send("/reviews/campaigns/", "Start", due_date="2030-06-01", **new) == []
    assert upcoming().due_date == date(2030, 6, 1)
    path = f"/reviews/{upcoming().pk}/"
    assert send(path, "Set the date", due_date="2030-07-01", reason="Later.") != []
    assert send(path, "Set the date", due_date="2030-05-01", reason="Audit.") == []
    assert send(f"/reviews/campaigns/{area.campaigns.get().pk}/", "Cancel", reason="No time.") == []
    assert causes() == ["requested"]
    assert send(path, "Comment", text="x" * 2001) == ["id_text_error"]
    assert send(path, "Comment", text="Seen.") == []
    assert Comment.objects.on(upcoming()).get().text == "Seen."
    shown = browser.post("/my-work/reminders/", {"step": "calendar"})
    address = html.fromstring(shown.content).xpath("string(//*[@id='secret'])")
    assert b"BEGIN:VCALENDAR" in browser.get(address).content
    browser.post("/my-work/reminders/", {"step": "revoke"})
    assert browser.get(address).status_code == 404


def test_the_demo_shows_every_state_in_a_fixed_number_of_queries(db, django_assert_max_num_queries):
    demo_administrator()
    reviews = list(Review.objects.for_listing())
    assert {review.status for review in reviews} == set(ReviewStatus.values)
    assert {review.timing for review in reviews} == {None, *Timing}
    assert any(review.acceptance_expired for review in reviews)
    assert Review.objects.exclude(next_of=None).count() == Hazard.objects.count()
    browser = browser_of(User.objects.get(username="manager"))
    for path in ("/reviews/", "/my-work/", "/api/v1/reviews/"):
        with django_assert_max_num_queries(25):
            assert browser.get(path).status_code == 200
    assert b"Changed since approval" in browser.get("/hazards/").content
    for review in reviews:
        if review.status != "unassigned":
            assert browser.get(f"/reviews/{review.pk}/").status_code == 200
