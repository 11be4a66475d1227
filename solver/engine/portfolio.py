"""Races variable orders against each other, since no one order suits every model.

The race is run in steps of work, not of time, so the same order always wins and a result is the
same to the last digit on every run.
"""

from concurrent.futures import ThreadPoolExecutor

from solver.budget import Allowance
from solver.engine.builder import Bdd, Builder
from solver.engine.circuit import Circuit
from solver.engine.ordering import candidate_orders
from solver.graph import AND

_LONGEST_ROUND = 1_000_000


def first_steps(circuit: Circuit) -> int:
    """About the work that it costs to set up one more order."""
    return 10_000 + 20 * len(circuit.arrays[2])


def attempt(circuit: Circuit, steps: int, allowance: Allowance) -> Bdd | None:
    """The BDD, if the first order gives it within `steps`."""
    builder = Builder(circuit, next(candidate_orders(circuit)), allowance.budget.nodes)
    return (
        builder.finish()
        if builder.advance(steps, allowance.budget.nodes) and builder.done
        else None
    )


def race(circuit: Circuit, allowance: Allowance) -> Bdd:
    steps = first_steps(circuit)
    builders: list[Builder] = []
    for levels in candidate_orders(circuit):
        allowance.check()
        if any((levels == builder.levels).all() for builder in builders):
            continue
        builder = Builder(circuit, levels, allowance.budget.nodes)
        if builder.advance(steps, allowance.budget.nodes):
            if builder.done:
                return builder.finish()
            builders.append(builder)
    with ThreadPoolExecutor(1) as second_core:
        while builders:
            allowance.check()
            steps = min(steps * 3 // 2, _LONGEST_ROUND)
            builders.sort(key=lambda builder: builder.standing)
            leader, *others = builders
            spare = max(0, allowance.budget.nodes - sum(b.capacity for b in builders))
            others_fit = second_core.submit(_advance_others, others, steps, spare // 4)
            leader_fits = leader.advance(steps, leader.capacity + spare - spare // 4 * bool(others))
            all_fit = others_fit.result() and leader_fits
            for builder in builders:
                if builder.done:
                    return builder.finish()
            if not all_fit:
                builders.pop()
    raise allowance.out_of_nodes()


def _advance_others(builders: list[Builder], steps: int, spare: int) -> bool:
    """Together they get as much work as the leader, each rank less than the one before."""
    shares = [1 / rank for rank in range(1, len(builders) + 1)]
    fit = True
    for builder, share in zip(builders, shares, strict=True):
        capacity = builder.capacity
        fit &= builder.advance(int(steps * share / sum(shares)), capacity + spare)
        spare -= builder.capacity - capacity
    return fit


def warm_up_orders() -> None:
    """An easy model never reaches the later orders, so their kernels are loaded here."""
    list(candidate_orders(Circuit([1, 2], [AND], [[2, 4]], [6])))
