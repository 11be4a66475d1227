from types import SimpleNamespace

from registry.services.explore.changes import read_changes
from registry.services.explore.saved import save_scenario
from registry.services.jobs.runner import drain
from tests.api.helpers import client_of
from tests.registry.helpers import bowtie, item, member, other_site, store

ROLES = ("viewer", "integration", "engineer", "safety_manager")


def priced(code="H", frequency=0.01, **outcome):
    """By default 1e-4 a year of a `high` outcome, which is tolerable."""
    keys = {"severity": {"people": "high"}, "loss": 1e6, "deaths": 0} | outcome
    given = {key: value for key, value in keys.items() if value is not None}
    return bowtie(code, frequency=frequency, outcomes=[item("O", **given)])


def make_plant():
    """The hazard H, and a user with an API client for each role and for another site."""
    users = {role: member(role) for role in ROLES}
    users["stranger"] = member("administrator", other_site(), "stranger")
    hazard = store(priced())
    drain()
    clients = {name: client_of(user) for name, user in users.items()}
    return SimpleNamespace(hazard=hazard, users=users, **clients)


def made(response):
    assert response.status_code == 201, response.json()
    return response.json()


def settled(api, path):
    """The answer once the worker has done what the first request asked for."""
    api.get(path)
    drain()
    return api.get(path).json()


def save(hazard, user, *changes):
    name = f"Scenario {hazard.saved_scenarios.count()}"
    return save_scenario(user, hazard, name=name, changes=read_changes(changes), state="design")


def better(pfd):
    return {"action": "set", "code": "B", "value": pfd}
