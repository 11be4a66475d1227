import io
import re

import pytest
from django.contrib.staticfiles import finders
from django.core.management import call_command
from jsonschema import Draft202012Validator

from registry.services.jobs.runner import drain
from tests.api.helpers import CORE_ROUTES, Api
from tests.registry.helpers import bowtie, example


@pytest.mark.one_database
def test_the_schema_is_valid_and_free_of_warnings(db):
    output = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=output)
    assert "/api/v1/hazards/{code}/result/" in output.getvalue()


def test_the_core_answers_fit_the_schema_before_and_after_solving(api):
    schema = Api().get("schema/").json()
    named = set(re.findall(r"#/components/schemas/([\w.-]+)", str(schema)))
    assert named <= set(schema["components"]["schemas"])
    code = api.post("hazards/", example()).json()["code"]
    api.post("hazards/", bowtie(shared=True))
    api.post("areas/", {"name": "Tanks"})
    api.post(f"hazards/{code}/uncertainty/", {"trials": 200})
    keys = {"hazards": code, "shared-items": "B", "sites": "main", "matrices": "main"}
    core = {re.sub("<.*>", "", str(route.pattern)) for route in CORE_ROUTES}
    for _solved in range(2):
        for path, operations in schema["paths"].items():
            route = path.removeprefix("/api/v1/")
            if "get" not in operations or re.sub("{.*?}", "", route) not in core:
                continue
            name = route.split("/")[0]
            if "{" in route:
                key = keys.get(name) or str(api.listed(f"{name}/", "id")[0])
                route = re.sub("{.*}", key, route)
            answer = api.get(route)
            content = operations["get"]["responses"][str(answer.status_code)]["content"]
            shape = content["application/json"]["schema"] | {"components": schema["components"]}
            Draft202012Validator(shape).validate(answer.json())
        drain()


def test_the_docs_load_nothing_from_elsewhere(db):
    page = Api().get("docs/")
    links = re.findall(r'(?:src|href)="([^"]+)"', page.text)
    static = [link.removeprefix("/static/") for link in links if link.startswith("/static/")]
    assert static and all(finders.find(name) for name in static)
    assert all(link.startswith("/") for link in links)
    assert "default-src 'self'" in page["Content-Security-Policy"]
