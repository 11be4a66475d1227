"""A session's cookie alone gives nobody a lasting way in."""

from datetime import timedelta

import pytest
import time_machine
from django.contrib.sessions.models import Session
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from registry.models import User
from registry.services.accounts import single_sign_on, users
from registry.services.base import audit
from registry.services.base.permissions import SYSTEM
from registry.services.core.sites import default_site
from registry.services.integration import sources, webhooks
from tests.api.helpers import client_of
from tests.security.helpers import NEW_PASSWORD, actions, enrol, is_in, said, sign_in
from tests.security.provider import TOKEN, with_claims
from tests.web.plant import PASSWORD, Page, member

pytestmark = [pytest.mark.django_db, pytest.mark.filterwarnings("ignore:get_jwt_config")]

ASKED = "Confirm that it is you"


def a_while_ago():
    return time_machine.travel(timezone.now() - timedelta(minutes=6))


def old_session(name="admin"):
    with a_while_ago():
        return sign_in(name)[0]


@pytest.fixture
def admin():
    return users.create_administrator("admin", PASSWORD)


def edit(client, user, **changes):
    url = f"/settings/users/{user.pk}/"
    return client.post(url, Page(client.get(url)).form("form") | changes)


def answer(client, asked, **more):
    page = Page(asked)
    return client.post(page.tree.get_element_by_id("form").action, page.form("form") | more)


def test_each_lasting_change_asks_and_is_then_made_as_it_was_typed(admin, provider):
    other, gone = member("engineer"), member("viewer")
    users.update_user(SYSTEM, gone, is_active=False)
    enrol(sign_in("engineer")[0])
    role = f"role_{other.memberships.get().site_id}"
    token = {"name": "<b>", "scope": "full", "user": admin.pk}
    new = {"username": "new", "role": "administrator", "password": NEW_PASSWORD}
    for action, send in (
        ("user.updated", lambda c: edit(c, admin, email="own@plant.test")),
        ("user.updated", lambda c: edit(c, other, email="other@plant.test")),
        ("user.password_changed", lambda c: edit(c, other, password=NEW_PASSWORD)),
        ("role.changed", lambda c: edit(c, other, **{role: "administrator"})),
        ("user.updated", lambda c: edit(c, other, is_superuser="on")),
        ("user.updated", lambda c: edit(c, gone, is_active="on")),
        ("user.linked", lambda c: edit(c, other, sso_subject="s9")),
        ("user.totp_reset", lambda c: c.post(f"/settings/users/{other.pk}/reset-totp/")),
        ("user.created", lambda c: c.post("/settings/users/new/", new)),
        (
            "role.changed",
            lambda c: c.post("/settings/users/existing/", {"user": "viewer", "role": "engineer"}),
        ),
        ("token.created", lambda c: c.post("/settings/tokens/", token)),
        ("calendar.opened", lambda c: c.post(reverse("web:reminders"), {"step": "calendar"})),
    ):
        client, head = old_session(), audit.head()[0]
        asked = send(client)
        assert (ASKED in said(asked), actions(head)) == (True, []), action
        answer(client, asked, own_password=PASSWORD)
        assert actions(head)[0] == action
    assert User.objects.get(username="new").check_password(NEW_PASSWORD)


def test_a_connection_to_another_system_asks_since_it_outlasts_the_session(admin):
    site, url = default_site(), "https://plant.invalid/"
    hook = webhooks.create_webhook(SYSTEM, site, name="Log", url=url, enabled=False)
    sources.create_source(SYSTEM, site, code="cmms", pull_url=url, enabled=False)
    client, api = old_session(), client_of(admin)
    for method, route, body, asks in (
        ("POST", "webhooks/", {"name": "Mine", "url": url}, True),
        ("PATCH", f"webhooks/{hook.pk}/", {"url": url + "mine"}, True),
        ("PATCH", f"webhooks/{hook.pk}/", {"enabled": True}, True),
        ("PATCH", f"webhooks/{hook.pk}/", {"enabled": False, "name": "Off"}, False),
        ("POST", f"webhooks/{hook.pk}/rotate-secret/", {}, True),
        ("POST", "sources/", {"code": "mine", "pull_url": url}, True),
        ("PATCH", "sources/cmms/", {"pull_url": url + "mine"}, True),
        ("PATCH", "sources/cmms/", {"enabled": True}, True),
        ("PATCH", "sources/cmms/", {"pull_url": ""}, False),
        ("POST", "allowed-hosts/", {"host": "plant.invalid"}, True),
    ):
        head = audit.head()
        sent = getattr(client, method.lower())(f"/api/v1/{route}", body, "application/json")
        assert (sent.json().get("code") == "confirmation_needed") == asks, (route, body)
        assert (audit.head() == head) == asks
        assert api.call(method, route, body).status_code in (200, 201)
    head = audit.head()[0]
    asked = client.post(reverse("web:webhook", args=[hook.pk]), {"rotate": ""})
    assert "whsec_" in answer(client, asked, own_password=PASSWORD).text
    assert actions(head) == ["webhook.secret_rotated"]


