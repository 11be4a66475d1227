"""Sources and their records, as 0.2.0 stored them, under today's profiles."""

import json
import sqlite3
from contextlib import closing
from datetime import datetime
from importlib import import_module

import pytest
import time_machine
from django.test import override_settings

from registry.models.integration import Source
from registry.models.live import Impairment
from registry.services.base.permissions import SYSTEM
from registry.services.integration import intake, profiles, sources
from tests.backup.helpers import run
from tests.compatibility.releases import SECRET_KEY, releases

RELEASE = next(release for release in releases() if str(release) == "0.2.0")
MIGRATION = import_module("registry.migrations.0007_feeds")
# One profile is edited, and WO-20233 is still in progress.
CHANGES = """
UPDATE registry_source SET profile_text = json_set(profile_text, '$.date_order', 'day_first')
    WHERE code = 'quay-cmms';
DELETE FROM registry_message WHERE id = 2;
UPDATE registry_impairment SET restored_at = NULL WHERE id = 10;
UPDATE registry_record SET applied = json_set(applied, '$.outages[0].restored_at', NULL)
    WHERE id = 1;
"""


@pytest.fixture(autouse=True)
def as_stored():
    now = datetime.fromisoformat(RELEASE.expected["now"])
    with override_settings(SECRET_KEY=SECRET_KEY), time_machine.travel(now):
        yield


@pytest.mark.parametrize("name", MIGRATION.EARLIER)
def test_the_corrections_give_the_built_in_profile(name):
    corrected = MIGRATION.corrected(MIGRATION.EARLIER[name], MIGRATION.CORRECTIONS[name])
    assert corrected == profiles.built_in(name), "a later correction needs a migration too"
    assert json.loads(profiles.checked_text(MIGRATION.EARLIER[name])) == MIGRATION.EARLIER[name]


def test_an_upgrade_corrects_a_copy_and_shows_an_edited_one_the_difference(new_register):
    register = new_register("sqlite", migrated=False)
    register.file.write_bytes(RELEASE.unpacked("register.sqlite3"))
    with closing(sqlite3.connect(register.file)) as database:
        database.executescript(CHANGES)
    with register.opened():
        run("migrate")
        copy, edited = Source.objects.all()
        assert (copy.profile, copy.lacks_corrections) == (profiles.built_in("maximo"), False)
        assert "tasks" not in edited.profile and "corrections" in sources.warnings(edited)[0]
        difference = profiles.difference(edited.profile, edited.built_in)
        assert {"-date_order: day_first", "+site_field: siteid"} <= set(difference)

        before = list(Impairment.objects.values())
        assert copy.records.exclude(review_at=None).count() == 1
        intake.review_due_records()
        assert list(Impairment.objects.values()) == before
        # It turns out to be a task, once a pull selects that field. Its end still counts.
        raw = copy.messages.get(pk=1).raw
        task = raw | {"istask": True, "parent": "WO-1"}
        for record, outcome, status in (
            (raw, "duplicate", "active"),
            (raw | {"istask": False}, "duplicate", "active"),
            (raw | {"siteid": "ELSE"}, "inbox", "active"),
            (task, "inbox", "active"),
            (task | {"status": "COMP", "changedate": "2026-12-01"}, "accepted", "restored"),
        ):
            (receipt,) = intake.receive(SYSTEM, copy, [record], pulled=True)
            assert (receipt.outcome, Impairment.objects.get(pk=10).status) == (outcome, status)


def test_a_restore_corrects_them_too(new_register):
    with new_register("postgresql", migrated=False).opened():
        run("restore", RELEASE.archive)
        assert [(s.profile, s.siteids_seen) for s in Source.objects.all()] == [
            (profiles.built_in("maximo"), [site]) for site in ("PLANT", "quay")
        ]
