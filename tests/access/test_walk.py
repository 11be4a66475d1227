"""Every route for every role. A new route or method fails here until a call classifies it."""

import re
from http import HTTPStatus
from io import BytesIO
from unittest.mock import patch
from urllib.parse import quote, urlsplit

import pytest
from django.urls import URLResolver, get_resolver, resolve
from django.utils.html import escape
from drf_spectacular.generators import SchemaGenerator
from jsonschema import Draft202012Validator

from registry.models import AuditEntry, Role
from registry.services.base.permissions import refusal
from registry.services.reviews import attachments, reminders
from tests.access.api_calls import API_CALLS
from tests.access.calls import ANYONE, ENGINEER, INTEGRATION, SUPERUSER, filled, references_in
from tests.access.page_calls import PAGE_CALLS
from tests.access.walking import undone
from tests.access.world import ELSEWHERE, HOME
from tests.compatibility.furnishing import furnish

CALLS = [*API_CALLS, *PAGE_CALLS]
# Whoever is signed in is sent on from the first. The second says "closed" to any method.
SIGN_IN, SIGN_UP = "/accounts/login/", "/accounts/signup/"
# A file that holds none of a site's data.
EMPTY_FILES = ("/api/v1/exports/template/",)
# Files and a feed that hold the head of the log, and a page with a random key.
UNLIKE_EACH_TIME = "reports/.|exports/.|changes/|totp/"


def all_routes(patterns, prefix=""):
    for route in patterns:
        text = prefix + str(route.pattern).removeprefix("^")
        if isinstance(route, URLResolver):
            yield from all_routes(route.url_patterns, text)
        else:
            yield text


@pytest.fixture(scope="module")
def classified(walker):
    """For each route that a call reaches: an address of it, and the methods of its calls."""
    found = {}
    for call in CALLS:
        address = filled(call.path, vars(walker.world.home))
        route = resolve(urlsplit(address).path).route
        found.setdefault(route, (address, set()))[1].add(call.method)
    return found


@pytest.fixture(scope="module")
def schema(walker):
    """It is slow to make and the same for everyone, so the route is spared making it again."""
    made = walker.send(walker.world.anonymous, "GET", "/api/v1/schema/").response.json()
    with patch.object(SchemaGenerator, "get_schema", return_value=made):
        yield made


def test_every_route_is_classified(classified):
    assert sorted(set(all_routes(get_resolver().url_patterns)) - classified.keys()) == []


def test_no_route_takes_another_method(walker, classified):
    """A method that nothing takes is answered with the list of those that the route does."""
    faults = []
    for address, methods in classified.values():
        if address == SIGN_UP:
            continue
        person = walker.world.anonymous if address == SIGN_IN else walker.world.superuser
        answer = walker.send(person, "TRACE", address)
        taken = set(answer.response.get("Allow", "any").split(", ")) - {"HEAD", "OPTIONS"}
        # Django's form views take a PUT for a POST.
        if taken - ({"PUT"} if address.startswith("/accounts/") else set()) != methods:
            faults.append(f"{address} takes {taken} ({answer.status}), not {methods}")
    assert not faults, "\n".join(faults)


def test_options_give_nothing_away(walker, classified):
    stranger, faults = walker.world.stranger, []
    for address in (address for address, _methods in classified.values() if "/api/" in address):
        answer = walker.send(stranger, "OPTIONS", address)
        faults += [f"{address}: {fault}" for fault in leaks(walker, stranger, answer)]
    assert not faults, "\n".join(faults)


def leaks(walker, person, answer):
    if answer.status == HTTPStatus.INTERNAL_SERVER_ERROR:
        yield f"failed: {answer.response.exc_info[1]!r}"
    for word in person.hidden:
        yield from (f"shows {place!r}" for place in answer.shows(word))
    if any(secret in answer.text for secret in walker.world.secrets):
        yield "shows a secret"


def errors_in(answer):
    found = re.findall(r'(?:class="[^"]*error[^>]*>|"detail":)(.{0,150})', answer.text, re.DOTALL)
    return " ".join((found[0] if found else answer.text[-150:]).split())


