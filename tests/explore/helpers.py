from registry.services.jobs.runner import drain

TANK = "hazards/TK-101-OVERFILL/"


def solved(ask):
    """The answer to a request, once the worker has done what it was asked."""
    ask()
    drain()
    answer = ask()
    assert answer.status_code == 200, answer.content
    return answer.json()


def frequencies(body, side):
    return {row["code"]: row[side] and row[side]["frequency"] for row in body["outcomes"]}


def save(api, hazard="hazards/H/", name="Idea", **question):
    answer = api.post(f"{hazard}scenarios/", {"name": name, **question})
    assert answer.status_code == 201, answer.content
    return f"{hazard}scenarios/{answer.json()['id']}/"


def promote(api, scenario, revision, **options):
    body = {"expected_revision": revision, **options}
    return api.call("POST", f"{scenario}promote/", body, etag=api.get(scenario)["ETag"])
