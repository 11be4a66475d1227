"""Guaranteed limits on probabilities, for a model whose exact diagram does not fit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.budget import Allowance
from solver.engine import passes
from solver.engine import pruned_kernel as kernel
from solver.engine.bdd_kernel import DONE, FULL, compact, rehash
from solver.engine.builder import NO_CACHE, start_tables
from solver.engine.circuit import Circuit, Floats, Ints
from solver.engine.diagram import SMALL_MODULE, Chances
from solver.engine.modules import split_into_modules
from solver.engine.network import Network
from solver.engine.ordering import candidate_orders
from solver.engine.program import write_program
from solver.engine.simplify import flatten, simplify
from solver.errors import BudgetExceeded
from solver.graph import AND, Graph

# Refining stops once every upper limit is this close to its lower one.
_CLOSE_ENOUGH = 1.01
# Covers rounding: each level of a diagram adds a few parts in 1e16.
_MARGIN = 1e-10
_VISITS_AT_ONCE = 1_000_000
# All orders are tried while a run is this cheap; after that, only the better half go on.
_CHEAP_RUN = 2_000_000


@dataclass
class _Module:
    """`limits` has a row per output: least and most of P(true), then of P(false)."""

    circuit: Circuit
    orders: list[Ints]
    limits: Floats

    def tighten(self, limits: Floats) -> None:
        self.limits[:, ::2] = np.maximum(self.limits[:, ::2], limits[:, ::2])
        self.limits[:, 1::2] = np.minimum(self.limits[:, 1::2], limits[:, 1::2])


def bound_roots(
    graph: Graph, roots: list[int], chances: Chances, allowance: Allowance
) -> dict[int, tuple[float, float]]:
    """A lower and an upper limit by root; NaN for a root over a variable with no number."""
    unknown = _over_unknowns(graph, chances)
    known = [root for root in dict.fromkeys(roots) if root >> 1 not in unknown]
    network = Network(graph, known)
    flatten(network)
    simplify(network)
    modules = {}
    for node, circuit in reversed(split_into_modules(network).items()):
        orders = candidate_orders(circuit)
        modules[node] = _Module(
            circuit,
            [next(orders)] if _is_small(circuit) else list(orders),
            np.tile([0.0, 1.0, 0.0, 1.0], (len(circuit.outputs), 1)),
        )
    top = modules[network.top]
    for threshold in _thresholds():
        for module in modules.values():
            ranges = [
                modules[v].limits[0] if v in modules else np.repeat(chances[2 * v], 2)
                for v in module.circuit.variables
            ]
            _refine(module, np.array(ranges).reshape(-1, 4), threshold, allowance)
        if (top.limits[:, 1] <= _CLOSE_ENOUGH * top.limits[:, 0]).all():
            break
        if not any(m.orders and not _is_small(m.circuit) for m in modules.values()):
            break
    found = dict.fromkeys(roots, (math.nan, math.nan))
    for root, (lower, upper) in zip(known, top.limits[:, :2].tolist(), strict=True):
        exact = math.isclose(lower, upper, rel_tol=1e-14)
        found[root] = (
            (upper, upper) if exact else (lower * (1 - _MARGIN), min(1.0, upper * (1 + _MARGIN)))
        )
    return found


def _over_unknowns(graph: Graph, chances: Chances) -> set[int]:
    nodes = {literal >> 1 for literal, (chance, _rest) in chances.items() if math.isnan(chance)}
    for node, inputs in enumerate(graph.inputs if nodes else []):
        if any(literal >> 1 in nodes for literal in inputs):
            nodes.add(node)
    return nodes


def _is_small(circuit: Circuit) -> bool:
    return circuit.width <= SMALL_MODULE or (circuit.kinds == [AND] and len(circuit.outputs) == 1)


def _thresholds() -> Iterator[float]:
    """The first expands nothing, so it fits any budget. The last drops nothing."""
    yield 2.0
    exponent = 3
    while exponent < 300:
        yield 10.0**-exponent
        exponent += 1 + exponent // 12
    yield 0.0


def _refine(module: _Module, ranges: Floats, threshold: float, allowance: Allowance) -> None:
    if _is_small(module.circuit):
        limits, _visits = _run(module.circuit, module.orders[0], ranges, 0.0, None)
        module.tighten(limits)
        return
    looseness = []
    for levels in module.orders:
        try:
            limits, visits = _run(
                module.circuit, levels, ranges, threshold, allowance if threshold < 1 else None
            )
        except BudgetExceeded:
            continue
        module.tighten(limits)
        gaps = (limits[:, 1] - limits[:, 0]) / np.maximum(module.limits[:, 1], 1e-300)
        looseness.append((float(gaps.sum()) * visits, visits, levels))
        if gaps.max() < _CLOSE_ENOUGH - 1 and visits > _CHEAP_RUN:
            break
    looseness.sort(key=lambda entry: entry[0])
    if any(visits > _CHEAP_RUN for _score, visits, _levels in looseness):
        del looseness[(len(looseness) + 1) // 2 :]
    module.orders = [levels for _score, _visits, levels in looseness]


def _run(
    circuit: Circuit, levels: Ints, ranges: Floats, threshold: float, allowance: Allowance | None
) -> tuple[Floats, int]:
    """The outputs' limits, and the work it took. Without an allowance it must be a cheap run."""
    program, outputs, last_read = write_program(*circuit.arrays, levels)
    by_level = np.zeros((circuit.width, 4))
    by_level[levels] = ranges
    chances = (by_level[:, ::2] + by_level[:, 1::2]).ravel() / 2
    no_modules = np.full(circuit.width, -1, np.int32)
    room = 4 * (circuit.width + len(program)) + 16
    # A node and a pair here take twice the memory of a node of an exact diagram.
    most_room = max(room, allowance.budget.nodes // 2) if allowance else math.inf
    nodes, single = start_tables(levels, len(last_read), room)
    registers = np.repeat(single, 2)
    state = np.array([circuit.width + 1, 0, 0])
    status, stuck_at = FULL, -1
    while status != DONE:
        if allowance:
            allowance.check()
        if status == FULL:
            live = np.repeat(last_read >= state[kernel.COUNTER] >> 1, 2)
            edges: Ints = registers[np.flatnonzero(live)]
            count = state[kernel.COUNT] = compact(nodes, state[kernel.COUNT], edges)
            registers[live] = edges
            if allowance and room == most_room and stuck_at == state[kernel.COUNTER]:
                raise allowance.out_of_nodes()
            if stuck_at == state[kernel.COUNTER] or (stuck_at >= 0 and room < 8 * count):
                room = int(min(most_room, 4 * room))
                nodes = np.concatenate([nodes[:count], np.empty((room - count, 4), np.int32)])
            stuck_at = state[kernel.COUNTER]
            buckets = np.zeros(1 << (room.bit_length() - 1), np.int32)
            rehash(nodes, count, buckets, NO_CACHE, NO_CACHE)
            by_edge = np.empty(2 * room)
            by_edge[: 2 * count] = passes.probabilities(nodes[:count], no_modules, chances)
            pairs, reach = np.empty((room, kernel.PAIR_COLUMNS), np.int32), np.empty(room)
        tables = nodes, buckets, by_edge, pairs, reach
        limit = state[kernel.VISITS] + _VISITS_AT_ONCE
        status = kernel.run(program, registers, threshold, chances, *tables, state, limit)
    negated: Ints = outputs & 1
    edges = np.concatenate([registers[outputs] ^ negated, registers[outputs ^ 1] ^ negated])
    limits = kernel.probability_limits(
        nodes[: compact(nodes, state[kernel.COUNT], edges)], by_level
    )
    lower, upper = np.split(edges, 2)
    columns = limits[lower, 0], limits[upper, 1], limits[upper ^ 1, 0], limits[lower ^ 1, 1]
    return np.column_stack(columns), int(state[kernel.VISITS])