def each_of(statuses):
    return (statuses,) if isinstance(statuses, int) else statuses


def when_allowed(call, answer):
    usual = range(200, 205) if call.is_api else [200 if call.method == "GET" else 302]
    if answer.status not in (each_of(call.status) or usual):
        yield f"was allowed, but got {answer.status}: {errors_in(answer)}"
    elif call.stores and not answer.written - {"django_session"}:
        yield f"was allowed, but stored nothing: {errors_in(answer)}"
    if call.method == "GET" and AuditEntry._meta.db_table in answer.written:
        yield "changed the register"


def when_refused(answer, *statuses):
    if answer.status not in statuses:
        yield f"got {answer.status}, not {statuses}"
    if answer.written:
        yield f"was refused, but wrote to {answer.written}"


def when_anonymous(call, answer):
    if call.is_api or call.path == "/metrics":
        yield from when_refused(answer, 401)
    elif call.as_json:
        yield from when_refused(answer, 200)
        if answer.response.json() != {"signed_out": True}:
            yield "was not told to sign in"
    else:
        yield from when_refused(answer, 302)
        if not answer.response.get("Location", "").startswith("/accounts/login/"):
            yield "was not sent to sign in"


def when_lacking_the_role(call, answer):
    # A page may say so above the form, where what was typed is kept.
    in_words = not call.is_api and call.method == "POST" and str(refusal()) in answer.text
    yield from when_refused(answer, *((200, 302) if in_words else ()), *each_of(call.refusal))


def when_visiting(call, answer):
    """With the right at other sites, this one may be absent from the choices and so not found."""
    in_form = (200, 302) if call.method == "POST" and not call.is_api else ()
    yield from when_refused(answer, *in_form, 403, 404)


def when_foreign(call, answer, foreign):
    """Another site's row does not exist: in an address it is not found, elsewhere it is invalid."""
    if references_in(call.path.partition("?")[0]) & foreign:
        yield from when_refused(answer, 404)
    elif call.is_api:
        yield from when_refused(answer, 400, 403, 404)
    elif call.method == "POST":
        yield from when_refused(answer, 200, 302, 400, 403, 404)


def when_a_file(call, answer):
    """The reader must find the site's own word, or it could not find another's."""
    kind = answer.response.get("Content-Type", "")
    is_file = answer.status == HTTPStatus.OK and not re.search("html|json|text/plain", kind)
    if is_file and call.path not in EMPTY_FILES and HOME not in answer.text.lower():
        yield f"cannot be read as {kind}"


def operation_of(call, address, schema):
    template = re.sub(r"<\w+:(\w+)>", r"{\1}", resolve(urlsplit(address).path).route)
    return schema["paths"].get(f"/{template}".replace("{pk}", "{id}"), {}).get(call.method.lower())


def misfits(answer, operation, schema):
    if (described := operation["responses"].get(str(answer.status))) is None:
        yield f"the schema has no status {answer.status}"
    elif answer.response.get("Content-Type") == "application/json":
        shape = described["content"]["application/json"]["schema"]
        validator = Draft202012Validator(shape | {"components": schema["components"]})
        for error in validator.iter_errors(answer.response.json()):
            yield f"does not fit the schema: {error.json_path}: {error.message[:200]}"


def walkers(world, call):
    """Those with a place on the ladder, the least first."""
    yield world.anonymous
    yield from world.members.values()
    if call.least == SUPERUSER:
        yield world.superuser
    if call.references and not call.allows(Role.VIEWER):
        yield world.visitor
    if call.is_api and call.method != "GET" and (call.stores or not call.allows(Role.VIEWER)):
        # Even one's own tokens and settings are closed to a limited token.
        yield world.read_token
        if call.least in (INTEGRATION, ENGINEER):
            yield world.status_token


