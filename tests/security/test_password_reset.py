from datetime import timedelta

import time_machine
from django.test import Client
from django.utils import timezone

from registry.services.accounts import single_sign_on, users
from registry.services.base import audit
from registry.services.base.permissions import SYSTEM
from tests.api.helpers import client_of
from tests.security.helpers import NEW_PASSWORD, actions, ask_for_link, enrol, is_in, said, sign_in
from tests.support.processes import free_port
from tests.web.plant import member

NEW = {"password": NEW_PASSWORD, "again": NEW_PASSWORD}


def with_address(name):
    return users.update_user(SYSTEM, member("viewer", name=name), email=f"{name}@plant.test")


def test_a_link_works_once_for_an_hour_and_is_no_way_round_the_second_step(mailbox, settings):
    user = users.update_user(SYSTEM, with_address("viewer"), language="es")
    enrol(elsewhere := sign_in("viewer")[0])
    start = audit.head()[0]
    settings.ALLOWED_HOSTS = ["*"]
    ask_for_link("Viewer@Plant.test", headers={"Host": "x.test", "X-Forwarded-Host": "x.test"})
    link, client = mailbox.link(), Client()
    assert link.startswith("http://testserver/accounts/password/reset/key/")
    assert (mailbox[0]["To"], mailbox[0]["Subject"]) == (user.email, "Elija una contraseña nueva")

    other = link.replace(f"key/{user.pk}-", f"key/{with_address('other').pk}-")
    for wrong in (other, link[:-2] + "/", link.replace("key/", "key/" + "9" * 30)):
        assert client.post(wrong, NEW).status_code == 404
    with time_machine.travel(timezone.now() + timedelta(minutes=61)):
        assert "no longer works" in said(client.post(link, NEW))
    assert "too short" in said(client.post(link, {"password": "x1", "again": "x1"}))
    assert "differ" in said(client.post(link, NEW | {"again": "x"}))
    for _ in range(5):
        sign_in("viewer", "forgotten")
    assert is_in(elsewhere)

    assert "Your password is changed" in said(client.post(link, NEW, follow=True))
    assert (is_in(client), is_in(elsewhere), client.get(link).status_code) == (False, False, 404)
    assert (actions(start)[0], actions()[-1]) == (
        "user.password_reset_requested",
        "user.password_reset",
    )
    assert sign_in("viewer", NEW_PASSWORD)[1].url == "/accounts/login/code/"


def test_the_answer_tells_nothing_and_only_local_people_get_mail(
    mailbox, provider, settings, caplog
):
    with_address("known")
    users.update_user(SYSTEM, with_address("gone"), is_active=False)
    single_sign_on.link(SYSTEM, with_address("linked"), "s1")
    users.create_user(SYSTEM, username="program", email="program@plant.test")
    names = ("known", "unknown", "gone", "linked", "program")
    [usual] = {said(ask_for_link(f"{name}@plant.test")) for name in names}
    assert [letter["To"] for letter in mailbox] == ["known@plant.test"]

    settings.EMAIL_PORT = free_port()
    assert said(ask_for_link("known@plant.test")) == usual
    assert "The reset link for known was not sent" in caplog.text

    assert [ask_for_link("UNKNOWN@plant.test").status_code for _ in range(3)] == [200, 200, 429]
    statuses = [ask_for_link(f"n{n}@plant.test").status_code for n in range(12)]
    assert statuses == [200] * 11 + [429]
    assert ask_for_link("known@plant.test")["Retry-After"] == "3600"


def test_a_token_is_no_way_to_its_users_password(mailbox):
    user = with_address("viewer")
    api = client_of(user)
    assert api.call("PATCH", f"users/{user.pk}/", {"email": "other@plant.test"}).status_code == 200
    assert api.call("PATCH", f"users/{user.pk}/", {"first_name": "Shift"}).status_code == 200
    ask_for_link("other@plant.test")
    users.update_user(SYSTEM, user, email="viewer@plant.test")
    ask_for_link("viewer@plant.test")
    assert [letter["To"] for letter in mailbox] == ["viewer@plant.test"]


def test_without_mail_or_a_public_address_the_page_says_what_to_do(db, client, settings):
    for settings.SEND_MAIL, settings.PUBLIC_URL in ((False, "https://plant.test"), (True, "")):
        assert "create_admin --reset" in said(client.get("/accounts/password/reset/"))
        assert "Ask your administrator" in said(ask_for_link("viewer@plant.test"))