def test_a_sign_in_is_proof_enough_except_for_an_address(admin):
    client, other = sign_in("admin")[0], member("engineer")
    assert edit(client, other, password=NEW_PASSWORD).status_code == 302
    for address in ("first@plant.test", "second@plant.test"):
        asked = edit(client, admin, email=address)
        assert ASKED in said(asked)
        assert answer(client, asked, own_password=PASSWORD).status_code == 302
    assert ASKED in said(edit(client, admin, email="third@plant.test", confirm_with="ticket"))
    assert User.objects.get(pk=admin.pk).email == "second@plant.test"


def test_shutting_someone_out_and_harmless_changes_do_not_ask(admin):
    client, other = old_session(), member("engineer")
    role = f"role_{other.memberships.get().site_id}"
    assert edit(client, other, last_name="Left", is_active="", **{role: ""}).status_code == 302
    assert client.post(f"/settings/users/{other.pk}/revoke/").status_code == 302


def test_wrong_passwords_keep_the_form_and_are_limited(admin):
    client, head = old_session(), audit.head()
    asked = edit(client, admin, email="thief@plant.test")
    for guess in ("", *"abcde"):
        asked = answer(client, asked, own_password=guess)
        assert Page(asked).form("form")["email"] == "thief@plant.test"
    assert "not correct" in said(asked)
    assert answer(client, asked, own_password=PASSWORD)["Retry-After"]
    assert audit.head() == head


def test_a_copy_of_the_cookie_gains_nothing_when_the_user_confirms(admin):
    client, copy = old_session(), Client()
    copy.cookies["sessionid"] = client.cookies["sessionid"].value
    assert is_in(copy)
    answer(client, edit(client, admin, email="own@plant.test"), own_password=PASSWORD)
    assert (is_in(client), is_in(copy)) == (True, False)


def test_the_api_asks_the_same_of_a_session_and_nothing_of_a_token(admin):
    other, old, fresh = member("engineer"), old_session(), sign_in("admin")[0]
    api, role = client_of(admin), other.memberships.get().pk
    for method, route, body in (
        ("PATCH", f"users/{admin.pk}/", {"email": "own@plant.test"}),
        ("PATCH", f"users/{other.pk}/", {"password": NEW_PASSWORD}),
        ("PATCH", f"users/{other.pk}/", {"is_superuser": True}),
        ("PATCH", f"roles/{role}/", {"role": "administrator"}),
        ("POST", "roles/", {"user": "engineer", "role": "viewer"}),
        ("POST", "users/", {"username": "new", "is_superuser": True}),
        ("POST", "tokens/", {"name": "Kept"}),
        ("POST", "calendar-feed/", {}),
    ):
        head = audit.head()
        for client in (old, fresh) if "email" in body else (old,):
            refused = getattr(client, method.lower())(f"/api/v1/{route}", body, "application/json")
            assert (refused.status_code, refused.json()["code"]) == (403, "confirmation_needed")
        assert audit.head() == head
        assert api.call(method, route, body).status_code in (200, 201)
    assert fresh.post("/api/v1/tokens/", {"name": "Mine"}, "application/json").status_code == 201
    assert User.objects.get(pk=other.pk).check_password(NEW_PASSWORD)


def test_an_account_of_the_provider_confirms_there(provider, client):
    other = member("engineer")
    user = single_sign_on.link(SYSTEM, member("viewer"), "s1")
    User.objects.filter(pk=user.pk).update(is_superuser=True, password="!")
    provider.knows("s1", "readers")
    provider.knows("s2", "readers")
    provider.sign_in(client, "s1")
    head = audit.head()[0]
    asked = edit(client, other, email="new@plant.test", password=NEW_PASSWORD)
    assert "own_password" not in asked.text
    assert ASKED in said(answer(client, asked, confirm_with="password", own_password="!"))

    def at_provider(page, subject):
        leaving = answer(client, page, confirm_with="provider")
        assert NEW_PASSWORD not in str([row.get_decoded() for row in Session.objects.all()])
        return client.get(provider.answer(leaving, sub=subject))

    asked = at_provider(asked, "s2")
    assert "as someone else" in said(asked)
    sent = provider.calls["/oauth2/authorize"]
    assert (sent["prompt"], sent["max_age"]) == ("login", "0")
    provider.changes[TOKEN] = with_claims(auth_time=timezone.now().timestamp() - 3600)
    asked = at_provider(asked, "s1")
    assert "did not ask" in said(asked)
    assert ASKED in said(answer(client, asked, confirm_with="ticket"))
    assert actions(head) == []

    provider.changes[TOKEN] = with_claims(auth_time=timezone.now().timestamp())
    assert answer(client, at_provider(asked, "s1"), confirm_with="ticket").status_code == 302
    other.refresh_from_db()
    assert (other.email, other.check_password(NEW_PASSWORD)) == ("new@plant.test", True)
    assert ASKED in said(edit(client, other, email="again@plant.test", confirm_with="ticket"))
