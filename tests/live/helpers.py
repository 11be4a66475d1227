import math
from datetime import UTC, datetime, timedelta

import solver
from registry.models import AuditEntry
from registry.services.jobs.runner import drain
from tests.registry.helpers import example

NOW = datetime(2030, 3, 4, 12, tzinfo=UTC)
TANK = "TK-101-OVERFILL"


def at(**offset):
    return (NOW + timedelta(**offset)).isoformat().replace("+00:00", "Z")


def created(api, path, body):
    response = api.post(path, body)
    assert response.status_code == 201, response.content
    return response.json()


def impair(api, tag=None, **keys):
    return created(api, "impairments/", {"equipment": tag, "reason": "Repair", **keys})["id"]


def record(api, tag, passed, days_ago=0, **keys):
    body = {"equipment": tag, "passed": passed, "performed_at": at(days=-days_ago), **keys}
    return created(api, "proof-tests/", body)["id"]


def answer(api, path):
    if api.get(path).status_code == 202:
        drain()
    response = api.get(path)
    assert response.status_code == 200, response.content
    return response.json()


def result(api, code=TANK):
    return answer(api, f"hazards/{code}/result/")


def top(api, code=TANK):
    return result(api, code)["top"]["frequency"]


def explosion(found):
    return next(one["frequency"] for one in found["outcomes"] if one["code"] == "VCE")


def solved(document=None, **overrides):
    """By the solver alone. An underscore in a code stands for a hyphen."""
    overrides = {code.replace("_", "-"): value for code, value in overrides.items()}
    return solver.solve(solver.parse_document(document or example()), overrides=overrides)


def unavailability(rate, hours):
    return 1 - (1 - math.exp(-rate * hours)) / (rate * hours)


def logged(prefix):
    entries = AuditEntry.objects.filter(action__startswith=prefix).order_by("sequence")
    return [action.partition(".")[2] for action in entries.values_list("action", flat=True)]
