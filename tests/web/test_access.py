import pytest
from django.urls import reverse

from registry.models import AuditEntry, Job, Role
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites, uncertainty
from registry.web import urls
from tests.web import crawl
from tests.web.plant import PASSWORD, Page, as_file, member, simple, store

pytestmark = pytest.mark.django_db

OPEN = {"language", "calendar"}
EDITORS = {"engineer", "safety_manager", "administrator"}
POST_ONLY = {"hazard-solve", "hazard-uncertainty-cancel"}
WRITES = {*POST_ONLY, "hazard-uncertainty", "hazard-details", "hazard-replace", "upload"}
EDITORS_ONLY = {"hazard-replace", "upload"}


@pytest.fixture
def routes():
    """The register, the upload, and a hazard's own pages. Each topic walks its own routes."""
    job = uncertainty.start_uncertainty(SYSTEM, store(simple("SECRET")))
    found = {name: reverse(f"web:{name}") for name in ("register", "upload")}
    for pattern in urls.hazard:
        if pattern.callback.__module__.rpartition(".")[0] == "registry.web.hazards":
            arguments = ["SECRET", *[job.pk] * len(pattern.pattern.converters)]
            found[pattern.name] = reverse(f"web:{pattern.name}", args=arguments)
    return found


def test_every_route_of_the_urlconf_sends_a_stranger_to_sign_in(client):
    for name, parameters in crawl.routes():
        url = crawl.address(name, parameters)
        # The editor's calls tell its script of an ended session, and have tests of their own.
        if name not in OPEN and not url.startswith("/editor/"):
            for response in (client.get(url), client.post(url)):
                sent_to = response.get("Location")
                assert response.status_code == 405 or sent_to == f"/accounts/login/?next={url}", url


@pytest.mark.one_database
@pytest.mark.parametrize("role", Role.values)
def test_each_role_reads_everything_and_only_editors_write(client, routes, role):
    client.force_login(member(role))
    for name, url in routes.items():
        expected = 403 if name in EDITORS_ONLY and role not in EDITORS else 200
        assert client.get(url).status_code == (405 if name in POST_ONLY else expected), name
    entries = AuditEntry.objects.count()
    for name, url in routes.items():
        allowed = {200, 302} if role in EDITORS else {403}
        assert client.post(url).status_code in (allowed if name in WRITES else {405}), name
    assert (AuditEntry.objects.count() > entries) == (role in EDITORS)


def test_a_viewer_is_offered_nothing_that_would_be_refused(client, routes):
    client.force_login(member("viewer"))
    for name in ("register", "hazard", "hazard-details", "hazard-uncertainty"):
        page = Page(client.get(routes[name]))
        assert not page.tree.xpath("//main//form[@method='post']")
        assert not page.tree.xpath("//a[@href='/upload/' or contains(@href, '/replace/')]")


def test_another_sites_administrator_finds_nothing(client, routes):
    sites.create_area(SYSTEM, sites.default_site(), name="SECRET area")
    other = sites.create_site(SYSTEM, code="north", name="North works")
    own = store(simple("OWN"), site=other)
    client.force_login(member("administrator", other))
    for name, url in routes.items():
        if name in ("register", "upload"):
            assert b"SECRET" not in client.get(url).content
        else:
            assert (client.post if name in WRITES else client.get)(url).status_code == 404, name
    register = Page(client.get("/hazards/", {"status": "all"}))
    assert register.codes() == ["OWN"]
    assert register.tree.xpath("//a[@class='matrix-cell']/b/text()") == ["1"]

    job = Job.objects.get(kind="uncertainty")
    assert client.post(f"/hazards/OWN/uncertainty/{job.pk}/cancel/").status_code == 404
    form = Page(client.get("/upload/")).form("upload")
    form |= {"sources": as_file(simple("SECRET", 0.5)), "replace": "on", "reason": "Mine now."}
    assert "Nothing was stored" in Page(client.post("/upload/", form)).text()
    assert job.hazard.revision_number == own.revision_number == 1


def test_sites_are_shown_only_to_someone_with_several(visit, engineer):
    other = sites.create_site(SYSTEM, code="north", name="North works")
    store(simple())
    pages = ("/hazards/", "/upload/", "/hazards/H/", "/hazards/H/details/")
    assert not any("Site" in visit(url).text() or "Plant" in visit(url).text() for url in pages)
    users.set_role(SYSTEM, engineer, other, "engineer")
    assert all("Plant" in visit(url).text() for url in pages)


def test_someone_with_no_role_is_told_so(client):
    store(simple())
    client.force_login(users.create_user(SYSTEM, username="newcomer"))
    assert "You have no role yet" in Page(client.get("/hazards/")).text()


def test_sign_in_change_the_password_and_sign_out(client):
    user = member("viewer")
    wrong = client.post("/accounts/login/", {"login": "viewer", "password": "wrong"})
    assert "not correct" in Page(wrong).text()
    response = client.post(
        "/accounts/login/", {"login": "Viewer", "password": PASSWORD}, follow=True
    )
    assert response.redirect_chain[-1][0] == "/"

    new = "eight relief valves"
    change = {"oldpassword": PASSWORD, "password1": new, "password2": new}
    response = client.post("/accounts/password/change/", change, follow=True)
    assert "The register is empty" in Page(response).text()
    user.refresh_from_db()
    assert user.check_password(new)
    assert AuditEntry.objects.first().action == "user.password_changed"

    client.post("/accounts/logout/")
    assert client.get("/hazards/").status_code == 302


def test_guessing_passwords_is_stopped(client):
    member("viewer")
    for _ in range(5):
        client.post("/accounts/login/", {"login": "viewer", "password": "wrong"})
    response = client.post("/accounts/login/", {"login": "viewer", "password": PASSWORD})
    assert "Too many failed login attempts" in Page(response).text()


def test_nobody_can_sign_up(client, django_user_model):
    data = {"username": "intruder", "password1": PASSWORD, "password2": PASSWORD}
    assert "Sign-up is closed" in Page(client.post("/accounts/signup/", data)).text()
    assert not django_user_model.objects.exists()


def test_an_open_page_whose_session_ended_goes_to_sign_in(client):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/hazards/H/"}
    response = client.get("/hazards/H/", headers=headers)
    assert response["HX-Redirect"] == "/accounts/login/?next=/hazards/H/"
