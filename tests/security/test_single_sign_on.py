"""Against a real provider."""

import base64
import hashlib
import re
from dataclasses import replace
from datetime import timedelta

import pytest
import time_machine
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from bowtie.settings.sign_in import Grant
from registry.models import AuditEntry, User
from registry.services.accounts import single_sign_on, users
from registry.services.base import audit
from registry.services.base.errors import Conflict, Forbidden
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from tests.api.helpers import client_of
from tests.registry.helpers import other_site
from tests.security.helpers import actions, enrol, give_code, is_in, roles, said, sign_in, totp
from tests.security.provider import DISCOVERY, ENGINEERS, TOKEN, running_provider, with_claims
from tests.security.tls_proxy import certify
from tests.support.processes import free_port
from tests.web.plant import PASSWORD, Page, member, simple, store

pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config")


def test_a_first_sign_in_makes_the_account_and_its_roles(provider, client):
    other_site()
    claims = {"email": "operator@plant.test", "name": "Shift Operator"}
    provider.knows("s1", "readers", ENGINEERS, "north-leads", "canteen", **claims)
    start = audit.head()[0]
    assert provider.sign_in(client, "s1", next="/barriers/").url == "/barriers/"

    me = client.get("/api/v1/me/").json()
    assert (me["username"], me["email"]) == ("operator", "operator@plant.test")
    assert (me["last_name"], me["uses_sso"], me["is_superuser"]) == ("Operator", True, False)
    assert roles("operator") == {"main": "engineer", "north": "safety_manager"}
    assert actions(start) == ["user.created", "user.linked", "role.changed", "role.changed"]
    assert AuditEntry.objects.filter(reason__endswith=ENGINEERS, site__code="main").exists()
    assert client.get("/accounts/password/change/").url == "/accounts/security/"

    asked, verifier = provider.calls["/oauth2/authorize"], provider.calls[TOKEN]["code_verifier"]
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=")
    assert (asked["code_challenge_method"], asked["code_challenge"]) == ("S256", challenge.decode())

    head = audit.head()
    assert provider.sign_in(Client(), "s1", next="https://elsewhere.test/").url == "/"
    assert audit.head() == head
    # However much it is used, the session ends, and the groups are asked for again.
    for hours, still_in in ((11, True), (13, False)):
        with time_machine.travel(timezone.now() + timedelta(hours=hours)):
            client.post("/accounts/security/revoke/")
            assert is_in(client) == still_in


def test_roles_follow_the_groups_and_tokens_follow_the_roles(provider, client):
    main, north = sites.default_site(), other_site()
    south = sites.create_site(SYSTEM, code="south", name="South")
    store(simple(), solve=False)
    provider.knows("s1", ENGINEERS, "north-leads")
    provider.sign_in(client, "s1")
    user = User.objects.get(username="operator")
    api = client_of(user)
    users.set_role(SYSTEM, user, south, "viewer")
    with pytest.raises(Conflict, match="comes from a group"):
        users.set_role(SYSTEM, user, main, "administrator")

    provider.knows("s1", "readers", preferred_username="renamed", email="new@plant.test")
    provider.sign_in(Client(), "s1")
    assert roles("operator") == {"main": "viewer", "south": "viewer"}
    assert User.objects.get().email == "new@plant.test"
    assert api.call("POST", "areas/", {"name": "Dock", "site": "main"}).status_code == 403
    assert api.get("hazards/H/").status_code == 200

    # A group's role takes the place of one given by hand, even a higher one.
    users.set_role(SYSTEM, user, north, "administrator")
    provider.knows("s1", "readers", "north-leads")
    provider.sign_in(Client(), "s1")
    assert roles("operator")["north"] == "safety_manager"

    provider.knows("s1", "canteen")
    refused = provider.sign_in(stranger := Client(), "s1")
    assert (refused.status_code, is_in(stranger), roles("operator")) == (403, False, {})
    assert "You are in no group" in said(refused)
    assert api.get("hazards/H/").status_code == client.get("/hazards/H/").status_code == 404


def test_nobody_gets_an_account_without_a_group_or_back_in_once_deactivated(provider, client):
    provider.knows("s1", "Readers", "north-leads")  # and there is no site north
    assert "You have no access" in said(provider.sign_in(client, "s1"))
    assert not User.objects.exists()

    provider.knows("s1", "readers", email="operator@plant.test")
    provider.sign_in(client, "s1")
    users.update_user(SYSTEM, User.objects.get(), is_active=False)
    assert not is_in(client)
    provider.knows("s1", ENGINEERS)
    assert "switched off" in said(provider.sign_in(client, "s1"))
    provider.knows("s2", "readers", preferred_username="anew", email="operator@plant.test")
    assert provider.sign_in(client, "s2").status_code == 403
    provider.knows("s2", "readers", preferred_username=None, upn="operator@plant.test", email=None)
    assert provider.sign_in(client, "s2").status_code == 403
    assert (is_in(client), User.objects.count(), roles("operator")) == (
        False,
        1,
        {"main": "viewer"},
    )


