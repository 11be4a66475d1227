"""One BDD for all the roots asked for, with its modules, ready for passes of numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solver.budget import Allowance
from solver.engine import passes, portfolio
from solver.engine.bdd_kernel import LEVEL
from solver.engine.builder import Bdd
from solver.engine.circuit import Circuit, Floats, Ints, side_by_side
from solver.engine.modules import split_into_modules
from solver.engine.network import Network
from solver.engine.simplify import flatten, simplify
from solver.graph import Graph

# A module with no more variables than this is cheap under any order.
SMALL_MODULE = 10


# By the literal of each variable: the probability that it is true, and that it is false.
Chances = Mapping[int, tuple[Any, Any]]


@dataclass(frozen=True)
class Diagram:
    """Nodes run from the deepest level up, and a module's levels lie below its user's.

    By level: `variables` is the graph node, and `module_edges` its root if it is a module, or -1.
    For the module that the level lies in, `module_ends` is the first level past it, and
    `stand_ins` the level of the variable that stands for it.
    """

    nodes: Ints
    variables: Ints
    module_edges: Ints
    module_ends: Ints
    stand_ins: Ints
    edges: dict[int, int]

    @cached_property
    def event_levels(self) -> dict[int, int]:
        """The level of each of the graph's variables, by literal."""
        levels = np.flatnonzero(self.module_edges < 0)
        return dict(zip((2 * self.variables[levels]).tolist(), levels.tolist(), strict=True))

    def evaluate(self, chances: Chances) -> "Evaluation":
        table = np.zeros((len(self.variables), 2))
        if levels := self.event_levels:
            table[list(levels.values())] = [chances[literal] for literal in levels]
        flat = table.ravel()
        return Evaluation(self, flat, passes.probabilities(self.nodes, self.module_edges, flat))

    def evaluate_many(self, chances: Chances, trials: int, roots: list[int]) -> Floats:
        """A row of probabilities per root, where a chance may be an array over the trials."""
        table = np.zeros((2 * len(self.variables), trials))
        for literal, level in self.event_levels.items():
            table[2 * level], table[2 * level + 1] = chances[literal]
        edges = np.array([self.edges[root] for root in roots], np.int32)
        return passes.many_probabilities(self.nodes, self.module_edges, table, edges)


@dataclass(frozen=True)
class Evaluation:
    diagram: Diagram
    chances: Floats
    by_edge: Floats

    def probability(self, root: int) -> float:
        return float(self.by_edge[self.diagram.edges[root]])

    def cofactors(self, root: int) -> dict[int, list[float]]:
        """By variable: the root's probability with it false, with it true, and the rise."""
        diagram = self.diagram
        by_level = passes.cofactors(
            diagram.nodes,
            diagram.module_edges,
            diagram.module_ends,
            diagram.stand_ins,
            self.chances,
            self.by_edge,
            diagram.edges[root],
        ).T.tolist()
        return {literal: by_level[level] for literal, level in diagram.event_levels.items()}


def compile_diagram(graph: Graph, roots: list[int], allowance: Allowance) -> Diagram:
    roots = list(dict.fromkeys(roots))
    network = Network(graph, roots)
    flatten(network)
    # Most models are easy, and simplifying one takes longer than building it as it stands.
    circuits = split_into_modules(network.copy())
    parts = _build(circuits, allowance, hard=False)
    if parts is None:
        simplify(network)
        circuits = split_into_modules(network)
        parts = _build(circuits, allowance, hard=True) or []
    return _assemble(circuits, parts, roots)


def _build(
    circuits: dict[int, Circuit], allowance: Allowance, *, hard: bool
) -> list[tuple[list[int], Bdd]] | None:
    """Batches of modules with their BDDs. Unless `hard`, None at the first that takes long."""
    small = [node for node, c in circuits.items() if c.width <= SMALL_MODULE or len(c.kinds) < 2]
    batches = [[node] for node in sorted(circuits.keys() - set(small))] + [small] * bool(small)
    parts = []
    nodes = 0
    for batch in batches:
        allowance.check()
        members = [circuits[node] for node in batch]
        joined = members[0] if len(members) == 1 else side_by_side(members)
        if hard:
            bdd = portfolio.race(joined, allowance)
        elif (
            easy := portfolio.attempt(joined, 3 * portfolio.first_steps(joined), allowance)
        ) is None:
            return None
        else:
            bdd = easy
        parts.append((batch, bdd))
        nodes += len(bdd.nodes)
        if nodes > allowance.budget.nodes:
            raise allowance.out_of_nodes()
    return parts


def _assemble(
    circuits: dict[int, Circuit], parts: list[tuple[list[int], Bdd]], roots: list[int]
) -> Diagram:
    widths = np.array([circuit.width for circuit in circuits.values()])
    ends = np.cumsum(widths)
    first_level = dict(zip(circuits, (ends - widths).tolist(), strict=True))
    depth = int(ends[-1])
    variables = np.zeros(depth, np.int32)
    tables = [np.array([[depth, 0, 0]], np.int32)]
    outputs: dict[int, list[int]] = {}
    offset = 0
    for batch, bdd in parts:
        # Within a batch each module keeps its own order, and moves to its own levels.
        owner = np.repeat([first_level[n] for n in batch], [circuits[n].width for n in batch])
        ranked = np.lexsort((bdd.levels, owner))
        owner = owner[ranked]
        new_levels = owner + np.arange(len(owner)) - np.searchsorted(owner, owner)
        variables[new_levels] = np.array([v for n in batch for v in circuits[n].variables])[ranked]
        moved = np.zeros(len(owner), np.int32)
        moved[bdd.levels[ranked]] = new_levels
        table = bdd.nodes[1:]
        table[:, LEVEL] = moved[table[:, LEVEL]]
        if offset:
            table[:, 1:] += (table[:, 1:] > 1) * np.int32(offset)
        tables.append(table)
        edges = iter((bdd.outputs + offset * (bdd.outputs > 1)).tolist())
        outputs |= {node: [next(edges) for _ in circuits[node].outputs] for node in batch}
        offset += 2 * len(table)
    nodes, new_edge = passes.sort_by_level(np.concatenate(tables), depth)
    top_edges = new_edge[outputs.pop(next(iter(circuits)))].tolist()
    module_edges = [new_edge[outputs[v][0]] if v in outputs else -1 for v in variables.tolist()]
    level_of = {variable: level for level, variable in enumerate(variables.tolist())}
    return Diagram(
        nodes,
        variables,
        np.array(module_edges, np.int32),
        np.repeat(ends, widths).astype(np.int32),
        np.repeat([level_of.get(node, -1) for node in circuits], widths).astype(np.int32),
        dict(zip(roots, top_edges, strict=True)),
    )
