"""Fills the register that a release stores, and notes what that release answers about it."""

import re
from datetime import timedelta

import time_machine
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

import solver
from registry.demo.plant import load_demo
from registry.matrix import default_matrix
from registry.models import Job
from registry.services.accounts import tokens, users
from registry.services.base import audit
from registry.services.core import hazards, matrices, uncertainty
from registry.services.core.sites import default_site
from registry.services.decisions.digests import refresh_digests
from registry.services.integration.allowed_hosts import allow_host
from registry.services.jobs.runner import drain
from registry.services.reviews.milestones import log_milestones
from tests.compatibility.furnishing import document, furnish

PARAMETER = re.compile(r"\{(\w+)\}")
# These describe the program, not the register.
NOT_STORED = ("", "schema/", "docs/", "mapping-profiles/", "guide-words/")
PAGES = ("/", "/hazards/", "/barriers/", "/impairments/", "/reviews/", "/actions/", "/totals/")
PAGES += ("/studies/", "/integrations/", "/settings/audit/", "/hazards/TK-101-OVERFILL/")


def fill(password):
    """The release's OpenAPI schema, and what later code must find in the register."""
    call_command("migrate", verbosity=0)
    admin = users.create_administrator("admin", password)
    load_demo()
    quay = furnish("quay")
    _add_rare_rows(admin, quay)
    token = tokens.create_token(admin, admin, name="Stored")[1]
    api = Client(headers={"host": "localhost", "authorization": f"Bearer {token}"})
    repeated = {"path": "/api/v1/areas/", "data": {"name": "Jetty"}}
    repeated |= {"content_type": "application/json", "headers": {"Idempotency-Key": "stored"}}
    first_answer = api.post(**repeated).json()
    browser = Client(headers={"host": "localhost"})
    assert browser.login(username="admin", password=password)
    schema = api.get("/api/v1/schema/").json()

    now = timezone.now() + timedelta(minutes=30)
    with time_machine.travel(now, tick=False):
        paths = [*_addresses(api, schema), "hazards/QUAY-TANK/report.pdf"]
        for _round in range(2):  # a first question may queue a job
            drain()
            _answers(api, paths)
        refresh_digests()
        queued = uncertainty.start_uncertainty(admin, quay.hazard, trials=300, seed=1)
        assert [*Job.objects.exclude(status="succeeded").filter(finished_at=None)] == [queued]
        assert all(browser.get(page).status_code == 200 for page in PAGES)
        return schema, {
            "now": now.isoformat(),
            "answers": _answers(api, paths),
            "pages": PAGES,
            "head": audit.head(),
            "token": token,
            "session": browser.session.session_key,
            "calendar": quay.calendar_secret,
            "attachment": [quay.evidence.pk, quay.file.hex()],
            "queued_job": queued.pk,
            "repeated": [repeated, first_answer],
        }


def _add_rare_rows(admin, quay):
    definition = default_matrix().model_dump(mode="json")
    definition["likelihoods"][1]["upper_limit"] = 1e15  # the largest that a matrix takes
    matrices.set_matrix(admin, quay.site, definition)
    allow_host(admin, host="quay.invalid")
    log_milestones(default_site())
    # An impaired barrier that loses its tag leaves a carry-over.
    data = document("quay", quay.hazard.code, 0.3)
    data["barriers"][0]["equipment"] = "QUAY-P2"
    revised = solver.parse_document(data)
    hazards.replace_document(admin, quay.hazard, revised, expected_revision=2, update_shared=True)
    quay.hazard.refresh_from_db()


def _addresses(api, schema):
    """One for each route that is read, and every hazard's document and results."""
    for template, operations in schema["paths"].items():
        route = template.removeprefix("/api/v1/")
        if "get" in operations and route not in NOT_STORED and "." not in route:
            yield from [*_filled(api, route)][:1]
    for hazard in api.get("/api/v1/hazards/").json()["results"]:
        for part in ("document/", "result/", "result/?state=design"):
            yield f"hazards/{hazard['code']}/{part}"


def _filled(api, route):
    """The route with each parameter taken from the first rows of the list above it."""
    if not (parameter := PARAMETER.search(route)):
        yield route
        return
    above, below = route[: parameter.start()], route[parameter.end() :]
    if parameter[1] == "site":
        yield f"{above}main{below}"
        return
    for row in api.get(f"/api/v1/{above}").json().get("results", []):
        if parameter[1] in row:
            yield from _filled(api, f"{above}{row[parameter[1]]}{below}")


def _answers(api, paths):
    answers = {path: api.get(f"/api/v1/{path}") for path in paths}
    return {
        path: answer.json()
        for path, answer in answers.items()
        if answer.status_code == 200 and answer["Content-Type"] == "application/json"
    }