def walk(walker, call, schema):
    """Yields each person with what was wrong with their answer."""
    world = walker.world
    chief = world.superuser if call.least == SUPERUSER else world.members[Role.ADMINISTRATOR]
    form = walker.untouched_form(call, chief)

    def judged(person, answer, faults):
        return [f"{person.name} {fault}" for fault in (*faults, *leaks(walker, person, answer))]

    for person in walkers(world, call):
        answer = walker.make(call, person, form)
        is_limited = person in (world.read_token, world.status_token)
        if call.allows(person.role) and not (is_limited and call.allows(Role.VIEWER)):
            faults = [*when_allowed(call, answer), *when_a_file(call, answer)]
            address = answer.response.wsgi_request.path
            if person is chief and not faults and (found := operation_of(call, address, schema)):
                faults += misfits(answer, found, schema)
        elif person.role == ANYONE:
            faults = when_anonymous(call, answer)
        elif person is world.visitor:
            faults = when_visiting(call, answer)
        else:
            faults = when_lacking_the_role(call, answer)
        yield from judged(person, answer, faults)

    answer = walker.make(call, world.stranger, form)
    if call.least == SUPERUSER and not call.references:
        faults = when_lacking_the_role(call, answer)
    elif call.references:
        faults = when_foreign(call, answer, call.references)
    else:
        faults = when_allowed(call, answer)
    yield from judged(world.stranger, answer, faults)

    # A request that is in order, but for one row of the other site.
    for name in call.references if len(call.references) > 1 else ():
        answer = walker.make(call, chief, form, foreign={name})
        faults = judged(chief, answer, when_foreign(call, answer, {name}))
        yield from (f"with another site's {name}, {fault}" for fault in faults)


@pytest.mark.parametrize("call", CALLS, ids=str)
def test_each_role_gets_what_it_may_and_no_more(walker, schema, call):
    with undone():
        if call.given:
            call.given(walker.world.home)
        faults = [*walk(walker, call, schema)]
    assert not faults, "\n".join(faults)


def lists_in(schema):
    """Each list that needs no row in its address, with the names of its parameters."""
    for path, operations in schema["paths"].items():
        parameters = operations.get("get", {}).get("parameters", ())
        if not any(each.get("required") for each in parameters):
            yield path, {each["name"] for each in parameters}


def test_lists_keep_to_their_site_as_spreadsheets(walker, schema):
    admin, faults, with_rows = walker.world.members[Role.ADMINISTRATOR], [], 0
    for path in (path for path, names in lists_in(schema) if "page_size" in names):
        answer = walker.send(admin, "GET", f"{path}?format=xlsx")
        faults += [f"{path} {fault}" for fault in leaks(walker, admin, answer)]
        with_rows += answer.response.content.startswith(b"PK") and bool(answer.shows(HOME))
    assert not faults, "\n".join(faults)
    assert with_rows > 25


def test_no_filter_reaches_another_site(walker, schema):
    home, stranger, faults = walker.world.home, walker.world.stranger, []
    values = {name: row.pk for name, row in vars(home).items() if hasattr(row, "pk")}
    values |= {"hazard": home.hazard.code, "owner": home.admin.username}
    in_api = values | {"site": home.site.code, "source": home.source.code}
    in_api |= {"equipment": home.equipment.tag, "user": home.admin.username, "search": "tank"}
    addresses = [
        f"{path}?{name}={in_api[name]}"
        for path, names in lists_in(schema)
        for name in names & in_api.keys()
    ]
    pages = {c.path.partition("?")[0] for c in PAGE_CALLS if c.method == "GET"}
    addresses += [
        f"{page}?{query}"
        for page in pages
        if not references_in(page) and not page.startswith("/accounts/")
        for query in (f"site={home.site.pk}", f"area={home.area.pk}&hazard={home.hazard.code}")
    ]
    for address in addresses:
        answer = walker.send(stranger, "GET", address)
        faults += [f"{address} {fault}" for fault in leaks(walker, stranger, answer)]
    assert not faults, "\n".join(faults)
    assert len(addresses) > 150