def test_a_name_an_address_or_another_providers_subject_takes_no_account(provider, client):
    users.create_administrator("admin", PASSWORD)
    users.update_user(SYSTEM, member("engineer"), email="engineer@plant.test")
    old = member("viewer")
    User.objects.filter(pk=old.pk).update(sso_issuer="https://old.test", sso_subject="s1")
    head = audit.head()
    for claims in (
        {"preferred_username": "ADMIN"},
        {"preferred_username": "viewer"},
        {"email": "Engineer@plant.test", "email_verified": True},
        {"preferred_username": None, "upn": "Engineer@plant.test", "email": None},
    ):
        provider.knows("s1", "readers", **claims)
        text = said(provider.sign_in(client, "s1"))
        assert text.startswith("Link your account first")
        assert "Identifier s1" in text
        assert (is_in(client), audit.head()) == (False, head)


def link_own(provider, client, subject):
    leaving = client.post("/accounts/sso/link/", {"password": PASSWORD})
    return client.get(provider.answer(leaving, sub=subject), follow=True)


def test_a_user_links_their_own_account_and_only_a_superuser_keeps_the_password(provider):
    member("engineer")
    client, elsewhere = sign_in("engineer")[0], sign_in("engineer")[0]
    assert "not correct" in said(client.post("/accounts/sso/link/", {"password": "wrong"}))
    provider.knows("s1")
    assert "no group" in said(link_own(provider, client, "s1"))
    assert roles("engineer") == {"main": "engineer"}

    provider.knows("s1", "readers")
    assert "Your account is now linked" in said(link_own(provider, client, "s1"))
    assert actions()[-3:] == ["user.linked", "role.changed", "user.password_removed"]
    assert (is_in(client), is_in(elsewhere), is_in(sign_in("engineer")[0])) == (True, False, False)

    users.create_administrator("admin", PASSWORD)
    admin = sign_in("admin")[0]
    assert "already linked to another" in said(link_own(provider, admin, "s1"))
    provider.knows("s2", "readers")
    link_own(provider, admin, "s2")
    assert User.objects.get(sso_subject="s2").username == "admin"
    assert is_in(sign_in("admin")[0])


def test_a_superuser_or_the_command_links_and_unlinks(provider, client):
    user, local = member("engineer"), member("administrator")
    with pytest.raises(Forbidden):
        single_sign_on.link(local, user, "s1")
    url, admin = f"/settings/users/{user.pk}/", Client()
    admin.force_login(local)
    assert "sso_subject" not in Page(admin.get(url)).form("form")
    admin.force_login(users.create_administrator("admin", PASSWORD))
    admin.post(url, Page(admin.get(url)).form("form") | {"sso_subject": "s1"})
    provider.knows("s1", "readers")
    provider.sign_in(client, "s1")
    assert client.get("/api/v1/me/").json()["username"] == "engineer"

    # For the hours in which the provider is down.
    admin.post(url, Page(admin.get(url)).form("form") | {"password": PASSWORD})
    client = sign_in("engineer")[0]
    assert is_in(client)
    call_command("link_sso", "engineer", "--remove")
    assert (is_in(client), roles("engineer")) == (False, {})
    call_command("link_sso", "engineer", "s1")
    provider.sign_in(client, "s1")
    assert (is_in(client), is_in(sign_in("engineer")[0])) == (True, False)


def test_the_provider_answers_for_the_second_step_unless_the_user_has_one_here(provider, settings):
    settings.REQUIRE_TOTP = True
    provider.knows("s1", "readers")
    provider.sign_in(client := Client(), "s1")
    assert is_in(client)

    single_sign_on.link(SYSTEM, member("engineer"), "s2")
    secret, _codes = enrol(sign_in("engineer")[0])
    provider.knows("s2", ENGINEERS)
    client = Client()
    assert provider.sign_in(client, "s2").url == "/accounts/login/code/"
    # Left half done, it does not free the next user of this browser from the rule.
    client.post("/accounts/login/code/", {"cancel": ""})
    member("viewer")
    assert sign_in("viewer", client=client)[0].get("/").url == "/accounts/totp/enable/"
    provider.sign_in(client := Client(), "s2")
    give_code(client, totp(secret, 1))
    assert is_in(client)


def test_an_answer_counts_once_and_only_in_the_browser_that_asked(provider, client):
    provider.knows("s1", "readers")
    denied = provider.answer(client.post("/accounts/sso/"), action="deny")
    assert "You cancelled it" in said(client.get(denied))
    back = provider.answer(client.post("/accounts/sso/"), sub="s1")
    assert "has expired" in said(Client().get(back))
    assert client.get(back).status_code == 302
    assert client.get(back).status_code == 400
    for query in ("", "?state=%00&code=x", "?error=x"):
        assert Client().get(f"/accounts/sso/callback/{query}").status_code == 400


