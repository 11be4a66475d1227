import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from registry.models import ApiToken, Area, Barrier, Equipment, Job
from registry.services.accounts import tokens, users
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from tests.api.helpers import CORE_ROUTES, Api, client_of, error_of
from tests.registry.helpers import bowtie, item, member, other_site, store

pytestmark = pytest.mark.django_db

SECRET = bowtie("SECRET", barriers=[item("B", pfd=0.1, shared=True, equipment="SECRET-TAG")])
EDITORS = {"engineer", "safety_manager", "administrator"}
# Every write, with a body that gets as far as the check of rights, and the roles that pass it.
WRITES = {
    ("POST", "hazards"): (bowtie("NEW"), EDITORS),
    ("POST", "imports"): (bowtie("NEW"), EDITORS),
    ("PATCH", "hazard"): ({}, EDITORS),
    ("PUT", "hazard-document"): (SECRET, EDITORS),
    ("POST", "hazard-solve"): ("", EDITORS),
    ("POST", "hazard-uncertainty"): ({}, EDITORS),
    ("PUT", "shared-item"): ({}, EDITORS),
    ("DELETE", "shared-item"): ("", EDITORS),
    ("POST", "equipment"): ({"tag": "NEW", "site": "main"}, EDITORS),
    ("PATCH", "equipment-item"): ({}, EDITORS),
    ("POST", "areas"): ({"name": "New", "site": "main"}, EDITORS),
    ("PATCH", "area"): ({}, EDITORS),
    ("POST", "job-cancel"): ("", EDITORS),
    ("PUT", "matrix"): ({}, {"safety_manager", "administrator"}),
    ("PATCH", "site"): ({}, {"administrator"}),
    ("POST", "sites"): ({"code": "new", "name": "New"}, set()),
}


@pytest.fixture
def routes():
    """By method and name, the core routes behind a token, filled with the main site's rows."""
    store(SECRET, area=sites.create_area(SYSTEM, sites.default_site(), name="SECRET"))
    keys = {"hazards": "SECRET", "shared-items": "B", "sites": "main", "matrices": "main"}
    for name, model in {
        "barriers": Barrier,
        "equipment": Equipment,
        "areas": Area,
        "jobs": Job,
    }.items():
        keys[name] = str(model.objects.get().pk)
    return {
        (method, route.name): re.sub("<.*>", keys.get(path.split("/")[0], ""), path)
        for route in CORE_ROUTES
        if getattr(route, "name", None) not in (None, "schema", "docs")
        and (path := str(route.pattern))
        for method in route.callback.cls().allowed_methods
        if method != "OPTIONS"
    }


def writes_allowed(api, routes):
    assert {key for key in routes if key[0] != "GET"} == set(WRITES)
    statuses = {
        key: api.call(key[0], routes[key], body, etag="*").status_code
        for key, (body, _roles) in WRITES.items()
    }
    assert not {404, 500} & set(statuses.values())
    return {key for key, status in statuses.items() if status != 403}


@pytest.mark.parametrize("role", ["viewer", "integration", *sorted(EDITORS)])
def test_each_role_writes_only_what_it_may(routes, role):
    api = client_of(member(role))
    assert writes_allowed(api, routes) == {key for key, rule in WRITES.items() if role in rule[1]}
    reads = {name: api.get(path) for (method, name), path in routes.items() if method == "GET"}
    denied = {name for name, answer in reads.items() if answer.status_code == 403}
    assert denied == (set() if role in ("safety_manager", "administrator") else {"audit"})


@pytest.mark.parametrize("scope", ["read", "status"])
def test_a_scope_limits_even_a_superuser(routes, scope):
    api = client_of(users.create_user(SYSTEM, username="root", is_superuser=True), scope=scope)
    assert writes_allowed(api, routes) == set()
    assert api.listed("hazards/") == ["SECRET"]


def test_another_sites_administrator_sees_and_changes_nothing(routes):
    api = client_of(member("administrator", other_site()))
    for (method, name), path in routes.items():
        if path.count("/") > 1:
            body = WRITES.get((method, name), [""])[0]
            assert api.call(method, path, body, etag="*").status_code == 404, path
        elif method == "GET":
            answer = api.get(path)
            assert answer.status_code == 200
            assert not re.search('SECRET|"main"|"B"', answer.text), path
    assert error_of(api.post("hazards/?site=main", bowtie())) == (400, "invalid", "site")
    assert error_of(api.post("imports/?replace=true", SECRET)) == (409, "conflict", "code")


def test_a_token_ends_with_its_expiry_its_revocation_or_its_user():
    user = member("viewer")
    for end in (
        lambda token: ApiToken.objects.update(expiry=timezone.now() - timedelta(seconds=1)),
        lambda token: tokens.revoke_token(user, token),
        lambda token: users.update_user(SYSTEM, user, is_active=False),
    ):
        token, secret = tokens.create_token(user, user, name="test")
        assert Api(secret).get("hazards/").status_code == 200
        assert ApiToken.objects.get(pk=token.pk).last_used_at
        end(token)
        assert error_of(Api(secret).get("hazards/"))[:2] == (401, "authentication_failed")


def test_a_browser_session_works_and_needs_the_csrf_token():
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(member("engineer"))
    assert browser.get("/api/v1/hazards/").status_code == 200
    browser.cookies["csrftoken"] = "a" * 32
    for headers, status in (({}, 403), ({"X-CSRFToken": "a" * 32}, 201)):
        answer = browser.post("/api/v1/hazards/", bowtie(), "application/json", headers=headers)
        assert answer.status_code == status
