"""The pages and the API's lists take a known number of queries, whatever the plant's size."""

import json
import os
from pathlib import Path

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.plant.generate import generate
from benchmarks.plant.routes import API, USERS, Routes
from registry.models import User

pytestmark = pytest.mark.django_db

# By route. After a deliberate change, run this test with PIN_QUERY_COUNTS=1 and review the diff.
PINNED = Path(__file__).with_name("query_counts.json")


def counts_in_a_plant(hazards, schema):
    with transaction.atomic():
        generate(hazards)
        clients = {name: Client() for name in USERS}
        for name, client in clients.items():
            client.force_login(User.objects.get(username=name))
        routes = Routes(
            lambda path: schema if "schema/" in path else clients["admin"].get(path).json()
        )
        counts = {}
        for route in (
            *routes.pages(),
            *routes.list_pages(),
            *routes.details(),
            *routes.api_lists(),
        ):
            with CaptureQueriesContext(connection) as queries:
                assert clients[route.user].get(route.path).status_code == 200, route
            counts[route.name] = len(queries)
        transaction.set_rollback(True)
    return counts


def test_query_counts_are_pinned_and_do_not_grow_with_the_plant(client):
    schema = client.get(f"{API}schema/?format=json").json()
    small, large = counts_in_a_plant(5, schema), counts_in_a_plant(15, schema)
    if os.environ.get("PIN_QUERY_COUNTS"):
        PINNED.write_text(json.dumps(large, indent=2) + "\n")
    assert large == json.loads(PINNED.read_text())
    # A list that is empty in the smaller plant may save a query.
    assert [name for name, count in large.items() if count > small[name] + 1] == []
