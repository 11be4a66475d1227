"""Every key to an account can be ended."""

from datetime import timedelta
from io import StringIO

import pytest
import time_machine
from django.contrib.auth.models import AbstractUser
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from registry.models import ApiToken
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.reviews.reminders import create_calendar_secret
from tests.security.helpers import actions, is_in, said, sign_in
from tests.web.plant import Page, member

pytestmark = pytest.mark.django_db


def token_of(name, *flags):
    call_command("create_token", name, *flags, stdout=(printed := StringIO()))
    return Client(headers={"Authorization": f"Bearer {printed.getvalue().split()[-1]}"})


def keys_of(user):
    """Tells whether a session, a token and a calendar feed of the user still work."""
    session, token = sign_in(user.username)[0], token_of(user.username)
    feed = f"/calendar/{create_calendar_secret(user)}.ics"
    return lambda: [is_in(session), is_in(token), Client().get(feed).status_code == 200]


def test_a_token_ends_on_its_day_and_by_default_never():
    member("viewer")
    brief, lasting = token_of("viewer", "--days=2"), token_of("viewer")
    rows = Page(sign_in("viewer")[0].get("/settings/tokens/")).rows("tokens")
    assert [row[3].endswith("Soon") for row in rows] == [False, True]
    for days, works in ((1.99, True), (2.01, False), (9000, False)):
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            assert (is_in(brief), is_in(lasting)) == (works, True)


def test_a_longest_life_binds_every_new_token_and_no_old_one(settings):
    member("viewer")
    old, browser = token_of("viewer"), sign_in("viewer")[0]
    settings.TOKEN_MAX_DAYS = 30
    with pytest.raises(CommandError, match="30 days at most"):
        token_of("viewer", "--days=31")
    form = Page(browser.get("/settings/tokens/")).form("form") | {"name": "page"}
    assert "30" in said(browser.post("/settings/tokens/", form | {"days": "31"}))
    browser.post("/settings/tokens/", form)
    token_of("viewer")
    old.post("/api/v1/tokens/", {"name": "api", "expires_at": None}, "application/json")
    with time_machine.travel(timezone.now() + timedelta(days=30, minutes=1)):
        assert [t.is_usable for t in ApiToken.objects.order_by("id")] == [True, *[False] * 3]


def test_the_user_an_administrator_or_the_command_revokes_everything():
    user = member("viewer")
    bystander = keys_of(member("administrator"))
    own, admin = sign_in("viewer")[0], sign_in("administrator")[0]
    for revoke, stays_in in (
        (lambda: own.post("/accounts/security/revoke/"), True),
        (lambda: admin.post(f"/settings/users/{user.pk}/revoke/"), False),
        (lambda: call_command("revoke_access", "viewer"), False),
    ):
        working = keys_of(user)
        assert working() == [True] * 3
        revoke()
        assert (working(), is_in(own)) == ([False] * 3, stays_in)
        assert actions()[-3:] == ["token.revoked", "calendar.revoked", "user.access_revoked"]
    assert bystander() == [True] * 3


def test_deactivation_ends_sessions_for_good_and_suspends_the_rest():
    working = keys_of(user := member("viewer"))
    users.update_user(SYSTEM, user, is_active=False)
    users.update_user(SYSTEM, user, is_active=True)
    assert working() == [False, True, True]
    users.update_user(SYSTEM, user, is_active=False)
    assert working() == [False] * 3


def test_a_session_from_an_earlier_version_stays_open():
    user = member("viewer")
    assert user.get_session_auth_hash() == AbstractUser.get_session_auth_hash(user)
