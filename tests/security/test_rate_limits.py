import os
from datetime import timedelta
from operator import call

import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from bowtie.settings.sign_in import read_sign_in_limits
from registry.api.request_counts import count
from registry.models import Area, User
from tests.api.helpers import client_of, error_of
from tests.security.helpers import is_in, said, sign_in
from tests.web.plant import member


@pytest.fixture(autouse=True)
def own_counts(settings, tmp_path):
    settings.DATA_DIR = tmp_path


def later(**time):
    return time_machine.travel(timezone.now() + timedelta(**time))


def forwarded(*addresses):
    return Client(headers={"X-Forwarded-For": ", ".join(addresses)})


def test_an_account_is_held_whatever_the_address_host_or_spelling(db, caplog):
    member("viewer"), member("engineer")
    for n, name in enumerate(("viewer", "Viewer", "VIEWER", " viewer", "viewer")):
        sign_in(name, "wrong", REMOTE_ADDR=f"192.0.2.{n}", headers={"Host": f"localhost:{n + 1}"})
    refused = sign_in("viewer")[1]
    assert "Too many failed" in said(refused)
    assert refused["Retry-After"] == "300"
    assert "Sign-in refused: viewer from 192.0.2.4: wrong password" in caplog.messages
    assert is_in(sign_in("engineer")[0])
    with later(seconds=300):
        assert is_in(sign_in("viewer")[0])


def test_right_passwords_that_are_checked_at_once_are_no_failures(db, settings, monkeypatch):
    settings.ACCOUNT_RATE_LIMITS = read_sign_in_limits({"BOWTIE_ACCOUNT_FAILURE_RATE": "1/m"})
    member("viewer")
    check, waiting, answers = User.check_password, [False, True], []

    def check_during_the_next(user, password):
        if waiting.pop():
            answers.append(sign_in("viewer")[1].status_code)
        return check(user, password)

    monkeypatch.setattr(User, "check_password", check_during_the_next)
    assert is_in(sign_in("viewer")[0])
    assert answers == [302]


@pytest.mark.parametrize("proxies", [0, 1])
def test_an_address_is_held_and_only_a_proxy_is_believed(db, settings, proxies):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = proxies
    member("viewer")
    for n in range(10):
        sign_in(f"name{n}", "wrong", forwarded(f"198.51.100.{n}", "192.0.2.1"))
    assert "Too many failed" in said(sign_in("viewer", client=forwarded("192.0.2.1"))[1])
    for other in ("192.0.2.2", "unknown"):
        assert is_in(sign_in("viewer", client=forwarded(other))[0]) == bool(proxies)


def test_both_ways_of_signing_in_count_against_the_address(provider, settings):
    settings.ACCOUNT_RATE_LIMITS = read_sign_in_limits({"BOWTIE_SIGN_IN_RATE": "2/10m"})
    member("viewer")
    attempts = [lambda: sign_in("viewer")[1], lambda: Client().post("/accounts/sso/")] * 2
    answers = [(answer.status_code, answer.get("Retry-After")) for answer in map(call, attempts)]
    assert answers == [(302, None), (200, None), (429, "600"), (429, "600")]


def test_a_token_past_its_rate_is_told_how_long_to_wait_and_nothing_is_done(db, settings):
    user = member("engineer")
    api, other = client_of(user), client_of(user)
    settings.API_RATE = (3, 60)
    assert [api.get("me/").status_code for _ in range(3)] == [200] * 3
    refused = api.call("POST", "areas/", {"name": "Dock"})
    assert error_of(refused)[:2] == (429, "throttled")
    wait = int(refused["Retry-After"])
    assert 0 < wait <= 60
    assert refused.json()["detail"] == f"Too many requests. Try again in {wait} s."
    assert (other.get("me/").status_code, Area.objects.count()) == (200, 0)
    with later(seconds=wait):
        assert api.get("me/").status_code == 200

    browser = sign_in("engineer")[0]
    assert [is_in(browser) for _ in range(4)] == [True, True, True, False]
    settings.API_RATE = None
    assert is_in(browser)


def test_wrong_tokens_are_held_by_address_and_valid_ones_pass(db, settings):
    api = client_of(member("viewer"))
    settings.WRONG_TOKEN_RATE = (2, 60)

    def attempt(header, **request):
        return Client().get("/api/v1/me/", headers={"Authorization": header}, **request).status_code

    assert [attempt(h) for h in ("Bearer a", "Bearer", "Bearer b", "")] == [401, 401, 429, 401]
    assert attempt("Bearer c", REMOTE_ADDR="192.0.2.1") == 401
    assert api.get("me/").status_code == 200
    assert [Client().get("/api/v1/docs/").status_code for _ in range(3)] == [200, 200, 429]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_processes_share_the_counts():
    if (child := os.fork()) == 0:
        try:
            count("shared", 2, 600)
        finally:
            os._exit(0)
    os.waitpid(child, 0)
    assert [count("shared", 2, 600) > 0 for _ in range(2)] == [False, True]
    with later(days=-1):
        assert count("shared", 2, 600) == 0


def test_counting_goes_on_without_its_file(settings, tmp_path):
    settings.DATA_DIR = tmp_path / "missing"
    assert [count("alone", 1, 600) > 0 for _ in range(2)] == [False, True]
