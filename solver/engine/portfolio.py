"""Races variable orders against each other, since no one order suits every model."""

from solver.budget import Allowance
from solver.engine.builder import Bdd, Builder
from solver.engine.circuit import Circuit
from solver.engine.ordering import candidate_orders


def build(circuit: Circuit, allowance: Allowance) -> Bdd:
    steps = 20_000 + 20 * len(circuit.arrays[2])
    builders = []
    for levels in candidate_orders(circuit):
        builder = Builder(circuit, levels)
        if builder.advance(steps, allowance.budget.nodes) and builder.done:
            return builder.finish()
        builders.append(builder)
    while builders:
        steps = min(2 * steps, 2_000_000)
        for builder in list(builders):
            allowance.check()
            others = sum(b.capacity for b in builders if b is not builder)
            if not builder.advance(steps, allowance.budget.nodes - others):
                builders.remove(builder)
            elif builder.done:
                return builder.finish()
    raise allowance.out_of_nodes()