def test_no_count_or_total_changes_with_another_site(walker):
    admin = walker.world.members[Role.ADMINISTRATOR]
    overviews = [
        call
        for call in CALLS
        if call.method == "GET" and call.references <= {"site"} and call.least != SUPERUSER
        if call.least != ANYONE and not re.search(UNLIKE_EACH_TIME, call.path)
    ]

    def numbers_shown(call):
        answer = walker.make(call, admin)
        # "Ask again" holds only the id of a job, and ids run across all sites.
        text = "" if answer.status == HTTPStatus.ACCEPTED else answer.response.text
        return re.findall(r"\d+", text if call.is_api else re.sub("<[^>]*>", " ", text))

    before = [*map(numbers_shown, overviews)]
    with undone():
        furnish("third")
        after = [*map(numbers_shown, overviews)]
    assert len(overviews) > 100
    pairs = zip(overviews, before, after, strict=True)
    changed = [f"{call} {set(old) ^ set(new)}" for call, old, new in pairs if old != new]
    assert not changed, "\n".join(changed)


def test_a_calendar_holds_its_owners_work_while_they_have_a_role(walker):
    world = walker.world

    def feed_of(made):
        return walker.send(world.anonymous, "GET", f"/calendar/{made.calendar_secret}.ics")

    for made, other in ((world.home, ELSEWHERE), (world.elsewhere, HOME)):
        assert f"{made.word} task" in feed_of(made).text
        assert feed_of(made).shows(other) == []
    with undone():
        world.home.admin.memberships.filter(site=world.home.site).delete()
        assert feed_of(world.home).shows(HOME) == []
        reminders.revoke_calendar(world.home.admin)
        assert feed_of(world.home).status == HTTPStatus.NOT_FOUND


def test_whoever_has_lost_their_role_sees_nothing_that_was_theirs(walker):
    """They still own the hazard, its barrier and the action, and they started the jobs."""
    world, faults = walker.world, []
    former = world.members[Role.ADMINISTRATOR]
    with undone():
        former.user.memberships.filter(site=world.home.site).delete()
        for call in CALLS:
            if call.method == "GET" and not call.references and call.least != ANYONE:
                answer = walker.make(call, former)
                # What remains theirs is the account: its name, its token and its own acts.
                answer.sent += f" {former.user.username} {world.home.token.name}"
                faults += [f"{call} shows {place!r}" for place in answer.shows(HOME)]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("page.html", "page.html"),
        ("drawing.svg", "drawing.svg"),
        ('a"; filename="b.html', 'a"; filename="b.html'),
        ("a\r\nSet-Cookie: b=c.html", "aSet-Cookie: b=c.html"),
        ("..\\..\\folder/page.xhtml", "page.xhtml"),
        ("report\u202efdp.exe", "reportfdp.exe"),
        ("<img src=x onerror=a>ñ.html", "<img src=x onerror=a>ñ.html"),
    ],
)
def test_an_attachment_is_only_ever_a_download(walker, name, kept):
    home, viewer = walker.world.home, walker.world.members[Role.VIEWER]
    data = b'<svg xmlns="http://www.w3.org/2000/svg"><script>document.title = 1</script></svg>'
    escaped = kept.replace('"', '\\"')
    spelt = f'filename="{escaped}"' if kept.isascii() else f"filename*=utf-8''{quote(kept)}"
    with undone():
        file = attachments.add_evidence(home.admin, home.review, BytesIO(data), name)
        for path in (f"/evidence/{file.pk}/", f"/api/v1/evidence/{file.pk}/file/"):
            response = walker.send(viewer, "GET", path).response
            assert response.content == data
            assert response["Content-Disposition"] == f"attachment; {spelt}"
            assert response["Content-Type"] == "application/octet-stream"
            assert response["X-Content-Type-Options"] == "nosniff"
            assert "sandbox" in response["Content-Security-Policy"]
        page = walker.send(viewer, "GET", f"/reviews/{home.review.pk}/").text
        assert escape(kept) in page
        assert "<img src=x" not in page
