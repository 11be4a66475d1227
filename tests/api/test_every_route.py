"""What must hold for every route, those added later included, on the demo plant."""

import re

from jsonschema import Draft202012Validator

from registry.demo.plant import load_demo
from registry.models import User
from registry.services import audit
from registry.services.runner import drain
from tests.api.helpers import Api, all_routes, client_of, error_of
from tests.registry.helpers import member, other_site

PARAMETER = re.compile(r"\{(\w+)\}")


def addresses(api, template):
    """The template with each parameter filled from the list above it."""
    if not (parameter := PARAMETER.search(template)):
        yield template
        return
    above, below = template[: parameter.start()], template[parameter.end() :]
    rows = [{"site": "main"}] if parameter[1] == "site" else api.get(above).json().get("results")
    for row in rows or []:
        if parameter[1] in row:
            yield from addresses(api, f"{above}{row[parameter[1]]}{below}")


def misfits(answer, operation, schema):
    described = operation["responses"].get(str(answer.status_code))
    if answer.status_code >= 500 or (answer.status_code < 400 and described is None):
        return [f"status {answer.status_code}"]
    if answer.get("Content-Type") != "application/json":
        return []
    shape = (described or operation["responses"]["default"])["content"]["application/json"]
    validator = Draft202012Validator(shape["schema"] | {"components": schema["components"]})
    return [f"{e.json_path}: {e.message[:200]}" for e in validator.iter_errors(answer.json())][:3]


def test_nothing_is_open_without_a_token(db):
    for path, route in all_routes():
        for method in set(route.callback.cls().allowed_methods) - {"OPTIONS"}:
            if route.name not in ("schema", "docs"):
                answer = Api().call(method, re.sub("<.*?>", "1", path))
                assert error_of(answer)[:2] == (401, "not_authenticated"), path


def test_answers_fit_the_schema_and_keep_to_their_site_and_scope(api):
    load_demo()
    drain()
    schema, faults = api.get("schema/").json(), []
    # In this order, so that the newest token is not the stranger's own.
    stranger = client_of(member("administrator", other_site()))
    reader = client_of(User.objects.get(username="admin"), scope="read")
    codes = re.compile("|".join(f'"{re.escape(code)}"' for code in api.listed("hazards/")))
    calls = [
        (method.upper(), path, operation, "{" in template)
        for template, operations in schema["paths"].items()
        if (path := next(addresses(api, template.removeprefix("/api/v1/")), None))
        for method, operation in operations.items()
    ]
    assert len(calls) > 0.8 * sum(map(len, schema["paths"].values()))
    head = audit.head()
    for method, path, operation, names_a_row in calls:
        body = "" if method == "GET" else {}
        if method == "GET":
            faults += [(path, fault) for fault in misfits(api.get(path), operation, schema)]
        elif reader.call(method, path, body, etag="*").status_code >= 500 or audit.head() != head:
            faults.append((method, path, "wrote or failed with a read-only token"))
        if names_a_row or method == "GET":
            answer = stranger.call(method, path, body, etag="*")
            if answer.status_code not in ((403, 404) if names_a_row else (200, 202, 400)):
                faults.append((method, path, f"{answer.status_code} for another site's user"))
            elif answer.status_code < 400 and codes.search(answer.content.decode("latin-1")):
                faults.append((path, "shows another site's hazard"))
        head = audit.head()
    assert faults == []
    assert set(api.get("").json()) >= {"hazards", "impairments", "changes", "docs"}
