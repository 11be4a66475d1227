import pytest

from registry.models import User
from registry.services.accounts import tokens, users
from registry.services.base.errors import Conflict, Forbidden, Invalid
from registry.services.base.permissions import SYSTEM, Right, can, choose_site
from registry.services.core import hazards, sites
from tests.registry.helpers import bowtie, member, other_site, store

pytestmark = pytest.mark.django_db

PASSWORD = "a-long-enough-phrase"


def test_a_user_of_one_site_never_names_it():
    north = other_site()
    user = member("engineer", north)
    assert store(bowtie(), user).site == north
    users.set_role(SYSTEM, user, sites.create_site(SYSTEM, code="south", name="S"), "engineer")
    with pytest.raises(Invalid, match="north, south"):
        choose_site(user, Right.EDIT)
    users.set_role(SYSTEM, user, sites.default_site(), "engineer")
    assert choose_site(user, Right.EDIT).is_default


def test_rights_end_with_the_role_or_the_account():
    site, first, second = sites.default_site(), member("engineer"), member("viewer")
    assert can(first, Right.EDIT, site) and can(second, Right.VIEW, site)
    users.set_role(SYSTEM, first, site, None)
    second = users.update_user(SYSTEM, second, is_active=False)
    assert not can(first, Right.VIEW, site) and not can(second, Right.VIEW, site)


def test_a_site_administrator_gains_nothing_beyond_the_site():
    administrator, colleague, north = member("administrator"), member("viewer"), other_site()
    root = users.create_administrator("root", PASSWORD)
    users.set_role(administrator, root, sites.default_site(), "viewer")
    users.set_password(administrator, colleague, PASSWORD)
    assert User.objects.get(pk=colleague.pk).check_password(PASSWORD)
    outsider = member("engineer", north)
    users.set_role(administrator, outsider, sites.default_site(), "viewer")
    for attempt in (
        lambda: users.set_password(administrator, root, PASSWORD),
        lambda: tokens.create_token(administrator, outsider, name="x"),
        lambda: users.update_user(administrator, administrator, is_superuser=True),
        lambda: users.create_user(administrator, username="new", is_superuser=True),
        lambda: users.set_role(administrator, administrator, north, "viewer"),
        lambda: users.create_user(colleague, username="new"),
    ):
        with pytest.raises(Forbidden):
            attempt()


def test_a_limited_token_cannot_make_a_wider_one():
    root = users.create_administrator("root", PASSWORD)
    limited = tokens.use_token(tokens.create_token(root, root, name="x", scope="read")[1]).user
    with pytest.raises(Forbidden):
        tokens.create_token(limited, root, name="wider")


def test_the_last_superuser_stays():
    root = users.create_administrator("root", PASSWORD)
    with pytest.raises(Conflict):
        users.update_user(root, root, is_active=False)
    assert User.objects.get().is_active


def test_bad_accounts_are_refused():
    user = member("viewer")
    with pytest.raises(Conflict):
        users.create_user(SYSTEM, username="Viewer")
    for path, attempt in {
        "password": lambda: users.set_password(user, user, "123"),
        "username": lambda: users.create_user(SYSTEM, username="(system)"),
        "role": lambda: users.set_role(SYSTEM, user, sites.default_site(), "king"),
        "scope": lambda: tokens.create_token(user, user, name="x", scope="all"),
    }.items():
        with pytest.raises(Invalid, match=f"^{path}: "):
            attempt()


def test_the_owner_and_the_area_belong_to_the_hazards_site():
    hazard, north = store(bowtie()), other_site()
    foreign = {"owner": member("viewer", north), "area": sites.create_area(SYSTEM, north, name="A")}
    for field, value in foreign.items():
        with pytest.raises(Invalid, match=f"^{field}: "):
            hazards.update_hazard(SYSTEM, hazard, **{field: value})
