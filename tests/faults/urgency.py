"""What both kinds of worker must do for an impairment."""

from benchmarks.models import grid
from tests.support.processes import wait_for
from tests.support.service import manage


def assert_impairments_overtake_huge_trees(witness, lanes):
    """One tree is really solved. Gates stand in for the others, to spare the processor."""
    held = [f"HELD-{number}" for number in range(1, lanes)]
    witness.add_solved("PUMP")
    witness.save(grid(24, "HUGE"))
    witness.await_job("HUGE", "running")
    with witness.holding(*held) as gates:
        witness.add(*held)
        for gate in gates:
            gate.await_arrival()
        witness.add("IN-LINE")
        witness.impair("PUMP")
        witness.await_promised("PUMP")
        assert witness.job_of("HUGE")["status"] == "running"
        assert witness.unsolved() == {*held, "IN-LINE"}
        witness.add("HUGE")  # a small one in its place, which ends that solve
    witness.assert_all_is_well()


def assert_impairments_overtake_solving_anew(witness, env):
    """Each shared job is held at a gate, so that there are always more in line."""
    codes = [f"UNIT-{number}" for number in range(6)]
    witness.add(*codes, "VALVE")
    witness.assert_all_is_well()
    with witness.holding(*witness.promised.keys() - {"VALVE"}) as gates:
        manage(env, "solve_all")
        wait_for(lambda: any(gate.arrivals() for gate in gates), "the first shared job")
        witness.impair("VALVE")
        witness.await_promised("VALVE")
        assert witness.jobs(kind="solve_batch", status="queued")
    witness.assert_all_is_well()
