"""SQLite gives up after 30 s behind another writer, which is too long to wait for here."""

import sqlite3
from contextlib import closing

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError

from registry.management.base import RegisterCommand
from registry.outages import server_error


@pytest.mark.parametrize(("statement", "status"), [("BEGIN IMMEDIATE", 503), ("NONSENSE", 500)])
def test_a_locked_database_is_an_outage_and_a_bad_query_is_not(tmp_path, rf, statement, status):
    with (
        closing(sqlite3.connect(tmp_path / "db")) as writer,
        closing(sqlite3.connect(tmp_path / "db", timeout=0)) as other,
    ):
        writer.execute("BEGIN IMMEDIATE")
        with pytest.raises(sqlite3.OperationalError) as cause:
            other.execute(statement)
    try:
        raise OperationalError from cause.value
    except OperationalError:
        answer = server_error(rf.get("/hazards/"))
    assert answer.status_code == status
    assert ("busy with a long write" in answer.text) == (status == 503)


@pytest.mark.django_db
def test_a_command_that_loses_its_connection_says_so_without_a_traceback():
    class CutOff(RegisterCommand):
        def handle(self, **options):
            raise OperationalError("terminating connection due to administrator command")

    with pytest.raises(CommandError, match="check whether the change was stored") as raised:
        call_command(CutOff())
    assert raised.value.returncode == 1
