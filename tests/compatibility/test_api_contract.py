import copy
import json

import pytest
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

from tests.compatibility.contract import breaks
from tests.compatibility.corrections import CORRECTIONS
from tests.compatibility.releases import releases

AREAS = "/api/v1/areas/"


@pytest.fixture(scope="module")
def present():
    schema = SchemaGenerator().get_schema(public=True)
    return json.loads(OpenApiJsonRenderer().render(schema, renderer_context={}))


@pytest.mark.parametrize("release", releases(), ids=str)
def test_the_schema_keeps_what_each_release_promised(release, present):
    corrected = {line for lines in CORRECTIONS.get(str(release), {}).values() for line in lines}
    found = breaks(release.schema, present)
    assert sorted(found - corrected) == []
    assert sorted(corrected - found) == [], "these corrections are no longer needed"


def test_each_kind_of_break_is_found_and_additions_are_not():
    first = releases()[0].schema
    old = first | {"paths": {path: first["paths"][path] for path in (AREAS, "/api/v1/jobs/")}}
    post = old["paths"][AREAS]["post"]
    request = post["requestBody"]["content"]["application/json"]["schema"]["$ref"].split("/")[-1]
    sent, received = f"components schemas {request}", "components schemas Area"
    listing, wanted = f"paths {AREAS} get", {"in": "query", "name": "n", "schema": {}}
    job_status = first["components"]["schemas"]["Job"]["properties"]["status"]
    statuses = job_status.get("allOf", [job_status])[0]["$ref"][2:].replace("/", " ")

    def after(path, change):
        new = place = old | copy.deepcopy({key: old[key] for key in ("paths", "components")})
        for key in path.split():
            place = place[key]
        change(place)
        return "\n".join(breaks(old, new))

    for path, change, fault in [
        ("paths", lambda it: it.pop(AREAS), "GET areas/: is gone"),
        (f"paths {AREAS}", lambda it: it.pop("post"), "POST areas/: is gone"),
        (listing, lambda it: it.update(operationId="other"), "another operationId"),
        (listing, lambda it: it["security"].pop(), "fewer kinds of credentials"),
        (listing, lambda it: it["parameters"].clear(), "query site: is gone"),
        (listing, lambda it: it["parameters"].append(wanted | {"required": True}), "required"),
        (f"{listing} responses", lambda it: it.pop("200"), "200: is gone"),
        (f"{listing} responses 200 content", dict.clear, "application/json is gone"),
        (f"{received} properties", lambda it: it.pop("name"), "Area.name: is gone"),
        (f"{received} required", list.clear, "Area.id: may now be absent"),
        (f"{received} properties id", lambda it: it.update(type="string"), "may now be string"),
        (f"{received} properties id", lambda it: it.update(type=["integer", "null"]), "be null"),
        (f"{statuses} enum", lambda it: it.remove("queued"), "lost the choices ['queued']"),
        (f"{sent} properties", lambda it: it.pop("site"), "site: is gone"),
        (f"{sent} required", lambda it: it.append("site"), "site: is newly required"),
        (f"{sent} properties name", lambda it: it.update(type="integer"), "no longer takes string"),
        (f"{sent} properties name", lambda it: it.update(maxLength=5), "tighter maxLength"),
        (f"{sent} properties name", lambda it: it.update(enum=["a"]), "another enum"),
    ]:
        assert fault in after(path, change), (path, fault)
    for path, change in [
        (listing, lambda it: it["parameters"].append(wanted)),
        (f"{received} properties", lambda it: it.update(new={"type": "string"})),
        (f"{statuses} enum", lambda it: it.append("paused")),
        (f"{sent} properties", lambda it: it.update(new={"type": "string"})),
        (f"{sent} required", list.clear),
        (f"{sent} properties name", lambda it: it.pop("minLength")),
    ]:
        assert after(path, change) == "", path
