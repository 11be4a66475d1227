"""What each release stored opens whole: its database on SQLite, and its archive on PostgreSQL."""

import hashlib
import json
import math
import re
from datetime import datetime

import pytest
import time_machine
from django.db import connection
from django.test import Client, override_settings

from registry.models import Job, JobStatus, User
from registry.models.integration import Webhook
from registry.services.base import audit
from registry.services.jobs.runner import drain
from tests.access.walking import undone
from tests.api.helpers import Api
from tests.backup.helpers import members_of, run
from tests.compatibility.releases import PASSWORD, SECRET_KEY, releases
from tests.support.needs import ROOT

# Sentences for people, which any version may reword. So are the titles of a timeline.
PROSE = {"message", "detail", "advice", "explanation"}
CALCULATED = ("backlog/", "risk-over-time/")
REAL_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]


@pytest.fixture(
    scope="module",
    # The oldest passes through every migration, so PostgreSQL needs no other.
    params=[*((release, "sqlite") for release in releases()), (releases()[0], "postgresql")],
    ids=lambda pair: f"{pair[0]}-{pair[1]}",
)
def release(request, new_register):
    """Its register, brought up to date and open, at the time when it was stored."""
    release, database = request.param
    # The archive replaces a newer schema, which is the longest way that a restore can take.
    register = new_register(database, migrated=database == "postgresql")
    if database == "sqlite":
        register.file.write_bytes(release.unpacked("register.sqlite3"))
    with (
        register.opened(),
        override_settings(SECRET_KEY=SECRET_KEY, PASSWORD_HASHERS=REAL_HASHERS),
        time_machine.travel(datetime.fromisoformat(release.expected["now"]), tick=False),
    ):
        run("upgrade") if database == "sqlite" else run("restore", release.archive)
        yield release


def differences(stored, present, path):
    """Keys may have been added, and nothing else changed."""
    if isinstance(stored, dict) and isinstance(present, dict):
        for key in stored.keys() - PROSE - ({"title"} if "/timeline/" in path else set()):
            yield from differences(stored[key], present.get(key, "(gone)"), f"{path}.{key}")
    elif isinstance(stored, list) and isinstance(present, list) and len(stored) == len(present):
        for place, pair in enumerate(zip(stored, present, strict=True)):
            yield from differences(*pair, f"{path}[{place}]")
    elif stored != present and not (
        isinstance(stored, float)
        and isinstance(present, int | float)
        and math.isclose(stored, present, rel_tol=1e-12)
    ):
        yield f"{path}: {stored!r:.200} became {present!r:.200}"


def test_no_row_is_lost_and_the_chain_is_whole(release):
    entries, head = release.expected["head"]
    assert audit.head()[0] >= entries > 300
    assert "whole" in run("verify_audit", "--head", head)
    assert "whole" in run("restore", release.archive, "--check")
    tables = json.loads(members_of(release.archive)["manifest.json"])["tables"]
    with connection.cursor() as cursor:
        for name, table in tables.items():
            cursor.execute(f"SELECT count(*) FROM {name}")
            assert cursor.fetchone()[0] >= table["rows"], name


def test_a_secret_stored_in_the_clear_is_encrypted_and_reads_the_same(release):
    archive = members_of(release.archive)["tables/registry_webhook.jsonl"].decode()
    plain = re.findall('whsec_[^"]+', archive)
    assert [webhook.secret for webhook in Webhook.objects.all()] == plain != []
    with connection.cursor() as cursor:
        cursor.execute("SELECT secret FROM registry_webhook")
        assert "whsec_" not in str(cursor.fetchall())


def test_the_stored_token_gets_the_same_answers(release):
    api, answers = Api(release.expected["token"]), release.expected["answers"]
    api.client.defaults["HTTP_HOST"] = "localhost"  # links to further pages name it
    assert len(answers) > 100
    # What a later version calculates anew is asked for last, since that adds jobs to their list.
    with undone():
        calculated = [path for path in answers if path.endswith(CALCULATED)]
        present = {path: api.get(path) for path in sorted(answers, key=calculated.__contains__)}
        drain()
        present |= {path: api.get(path) for path in calculated}
    found = [differences(answers[path], present[path].json(), path) for path in answers]
    assert [difference for each in found for difference in each] == []


def test_files_feeds_and_repeated_requests_are_served(release):
    api, (attachment, data) = Api(release.expected["token"]), release.expected["attachment"]
    assert api.get(f"evidence/{attachment}/file/").content == bytes.fromhex(data)
    assert "quay task" in Client().get(f"/calendar/{release.expected['calendar']}.ics").text
    request, first_answer = release.expected["repeated"]
    again = api.client.post(**request)
    assert (again["Idempotent-Replayed"], again.json()) == ("true", first_answer)


def test_the_stored_session_opens_the_pages_and_the_password_holds(release):
    browser = Client()
    browser.cookies["sessionid"] = release.expected["session"]
    pages = {path: browser.get(path) for path in release.expected["pages"]}
    assert [path for path, page in pages.items() if page.status_code != 200] == []
    assert "QUAY-TANK" in pages["/hazards/"].text
    assert User.objects.get(username="admin").check_password(PASSWORD)


def test_the_queued_job_runs(release):
    job = Job.objects.get(pk=release.expected["queued_job"], status=JobStatus.QUEUED)
    drain()
    job.refresh_from_db()
    assert (job.status, job.error) == (JobStatus.SUCCEEDED, "")


@pytest.mark.parametrize("stored", releases(), ids=str)
def test_released_migrations_are_unchanged(stored):
    lines = (stored.folder / "migrations.sha256").read_text().splitlines()
    assert lines
    for checksum, name in map(str.split, lines):
        present = (ROOT / "registry" / "migrations" / name).read_bytes()
        assert hashlib.sha256(present).hexdigest() == checksum, f"{name}: add a migration instead"


def test_a_changed_answer_is_noticed():
    stored = {"a": [1.0, "x"], "b": None, "message": "Old words"}
    assert not [*differences(stored, stored | {"new": 1, "message": "New words"}, "")]
    for change in ({"a": [1.00001, "x"]}, {"a": [1.0]}, {"a": [1.0, "y"]}, {"b": 0}):
        assert len([*differences(stored, stored | change, "")]) == 1
    assert [*differences(stored, {"a": stored["a"]}, "")] == [".b: None became '(gone)'"]
