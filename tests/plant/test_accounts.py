"""Users, roles, tokens and language, on the pages and in the API."""

from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from registry.models import ApiToken, AuditEntry, Membership, User
from registry.services.accounts import tokens, users
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from tests.plant.helpers import api_of, bearing
from tests.web.plant import PASSWORD, Page, member, simple, store

pytestmark = pytest.mark.django_db


def test_an_administrator_adds_changes_and_deactivates_a_user(client):
    client.force_login(member("administrator"))
    new = {"username": "shift", "role": "viewer", "password": "123"}
    assert "too short" in Page(client.post("/settings/users/new/", new)).text("id_password_error")
    client.post("/settings/users/new/", new | {"password": PASSWORD})
    user = User.objects.get(username="shift")
    theirs = Client()
    assert theirs.login(username="shift", password=PASSWORD)

    url = f"/settings/users/{user.pk}/"
    page = Page(client.get(url))
    assert user.password not in client.get(url).content.decode()
    role = f"role_{sites.default_site().pk}"
    form = page.form("form") | {role: "engineer", "is_superuser": "on"}
    assert "too short" in Page(client.post(url, form | {"password": "123"})).text()
    assert user.memberships.get().role == "viewer"
    del form["is_active"]
    client.post(url, form)
    user.refresh_from_db()
    assert (user.memberships.get().role, user.is_active, user.is_superuser) == (
        "engineer",
        False,
        False,
    )
    assert theirs.get("/").status_code == 302
    assert "viewer → engineer" in Page(client.get("/settings/audit/?action=role.changed")).text(
        "log"
    )
    assert "0 entries" in Page(client.get("/settings/audit/?until=2001-01-01")).text()


def test_a_secret_is_shown_once_and_works_until_revoked(client, visit):
    made = Page(client.post("/settings/tokens/", {"name": "Script", "scope": "read", "days": 30}))
    secret = made.text("secret")
    assert bearing(secret).get("/api/v1/me/").json()["username"] == "engineer"
    assert secret not in visit("/settings/tokens/").text()
    assert not AuditEntry.objects.filter(after_text__contains=secret[3:20]).exists()
    client.post(f"/settings/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert bearing(secret).get("/api/v1/me/").status_code == 401
    assert visit("/settings/tokens/").rows("tokens")[0][-1] == "Revoked"


def test_the_api_makes_an_account_for_another_system():
    api = api_of(member("administrator"))

    def send(method, route, **body):
        return getattr(api, method)(f"/api/v1/{route}", body, format="json")

    assert send("post", "users/", username="maximo").json()["errors"][0]["path"] == "role"
    assert not User.objects.filter(username="maximo").exists()
    user = send("post", "users/", username="maximo", role="integration").json()
    assert send("post", "users/", username="MAXIMO", role="viewer").status_code == 409
    token = send("post", "tokens/", user="maximo", name="Feed", scope="status").json()
    maximo = bearing(token.pop("secret"))
    assert send("get", f"tokens/{token['id']}/").json() == token
    [role] = maximo.get("/api/v1/me/").json()["roles"]
    assert send("patch", f"roles/{role['id']}/", role="viewer").json()["role"] == "viewer"
    assert send("patch", f"users/{user['id']}/", language="xx").status_code == 400
    assert send("patch", f"users/{user['id']}/", is_superuser=True).status_code == 403
    assert send("delete", f"roles/{role['id']}/").status_code == 204
    assert send("post", "roles/", user="maximo", role="engineer").status_code == 201
    assert send("post", f"tokens/{token['id']}/revoke/").json()["revoked_at"]
    assert maximo.get("/api/v1/me/").status_code == 401
    me = f"users/{send('get', 'me/').json()['id']}/"
    assert send("patch", me, is_active=False).status_code == 409
    assert send("patch", me, password=PASSWORD).status_code == 400


def test_a_token_cannot_make_a_stronger_one():
    user = member("administrator")
    tomorrow = timezone.now() + timedelta(days=1)
    for options, status in (({"scope": "read"}, 403), ({"expires_at": tomorrow}, 400)):
        api = bearing(tokens.create_token(SYSTEM, user, name="Weak", **options)[1])
        response = api.post("/api/v1/tokens/", {"name": "Strong"}, format="json")
        assert response.status_code == status


def test_nobody_gains_an_account_with_rights_beyond_their_own(client):
    admin = member("administrator")
    north = sites.create_site(SYSTEM, code="north", name="North works")
    theirs = member("engineer", north)
    token = tokens.create_token(SYSTEM, theirs, name="Theirs")[0]
    api = api_of(admin)
    assert [row["username"] for row in api.get("/api/v1/users/").json()["results"]] == [
        admin.username
    ]
    client.force_login(admin)
    client.post("/settings/users/existing/", {"user": "Engineer", "role": "viewer"})

    url = f"/api/v1/users/{theirs.pk}/"
    assert [role["site"] for role in api.get(url).json()["roles"]] == ["main"]
    assert api.patch(url, {"password": "eight relief valves"}, format="json").status_code == 403
    assert (
        api.post("/api/v1/tokens/", {"name": "X", "user": "engineer"}, format="json").status_code
        == 403
    )
    assert api.post(f"/api/v1/tokens/{token.pk}/revoke/").status_code == 404
    assert api.delete(f"/api/v1/roles/{Membership.objects.get(site=north).pk}/").status_code == 404
    client.post(f"/settings/users/{theirs.pk}/", {"password": "eight relief valves"})
    theirs.refresh_from_db()
    assert theirs.check_password(PASSWORD)

    viewer = api_of(member("viewer"))
    assert viewer.get(f"/api/v1/users/{admin.pk}/").status_code == 404
    [own] = viewer.get("/api/v1/roles/").json()["results"]
    promoted = viewer.patch(f"/api/v1/roles/{own['id']}/", {"role": "engineer"}, format="json")
    assert promoted.status_code == 403


def test_a_superuser_adds_a_site_and_only_then_are_sites_shown(client):
    client.force_login(users.create_administrator("admin", PASSWORD))
    urls = ["/barriers/", "/equipment/", "/equipment/new/", "/settings/areas/", "/settings/matrix/"]
    urls += ["/settings/users/new/", "/settings/audit/"]
    assert not any("Plant" in Page(client.get(url)).text() for url in urls)
    new = {"code": "north", "name": "North works", "time_zone": "Europe/Madrid"}
    assert Page(client.post("/settings/site/new/", new | {"code": "a b"})).text("id_code_error")
    url = client.post("/settings/site/new/", new).url
    client.post(url, Page(client.get(url)).form("form") | {"name": "North plant"})
    assert all("North plant" in Page(client.get(url)).text() for url in urls)


def test_the_language_chosen_at_sign_in_stays_with_the_user(client):
    member("viewer")
    store(simple(frequency=0.25))
    chosen = client.post("/language/", {"language": "es", "next": "/accounts/login/"}, follow=True)
    assert Page(chosen).tree.get("lang") == "es"
    client.post("/accounts/login/", {"login": "viewer", "password": PASSWORD}, follow=True)

    elsewhere = Client(headers={"Accept-Language": "en"})
    elsewhere.login(username="viewer", password=PASSWORD)
    assert "2,5×10⁻³" in Page(elsewhere.get("/")).text("worst")
    assert elsewhere.post("/language/", {"language": "en", "next": "//example.org/"}).url == "/"
    assert "2.5×10⁻³" in Page(client.get("/")).text("worst")
    assert client.post("/language/", {"language": "xx"}).status_code == 400
