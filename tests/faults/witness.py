"""A client that remembers what it was promised, and holds the register to it."""

from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from tests.faults.gates import Gate
from tests.support.processes import wait_for
from tests.support.service import SOLVE_SECONDS, Client
from tests.system.helpers import small_hazard

SETTINGS = {"DJANGO_SETTINGS_MODULE": "tests.faults.settings"}
ACCOUNT = "witness"
THREAT, DESIGN_PFD = 0.2, 0.01


class Witness(Client):
    """`promised` has the top event's frequency that each acknowledged write implies."""

    def __init__(self, address, env):
        super().__init__(address)
        self.folder = Path(env["BOWTIE_DATA_DIR"])
        self.promised = {}
        self.headers["Connection"] = "close"
        token = self.get(f"/probe/account/{ACCOUNT}").json()["token"]
        self.headers["Authorization"] = f"Bearer {token}"

    def gate(self, name):
        return Gate(self.folder, name)

    @contextmanager
    def holding(self, *codes):
        """No solve of these hazards ends during the block."""
        with ExitStack() as stack:
            yield [stack.enter_context(self.gate(f"solve-{code}").closed()) for code in codes]

    def add(self, *codes):
        """Several are one import, all or none. Each replaces any hazard with its code."""
        documents = [small_hazard(code) for code in codes]
        answer = self.post("/api/v1/imports/?replace=true", json=documents)
        assert answer.status_code == 200, answer.text
        self.promised |= dict.fromkeys(codes, THREAT * DESIGN_PFD)

    def add_solved(self, *codes):
        self.add(*codes)
        self.await_promised(*codes)

    def impair(self, code, pfd=0.5):
        body = {"hazard": code, "barrier": "PSV", "reason": "Found stuck", "pfd": pfd}
        answer = self.post("/api/v1/impairments/", json=body)
        assert answer.status_code == 201, answer.text
        self.promised[code] = THREAT * pfd

    def has(self, code):
        return self.get(f"/api/v1/hazards/{code}/").status_code != 404

    def shows(self, code):
        """Whether it has a figure. Any other than the promised one is a failure."""
        if result := self.result(code):
            assert result["top"]["frequency"] == pytest.approx(self.promised[code]), code
        return bool(result)

    def await_promised(self, *codes):
        for code in codes:
            wait_for(lambda code=code: self.shows(code), code, SOLVE_SECONDS, pause=0.2)

    def unsolved(self):
        """The hazards that the list shows with no figure. The rest must show the promised one."""
        rows = self.get("/api/v1/hazards/?page_size=500").json()["results"]
        risks = {row["code"]: row["risk"]["current"] for row in rows}
        for code, frequency in self.promised.items():
            expected = pytest.approx(frequency) if risks[code]["status"] == "solved" else None
            assert risks[code]["top_frequency"] == expected, code
        return {code for code in self.promised if risks[code]["status"] != "solved"}

    def jobs(self, **filters):
        return self.get("/api/v1/jobs/", params=filters | {"page_size": 500}).json()["results"]

    def job_of(self, code):
        """The hazard's first job of its own."""
        return self.jobs(hazard=code)[-1]

    def await_job(self, code, status):
        wait_for(lambda: self.job_of(code)["status"] == status, status, SOLVE_SECONDS, pause=0.2)
        return self.job_of(code)

    def assert_all_is_well(self):
        """Every write is there, every result arrives, and the audit chain is whole."""

        def at_rest():
            return not (
                self.unsolved() or self.jobs(status="queued") or self.jobs(status="running")
            )

        wait_for(at_rest, "every result and job", SOLVE_SECONDS, pause=0.5)
        assert self.get("/probe/faults").json() == {"results": [], "audit": []}
