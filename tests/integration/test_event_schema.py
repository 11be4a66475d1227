"""What a receiver really gets is what the schema's `webhooks` section says."""

import json

import pytest
from jsonschema import Draft202012Validator

from registry.services.base import audit
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.integration import webhooks
from registry.services.integration.events import EVENTS
from registry.services.jobs.runner import drain
from tests.integration.helpers import deliver_due
from tests.registry.helpers import bowtie, store


@pytest.mark.one_database
def test_every_delivery_fits_the_schema(api, server):
    hook = webhooks.create_webhook(SYSTEM, sites.default_site(), name="All", url=server.url)
    store(bowtie())
    drain()
    out = api.post("impairments/", {"barrier": "B", "hazard": "H", "reason": "Válvula"}).json()
    drain()
    api.post(f"impairments/{out['id']}/restore/")
    deliver_due()
    assert len(server.requests) >= 6
    api.post(f"webhooks/{hook.pk}/rotate-secret/")
    api.post(f"webhooks/{hook.pk}/test/")
    for name in EVENTS:
        audit.record(SYSTEM, name, 1, site=hook.site)
    deliver_due()
    schema = api.get("schema/").json()

    def validator(name):
        body = schema["webhooks"][name]["post"]["requestBody"]["content"]["application/json"]
        shape = body["schema"] | {"components": schema["components"]}
        return Draft202012Validator(shape, format_checker=Draft202012Validator.FORMAT_CHECKER)

    sent = set()
    for request in server.requests:
        event, headers = (
            json.loads(request.body),
            {k.lower(): v for k, v in request.headers.items()},
        )
        sent.add(event["type"])
        validator(event["type"]).validate(event)
        described = schema["webhooks"][event["type"]]["post"]["parameters"]
        assert {one["name"] for one in described} == {h for h in headers if h.startswith("webhook")}
        for header in described:
            Draft202012Validator(header["schema"]).validate(headers[header["name"]])
    assert sent == set(schema["webhooks"])
    assert " " in headers["webhook-signature"]
    assert not validator("hazard.created").is_valid(event)
    assert not validator(event["type"]).is_valid(event | {"data": {}})
    assert schema["openapi"].startswith("3.1")