def test_a_wrong_answer_signs_nobody_in_changes_nothing_and_is_explained(provider, client, caplog):
    provider.knows("s1", "readers")
    provider.sign_in(Client(), "s1")
    head = audit.head()
    for path, change, cause in (
        (TOKEN, with_claims(aud="another"), "Audience"),
        (TOKEN, with_claims(iss="https://other.test"), "issuer"),
        (TOKEN, with_claims(exp=1), "expired"),
        (TOKEN, with_claims(nonce="old"), "another sign-in"),
        (TOKEN, with_claims(groups={"readers": 1}), "not a list"),
        (TOKEN, lambda answer: {"access_token": answer["access_token"]}, "lacks 'id_token'"),
        ("/userinfo", lambda info: info | {"sub": "s2"}, "different people"),
        ("/userinfo", lambda info: [], "not OpenID Connect's"),
    ):
        provider.changes = {path: change}
        caplog.clear()
        assert "not working" in said(provider.sign_in(client, "s1")), cause
        assert cause in caplog.text
    provider.changes = {}
    provider.http.put(f"{provider.issuer}/users/s1", json={"_claim_names": {"groups": "src1"}})
    assert provider.sign_in(client, "s1").status_code == 503
    assert (is_in(client), audit.head()) == (False, head)


def without_user_info(provider):
    """Each way in which it can be missing, with what the log says of it."""
    for status in (401, 403, 404, 500, 204):
        provider.statuses["/userinfo"] = status
        yield str(status) if status > 204 else "not OpenID Connect's"
    provider.statuses.clear()
    for address, cause in ((f"http://127.0.0.1:{free_port()}/", "refused"), (None, "no userinfo")):
        provider.changes[DISCOVERY] = lambda config, at=address: config | {"userinfo_endpoint": at}
        yield cause
    del provider.changes[DISCOVERY]


def test_a_complete_id_token_needs_no_user_info(provider):
    provider.knows("s1", ENGINEERS, preferred_username=None, upn="op@plant.test", email="o@p.test")
    for cause in without_user_info(provider):
        provider.sign_in(client := Client(), "s1")
        assert (is_in(client), roles("op@plant.test")) == (True, {"main": "engineer"}), cause

    provider.statuses["/userinfo"] = 401
    provider.changes[TOKEN] = with_claims(groups=[])
    assert "You are in no group" in said(provider.sign_in(Client(), "s1"))
    assert roles("op@plant.test") == {}


def test_groups_that_did_not_come_neither_give_nor_take_a_role(provider, client, caplog):
    provider.knows("s1", ENGINEERS)
    provider.changes[TOKEN] = with_claims(groups=None)
    provider.sign_in(Client(), "s1")
    head = audit.head()
    for cause in without_user_info(provider):
        caplog.clear()
        assert provider.sign_in(client, "s1").status_code == 503
        assert "the ID token has no groups claim" in caplog.text
        assert cause in caplog.text
    assert (is_in(client), roles("operator"), audit.head()) == (False, {"main": "engineer"}, head)


def test_a_refused_certificate_gives_its_reason(provider, settings, client, caplog, tmp_path):
    with running_provider(certify(tmp_path)[0]) as private:
        settings.OIDC = replace(settings.OIDC, issuer=private.issuer)
        assert "secure connection failed: self" in said(client.post("/accounts/sso/"))
    assert re.search("the certificate of https://.* was refused: self.signed", caplog.text)


def test_a_provider_that_is_down_or_set_up_wrongly_is_named(provider, settings, client, caplog):
    provider.knows("s1", "readers")
    settings.OIDC = replace(settings.OIDC, client_secret="mistyped")
    assert "not working" in said(provider.sign_in(client, "s1"))
    assert "invalid_client" in caplog.text
    provider.statuses[TOKEN] = 502
    assert "cannot be reached" in said(provider.sign_in(client, "s1"))
    for wrong, cause in (
        ({"issuer": "https://other.test"}, "check BOWTIE_OIDC_ISSUER"),
        ({"token_endpoint": "ftp://127.0.0.1/"}, "not an https address"),
    ):
        provider.changes[DISCOVERY] = lambda config, wrong=wrong: config | wrong
        assert "not working" in said(client.post("/accounts/sso/"))
        assert cause in caplog.text

    settings.OIDC = replace(settings.OIDC, issuer=f"http://127.0.0.1:{free_port()}")
    assert "cannot be reached" in said(client.post("/accounts/sso/"))
    member("viewer")
    assert is_in(sign_in("viewer")[0])
    settings.OIDC = None
    assert client.post("/accounts/sso/").status_code == 404
    assert "single sign-on" not in said(client.get("/accounts/login/"))


def test_claims_as_providers_really_send_them(provider, settings, client):
    other_site()
    everywhere = (Grant("/plant/audit", "*", "viewer"),)
    settings.OIDC = replace(settings.OIDC, groups_claim="realm_access.roles", grants=everywhere)
    odd = {"preferred_username": "PLANT\\night shift", "name": 7, "given_name": "<b>\0" + "x" * 200}
    odd |= {"email": "unproved@plant.test", "email_verified": False}
    provider.knows("s1", realm_access={"roles": "/plant/audit"}, **odd)
    provider.sign_in(client, "s1")
    user = User.objects.get()
    assert (user.username, user.email, len(user.first_name)) == ("PLANT_night_shift", "", 150)
    assert roles(user.username) == {"main": "viewer", "north": "viewer"}
