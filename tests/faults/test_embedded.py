"""Faults under `scripts/run`, with SQLite and the embedded worker."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
import requests

from benchmarks.models import grid, grid_probability
from registry.services.jobs.worker import MAX_ORDINARY_JOBS
from tests.faults import urgency
from tests.faults.witness import SETTINGS, Witness
from tests.support.processes import wait_for
from tests.support.registers import new_register
from tests.support.service import launched
from tests.system.helpers import descendants, is_alive, kill_outright

SMALL_BUDGET = {"BOWTIE_SOLVER_NODES": "20000"}


class Register(ExitStack):
    """Started again only when it has ended, or must have other settings."""

    def __init__(self, folder):
        super().__init__()
        self.env = new_register(folder, **SETTINGS)
        self.process = self.variables = self.witness = None

    def up(self, **variables):
        if variables != self.variables or self.process.poll() is not None:
            self.close()
            started = self.enter_context(launched(self.env | variables))
            self.process, self.variables = started.process, variables
            self.witness = self.witness or Witness(started.address, self.env)
            self.witness.address = started.address.rstrip("/")
        return self.witness


@pytest.fixture(scope="module")
def register(tmp_path_factory):
    with Register(tmp_path_factory.mktemp("embedded")) as register:
        yield register


def test_an_impairment_overtakes_huge_trees(register):
    urgency.assert_impairments_overtake_huge_trees(register.up(), lanes=MAX_ORDINARY_JOBS)


def test_an_impairment_overtakes_solving_anew(register):
    urgency.assert_impairments_overtake_solving_anew(register.up(), register.env)


def test_killed_outright_in_mid_solve_and_mid_import(register):
    witness, codes = register.up(), ["IMPORT-1", "IMPORT-2"]
    witness.add_solved("KILLED")
    with (
        ThreadPoolExecutor(1) as sender,
        witness.holding("KILLED") as [solving],
        witness.gate("save-IMPORT-2").closed() as saving,
    ):
        witness.impair("KILLED")
        solving.await_arrival()
        sent = sender.submit(witness.add, *codes)
        saving.await_arrival()
        kill_outright(register.process)
        assert isinstance(sent.exception(), requests.ConnectionError)
        register.process.wait()
        register.up(**SMALL_BUDGET)
        assert witness.unsolved() == {"KILLED"}
    assert not any(map(witness.has, codes))
    witness.add(*codes)
    witness.assert_all_is_well()
    assert witness.jobs(kind="solve_current")[0]["attempts"] == 2


def test_a_model_that_blows_its_budget(register):
    witness = register.up(**SMALL_BUDGET)
    witness.save(grid(24, "HUGE-BOUNDED"))
    witness.add("BESIDE-IT")
    result = witness.await_result("HUGE-BOUNDED")
    bounds = result["top"]["frequency_bounds"]
    assert (result["exact"], result["top"]["frequency"]) == (False, None)
    assert bounds["lower"] <= 0.01 * grid_probability(24) <= bounds["upper"]
    risk = witness.get("/api/v1/hazards/HUGE-BOUNDED/").json()["risk"]["current"]
    assert (risk["top_frequency"], risk["top_frequency_upper_bound"]) == (None, bounds["upper"])

    # Monte Carlo has no bounds to fall back on.
    path = "/api/v1/hazards/HUGE-BOUNDED/uncertainty/"
    assert witness.post(path, json={}).status_code == 202
    witness.assert_all_is_well()
    answer = witness.get(path)
    assert (answer.status_code, "within the budget" in answer.text) == (422, True)


def test_a_stop_hands_jobs_back_and_finishes_requests(register):
    def refuses():
        try:
            return not witness.get("/healthz")
        except requests.ConnectionError:
            return True

    witness = register.up(**SMALL_BUDGET)
    [worker] = descendants(register.process)
    with ThreadPoolExecutor(1) as sender, witness.holding("STOPPED") as [solving]:
        witness.add("STOPPED")
        solving.await_arrival()
        with witness.gate("save-IN-FLIGHT").closed() as saving:
            sent = sender.submit(witness.add, "IN-FLIGHT")
            saving.await_arrival()
            register.process.terminate()
            wait_for(refuses, "new connections to be refused")
        sent.result()
        assert (register.process.wait(60), is_alive(worker)) == (0, False)
    assert "Traceback" not in register.process.output
    with closing(sqlite3.connect(witness.folder / "register.sqlite3")) as database:
        unfinished = "SELECT status, attempts FROM registry_job WHERE finished_at IS NULL"
        assert database.execute(unfinished).fetchall() == [("queued", 0)] * 2
