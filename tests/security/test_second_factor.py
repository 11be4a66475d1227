import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from tests.api.helpers import client_of, error_of
from tests.registry.helpers import other_site
from tests.security.helpers import actions, codes_on, enrol, give_code, is_in, said, sign_in, totp
from tests.web.plant import PASSWORD, Page, member

pytestmark = pytest.mark.django_db

ENABLE, STEP = "/accounts/totp/enable/", "/accounts/login/code/"


def test_setting_up_takes_the_password_and_a_code_and_ends_other_sessions():
    member("engineer")
    client, elsewhere = sign_in("engineer")[0], sign_in("engineer")[0]
    secret = Page(client.get(ENABLE)).text("secret").replace(" ", "")
    for code, password in ((totp(secret, 5), PASSWORD), ("é１２", PASSWORD), (totp(secret), "no")):
        assert "not correct" in said(client.post(ENABLE, {"code": code, "password": password}))
    assert "user.totp_enabled" not in actions()
    same, codes = enrol(client)
    assert (same, len(set(codes)), actions()[-1]) == (secret, 10, "user.totp_enabled")
    assert (is_in(client), is_in(elsewhere)) == (True, False)
    assert client.get("/api/v1/me/").json()["has_totp"]
    assert client.get(ENABLE).url == "/accounts/security/"


def test_the_password_alone_opens_nothing_and_each_code_works_once():
    user = member("engineer")
    secret, codes = enrol(sign_in("engineer")[0])
    assert give_code(Client(), codes[0]).url == "/accounts/login/"
    for code in (totp(secret, 1), codes[0]):
        client, answer = sign_in("engineer", QUERY_STRING="next=/barriers/")
        assert (answer.url, is_in(client), client.get("/").status_code) == (STEP, False, 302)
        assert client.post(STEP).status_code == 200
        assert give_code(client, code).url == "/barriers/"
        assert is_in(client)
        assert "Incorrect code" in said(give_code(sign_in("engineer")[0], code))
    assert actions()[-1] == "user.recovery_code_used"
    assert "Recovery codes left: 9" in said(client.get("/accounts/security/"))

    client = sign_in("engineer")[0]
    users.update_user(SYSTEM, user, is_active=False)
    assert give_code(client, codes[1]).url == "/accounts/login/"


def test_guessing_codes_is_stopped_across_sign_ins_and_addresses():
    member("engineer")
    secret, _codes = enrol(sign_in("engineer")[0])
    for attempt in range(5):
        client = sign_in("engineer", client=Client(REMOTE_ADDR=f"192.0.2.{attempt}"))[0]
        assert "Incorrect code" in said(give_code(client, totp(secret, 9)))
    refused = give_code(sign_in("engineer")[0], totp(secret, 1))
    assert "Too many" in said(refused)
    assert refused["Retry-After"] == "300"


def test_renewing_the_codes_and_switching_off_each_take_a_code():
    member("engineer")
    _secret, old = enrol(client := sign_in("engineer")[0])
    assert "Incorrect" in said(client.post("/accounts/totp/recovery-codes/", {"code": "1"}))
    new = codes_on(client.post("/accounts/totp/recovery-codes/", {"code": old[0]}))
    assert "Incorrect" in said(client.post("/accounts/totp/disable/", {"code": old[1]}))
    client.post("/accounts/totp/disable/", {"code": new[0]})
    assert {"user.recovery_codes_renewed", "user.totp_disabled"} < set(actions())
    assert is_in(sign_in("engineer")[0])


def test_only_the_users_own_administrator_or_the_command_resets_a_lost_one(client):
    user, admin = member("engineer"), member("administrator")
    enrol(lost := sign_in("engineer")[0])
    url = f"/settings/users/{user.pk}/reset-totp/"
    assert lost.post(url).status_code == 403
    client.force_login(member("administrator", other_site(), "stranger"))
    assert client.post(url).status_code == 404
    enrol(client := sign_in("administrator")[0])
    assert client.post(f"/settings/users/{admin.pk}/reset-totp/").status_code == 403

    assert "now off for engineer" in said(client.post(url, follow=True))
    assert (actions()[-1], is_in(lost)) == ("user.totp_reset", False)
    call_command("reset_totp", "administrator")
    assert is_in(sign_in("engineer")[0])
    assert is_in(sign_in("administrator")[0])
    with pytest.raises(CommandError, match="not on"):
        call_command("reset_totp", "administrator")


def test_once_required_a_session_can_do_nothing_else_and_tokens_go_on(settings):
    api = client_of(member("engineer"))
    client = sign_in("engineer")[0]
    settings.REQUIRE_TOTP = True
    for url in ("/", "/settings/tokens/", "/accounts/password/change/", "/accounts/sso/link/"):
        assert client.get(url).url == client.post(url).url == ENABLE
    assert client.get("/", headers={"HX-Request": "true"})["HX-Redirect"] == ENABLE
    made = client.post("/api/v1/tokens/", {"name": "way round"}, "application/json")
    assert error_of(made)[:2] == (403, "forbidden")
    assert api.get("hazards/").status_code == 200

    _secret, codes = enrol(client)
    assert client.get("/").status_code == 200
    client.post("/accounts/totp/disable/", {"code": codes[0]})
    assert sign_in("engineer")[1].url == STEP
