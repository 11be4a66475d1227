"""Every route of the plant's pages, for every role."""

import pytest
from django.urls import reverse

from registry.models import AuditEntry, Barrier, Equipment, Role
from registry.services.accounts import tokens
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.web.barriers import urls as barrier_urls
from registry.web.home import urls as home
from registry.web.settings import urls as settings
from tests.registry.helpers import item
from tests.web.plant import Page, member, simple, store

pytestmark = pytest.mark.django_db

EVERYONE = set(Role.values)
ADMINISTRATORS = {"administrator"}
MANAGERS = {"safety_manager", *ADMINISTRATORS}
EDITORS = {"engineer", *MANAGERS}
# Who may open a page, and who may post to it. None: it takes no such request.
ALLOWED = {
    **dict.fromkeys(["home", "search", "settings", "matrix"], (EVERYONE, None)),
    **dict.fromkeys(["barriers", "barrier", "equipment", "equipment-item"], (EVERYONE, None)),
    **dict.fromkeys(["equipment-add", "equipment-edit", "area"], (EDITORS, EDITORS)),
    **dict.fromkeys(["site", "user", "user-add", "role-add"], (ADMINISTRATORS, ADMINISTRATORS)),
    **dict.fromkeys(["token-revoke", "user-reset-totp", "user-revoke"], (None, ADMINISTRATORS)),
    "areas": (EVERYONE, EDITORS),
    "audit": (MANAGERS, None),
    "language": (None, EVERYONE),
    "matrix-edit": (MANAGERS, MANAGERS),
    "site-add": (set(), set()),
    "tokens": (EVERYONE, EVERYONE),
    "users": (ADMINISTRATORS, None),
}
HOSTILE = "SECRET <x-y onclick='a()'>"


@pytest.fixture
def routes():
    area = sites.create_area(SYSTEM, sites.default_site(), name=HOSTILE)
    barriers = [item("B", name=HOSTILE, pfd=0.1, equipment=HOSTILE, source=HOSTILE)]
    store(simple("SECRET", name=HOSTILE, barriers=barriers), area=area, reason=HOSTILE)
    user = member("viewer", name="SECRET")
    rows = {
        "area": area,
        "barrier": Barrier.objects.get(),
        "equipment": Equipment.objects.get(),
        "token": tokens.create_token(SYSTEM, user, name=HOSTILE)[0],
        "user": user,
    }
    found = {}
    for pattern in [*home.pages, *barrier_urls.pages, *settings.pages]:
        arguments = [rows[pattern.name.partition("-")[0]].pk for _ in pattern.pattern.converters]
        found[pattern.name] = reverse(f"web:{pattern.name}", args=arguments)
    assert found.keys() == ALLOWED.keys()
    return found


@pytest.mark.one_database
def test_each_role_gets_what_it_may_and_is_offered_nothing_else(client, routes):
    for role in Role.values:
        client.force_login(member(role))
        refused = {
            routes[name] for name, (readers, _) in ALLOWED.items() if role not in (readers or ())
        }
        for name, url in routes.items():
            for send, allowed in zip((client.get, client.post), ALLOWED[name], strict=True):
                response = send(url)
                expected = (
                    {405} if allowed is None else {200, 302, 400} if role in allowed else {403, 404}
                )
                assert response.status_code in expected, (role, name)
                if response.status_code == 200:
                    tree = Page(response).tree
                    assert not refused & {
                        href.partition("?")[0] for href in tree.xpath("//a/@href")
                    }
                    assert not tree.xpath("//x-y | //@onclick | //@style")


def test_a_stranger_and_another_sites_administrator_find_nothing(client, routes):
    del routes["language"]
    assert all(client.get(url).url.startswith("/accounts/login/") for url in routes.values())
    client.force_login(member("administrator", sites.create_site(SYSTEM, code="n", name="North")))
    entries = AuditEntry.objects.count()
    ours = {"site": sites.default_site().pk}
    for name, url in routes.items():
        for response in (client.get(url, {"q": "secret"}), client.get(url, ours), client.post(url)):
            assert b"SECRET" not in response.content, name
            if any(character.isdigit() for character in url):
                assert response.status_code in (404, 405), name
    for name in ("site", "areas", "matrix-edit"):
        assert client.post(f"{routes[name]}?site={ours['site']}", {"name": "X"}).status_code == 404
    for name in ("barrier-ranking", "search", "users", "roles", "tokens"):
        assert b"SECRET" not in client.get(f"/api/v1/{name}/?q=secret").content
    assert AuditEntry.objects.count() == entries
