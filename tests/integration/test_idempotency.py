import json
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import time_machine
from django.db import connection
from django.test import Client
from django.test.client import encode_multipart
from django.utils import timezone

from registry.api.base import RegisterView
from registry.models import ApiToken, Area, Hazard
from registry.models.integration import StoredAnswer
from registry.models.live import Impairment
from registry.services.accounts.tokens import create_token
from registry.services.base.permissions import SYSTEM
from registry.services.pruning.sweep import prune_on_schedule
from tests.api.helpers import Api, all_routes, client_of, error_of
from tests.integration.helpers import add_tags
from tests.registry.helpers import bowtie, member, store

OUT = {"equipment": "P-1", "reason": "Seal leak"}


def keyed(api, path, body="", key="k", method="POST", kind="application/json", **headers):
    data = body if isinstance(body, str | bytes) else json.dumps(body)
    headers["Idempotency-Key"] = key
    return api.client.generic(method, f"/api/v1/{path}", data, kind, headers=headers)


def test_every_write_takes_the_key(db):
    for _path, route in all_routes():
        if {"POST", "PUT", "PATCH", "DELETE"} & set(route.callback.cls().allowed_methods):
            assert issubclass(route.callback.cls, RegisterView), route.name


def test_a_replay_gets_the_first_answer_and_another_request_is_refused(api, root):
    add_tags("P-1")
    assert keyed(api, "impairments/", {"equipment": "P-1"}).status_code == 400
    first = keyed(api, "impairments/", OUT)
    api.post(f"impairments/{first.json()['id']}/restore/")
    again = keyed(api, "impairments/", json.dumps(dict(reversed(OUT.items())), indent=2))
    assert (again.status_code, again.content) == (201, first.content)
    assert again["Idempotent-Replayed"] == "true" and "Idempotent-Replayed" not in first
    for refused in (
        keyed(api, "impairments/", OUT | {"reason": "Other"}),
        keyed(api, "areas/", OUT),
        keyed(client_of(root, scope="read"), "impairments/", OUT),
    ):
        assert error_of(refused)[:2] == (422, "idempotency_key_reused")
    assert error_of(keyed(api, "impairments/", OUT, "x" * 256))[2] == "Idempotency-Key"
    assert Impairment.objects.count() == 1
    assert keyed(client_of(member("integration")), "impairments/", OUT).status_code == 201
    assert Impairment.objects.count() == 2
    for days, kept in ((29, 2), (31, 0)):
        with time_machine.travel(timezone.now() + timedelta(days=days)):
            prune_on_schedule()
        assert StoredAnswer.objects.count() == kept


def test_puts_deletes_uploads_and_sessions_replay_too(api, root, tmp_path):
    store(bowtie())
    route, change = "hazards/H/document/", bowtie(pfd=0.5)
    match = {"If-Match": api.get(route)["ETag"]}
    puts = [keyed(api, route, change, "put", "PUT", **match) for _ in range(2)]
    assert [(put.status_code, put["ETag"]) for put in puts] == [(200, api.get(route)["ETag"])] * 2
    route = f"aliases/{api.post('aliases/', {'alias': 'X', 'equipment': None}).json()['id']}/"
    assert [keyed(api, route, "", "gone", "DELETE").status_code for _ in range(2)] == [204, 204]
    for boundary, code, status in (("one", "U", 201), ("two", "U", 201), ("one", "V", 422)):
        (path := tmp_path / "hazard.json").write_text(json.dumps(bowtie(code)))
        with path.open("rb") as file:
            body = encode_multipart(boundary, {"files": file})
        kind = f"multipart/form-data; boundary={boundary}"
        assert keyed(api, "hazards/", body, "upload", kind=kind).status_code == status
    assert Hazard.objects.count() == 2
    api.client = Client(enforce_csrf_checks=True, headers={"X-CSRFToken": "a" * 32})
    api.client.force_login(root)
    api.client.cookies["csrftoken"] = "a" * 32
    assert [keyed(api, "areas/", {"name": "A"}).status_code for _ in range(2)] == [201, 201]


def test_no_secret_is_kept_in_the_stored_answer(api):
    for path, body in (("tokens/", {}), ("webhooks/", {"url": "https://plant.test/"})):
        first, again = (keyed(api, path, body | {"name": "New"}, path).json() for _ in range(2))
        assert again == first | {"secret": None}
        assert first["secret"] not in str(list(StoredAnswer.objects.values()))
    assert ApiToken.objects.filter(name="New").count() == 1


def test_the_write_is_undone_if_its_answer_cannot_be_stored(api, monkeypatch):
    monkeypatch.setattr(StoredAnswer, "save", lambda *arguments, **options: 1 / 0)
    assert keyed(api, "areas/", {"name": "A"}).status_code == 500
    assert not Area.objects.exists()


def test_duplicates_at_the_same_moment_write_once(transactional_db, root):
    add_tags("P-1")
    secret, together = create_token(SYSTEM, root, name="test")[1], threading.Barrier(6)

    def post(_number):
        together.wait()
        answer = keyed(Api(secret), "impairments/", OUT)
        connection.close()
        return answer.status_code, answer.content

    with ThreadPoolExecutor(6) as pool:
        answers = set(pool.map(post, range(6)))
    assert [status for status, _content in answers] == [201]
    assert Impairment.objects.count() == 1
