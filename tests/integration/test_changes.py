import threading
import time
from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from registry.services.base import audit
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.core import sites
from tests.api.helpers import client_of, error_of
from tests.registry.helpers import bowtie, member, other_site, store


def test_the_integration_role_pages_through_its_own_sites(db):
    api, north = client_of(member("integration"), scope="status"), other_site()
    for code in "ABC":
        store(bowtie(code))
        store(bowtie(f"NORTH-{code}"), site=north)
    first = api.get("changes/?limit=2").json()
    rest = api.get(f"changes/?limit=2&cursor={first['cursor']}").json()
    assert [one["data"]["hazard"] for one in first["results"] + rest["results"]] == list("ABC")
    assert (first["more"], rest["more"]) == (True, False)
    nothing = {"results": [], "cursor": rest["cursor"], "more": False}
    for cursor in (rest["cursor"], "latest"):
        assert api.get(f"changes/?cursor={cursor}").json() == nothing
    for query in ("cursor=1-00000000", "cursor=" + "9" * 30, "type=user.created", "site=north"):
        assert error_of(api.get(f"changes/?{query}")) == (400, "invalid", query.split("=")[0])


def test_nothing_is_missed_while_others_commit(transactional_db, api):
    """Writers dawdle before they commit, which lets a later number overtake in a naive feed."""
    site, together = sites.default_site(), threading.Barrier(4)

    def write(writer):
        together.wait()
        for number in range(10):
            with writing():
                audit.record(SYSTEM, "test.recorded", f"{writer}-{number}", site=site)
                time.sleep(0.008 * writer)
        connection.close()

    seen, cursor, finished = [], "0", False
    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, writer) for writer in range(4)]
        while not finished:
            finished = all(writer.done() for writer in writers)
            page = api.get(f"changes/?limit=3&cursor={cursor}").json()
            seen += [event["data"]["object_id"] for event in page["results"]]
            cursor, finished = page["cursor"], finished and not page["more"]
    assert sorted(seen) == [f"{writer}-{number}" for writer in range(4) for number in range(10)]
