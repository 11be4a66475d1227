"""A large import on a register that runs as real processes, with SQLite's single writer."""

import sqlite3
from contextlib import closing

from benchmarks.worksheets import write_sheet
from tests.support.processes import wait_for
from tests.support.registers import new_register
from tests.support.service import SOLVE_SECONDS, launched


def test_a_large_sheet_is_a_job_and_reads_do_not_wait_for_its_lock(tmp_path):
    write_sheet(sheet := tmp_path / "hazop.csv", 1300)
    with launched(new_register(tmp_path / "data")) as register:
        api = register.admin()
        [database] = (tmp_path / "data").glob("*.sqlite3")
        # The first use of a token is noted, which is a write.
        with closing(sqlite3.connect(database, timeout=30)) as writer:
            writer.execute("BEGIN IMMEDIATE")
            assert api.get("/api/v1/worksheet-imports/", timeout=25).status_code == 200
        answer = api.post("/api/v1/imports/", files={"files": ("hazop.csv", sheet.read_bytes())})
        assert answer.status_code == 202

        def status():
            return api.get(answer.headers["Location"]).json()["status"]

        wait_for(lambda: status() != "working", "the import", SOLVE_SECONDS, 0.3)
        assert (status(), api.get("/api/v1/hazards/").json()["count"]) == ("stored", 325)
