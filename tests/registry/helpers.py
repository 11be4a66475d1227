import copy
import json

import solver
from registry.models import Assessment, Hazard
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, sites
from tests.support.needs import ROOT


def example(name="tank-overfill"):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text())


def item(code, **keys):
    return {"code": code, "name": f"Name of {code}", **copy.deepcopy(keys)}


def bowtie(code="H", *, frequency=0.1, pfd=0.01, shared=False, **keys):
    """One threat, one barrier and one outcome, whose frequency is frequency × pfd."""
    barrier = item("B", pfd=pfd, **({"shared": True} if shared else {}))
    return {
        "format": "bowtie/1",
        **item(code),
        "top_event": "Loss of control",
        "barriers": [barrier],
        "threats": [item("T", frequency=frequency, barriers=["B"])],
        "outcomes": [item("O", severity={"people": "high"})],
        **copy.deepcopy(keys),
    }


def parsed(data):
    return solver.parse_document(data, check=False)


def store(data, actor=SYSTEM, **options):
    return hazards.create_hazard(actor, parsed(data), **options)


def fetch(code="H"):
    return Hazard.objects.get(code=code)


def revise(data, actor=SYSTEM, **options):
    hazard = fetch(data["code"])
    return hazards.replace_document(
        actor, hazard, parsed(data), expected_revision=hazard.revision_number, **options
    )


def risk(code="H", state="current"):
    return Assessment.objects.get(hazard__code=code, state=state)


def member(role, site=None, name=None):
    user = users.create_user(SYSTEM, username=name or role)
    users.set_role(SYSTEM, user, site or sites.default_site(), role)
    return user


def other_site():
    return sites.create_site(SYSTEM, code="north", name="North")
