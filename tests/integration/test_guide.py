"""Runs the examples of docs/reference/integration.md and docs/reference/mapping-profiles.md."""

import json
import re

import yaml

from registry.models.integration import Webhook
from registry.services.integration import profiles
from registry.services.integration.events import EVENTS
from tests.integration.helpers import deliver_due
from tests.registry.helpers import example, store
from tests.support.needs import ROOT

GUIDE = (ROOT / "docs/reference/integration.md").read_text(encoding="utf-8")
BLOCK = re.compile(r"```(\w+)\n(.*?)```", re.DOTALL)


def assert_within(shown, real, ids):
    """The guide's ids are those of a new register; `ids` learns the real ones."""
    if isinstance(shown, dict):
        for key, value in shown.items():
            if key == "id":
                ids[str(value)] = str(real[key])
            else:
                assert_within(value, real[key], ids)
    elif isinstance(shown, list):
        for pair in zip(shown, real, strict=True):
            assert_within(*pair, ids)
    else:
        assert shown == real


def test_the_guides_examples_work(api, server):
    store(example())
    ids, functions, answer = {}, {}, None
    for language, text in BLOCK.findall(GUIDE):
        if language == "http":
            head, _, body = text.partition("\n\n")
            first, *lines = head.splitlines()
            method, path = first.split()
            path = "/".join(ids.get(part, part) for part in path.split("/"))
            headers = dict(line.split(": ") for line in lines)
            kind = headers.pop("Content-Type", "application/json")
            answer = api.client.generic(method, path, body, kind, headers=headers)
            assert answer.status_code in (200, 201), (first, answer.text)
        elif language == "json":
            assert_within(json.loads(text), answer.json(), ids)
        else:
            assert language == "python"
            exec(text, functions)
    secret, route = answer.json()["secret"], f"webhooks/{Webhook.objects.get().pk}/"
    api.call("PATCH", route, {"url": server.url})
    past, cursor = functions["poll"](lambda path: api.client.get(path).json())
    assert len(past) > 5
    api.post("impairments/", {"equipment": "UPS-1", "reason": "Again"})
    deliver_due()
    seen = {}
    for request in server.requests * 2:
        functions["receive"](secret, request.body, request.headers, seen)
    (event,) = seen.values()
    news = functions["poll"](lambda path: api.client.get(path).json(), cursor)[0]
    assert event["type"] == "impairment.started" and event in news and event not in past


def test_the_guide_names_every_event():
    named = set(re.findall(r"`(\w+\.\w+)`", GUIDE))
    for prefix, verbs in re.findall(r"`(\w+\.)` \+ ([^|]+)", GUIDE):
        named |= {prefix + verb for verb in re.findall(r"\w+", verbs)}
    assert set(EVENTS) <= named


def test_the_example_profile_is_valid_and_every_key_is_described():
    page = (ROOT / "docs/reference/mapping-profiles.md").read_text(encoding="utf-8")
    assert "UNSAT" in profiles.checked_text(yaml.safe_load(BLOCK.search(page)[2]))
    assert all(f"`{key}`" in page for key in profiles.Profile.model_fields)
