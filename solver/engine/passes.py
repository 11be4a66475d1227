"""Compiled passes over a finished diagram.

They only add and multiply probabilities, never taking one from 1 or from a total, so a value
keeps its digits however small it is. NaN stands for "no number" and reaches what depends on it.
`chances` holds, for each level in turn, the probability that its variable is true and then false.
"""

import numpy as np
from numba import njit

from solver.engine.bdd_kernel import HIGH, LEVEL, LOW
from solver.engine.circuit import Floats, Ints

_TRIALS_AT_ONCE = 64
_MOST_CELLS = 1 << 25


@njit(cache=True, nogil=True)
def sort_by_level(nodes: Ints, depth: int) -> tuple[Ints, Ints]:
    """The nodes from the deepest level up, and the new number of each edge."""
    place = np.zeros(depth + 2, np.int64)
    for node in range(len(nodes)):
        place[depth - nodes[node, LEVEL] + 1] += 1
    for index in range(1, len(place)):
        place[index] += place[index - 1]
    new_edge = np.zeros(2 * len(nodes), np.int32)
    result = np.empty_like(nodes)
    for node in range(len(nodes)):
        level = nodes[node, LEVEL]
        new = place[depth - level]
        place[depth - level] += 1
        new_edge[2 * node], new_edge[2 * node + 1] = 2 * new, 2 * new + 1
        result[new, LEVEL] = level
        result[new, LOW] = new_edge[nodes[node, LOW]]
        result[new, HIGH] = new_edge[nodes[node, HIGH]]
    return result, new_edge


@njit(inline="always")
def _chance(
    level: int, module_edges: Ints, chances: Floats, by_edge: Floats
) -> tuple[float, float]:
    module = module_edges[level]
    if module >= 0:
        return by_edge[module], by_edge[module ^ 1]
    return chances[2 * level], chances[2 * level + 1]


@njit(cache=True, nogil=True)
def probabilities(nodes: Ints, module_edges: Ints, chances: Floats) -> Floats:
    by_edge = np.empty(2 * len(nodes))
    by_edge[0], by_edge[1] = 1.0, 0.0
    for node in range(1, len(nodes)):
        p, q = _chance(nodes[node, LEVEL], module_edges, chances, by_edge)
        low, high = nodes[node, LOW], nodes[node, HIGH]
        by_edge[2 * node] = p * by_edge[high] + q * by_edge[low]
        by_edge[2 * node + 1] = p * by_edge[high ^ 1] + q * by_edge[low ^ 1]
    return by_edge


@njit(cache=True, nogil=True)
def many_probabilities(nodes: Ints, module_edges: Ints, chances: Floats, edges: Ints) -> Floats:
    trials = chances.shape[1]
    at_once = max(1, min(_TRIALS_AT_ONCE, _MOST_CELLS // (2 * len(nodes))))
    by_edge = np.zeros((2 * len(nodes), at_once))
    for trial in range(at_once):
        by_edge[0, trial] = 1.0
    result = np.empty((len(edges), trials))
    for start in range(0, trials, at_once):
        width = min(at_once, trials - start)
        for node in range(1, len(nodes)):
            level = nodes[node, LEVEL]
            module = module_edges[level]
            if module >= 0:
                p, q = by_edge[module], by_edge[module ^ 1]
            else:
                literal = 2 * level
                p, q = chances[literal, start:], chances[literal + 1, start:]
            for negated in range(2):
                low = by_edge[nodes[node, LOW] ^ negated]
                high = by_edge[nodes[node, HIGH] ^ negated]
                row = by_edge[2 * node + negated]
                for trial in range(width):
                    row[trial] = p[trial] * high[trial] + q[trial] * low[trial]
        for index, edge in enumerate(edges):
            for trial in range(width):
                result[index, start + trial] = by_edge[edge, trial]
    return result


@njit(inline="always")
def _add_to_levels(bypass: Floats, bits: Ints, first: int, end: int, amount: float) -> None:
    """Add to each level in [first, end), in constant time: a disjoint sparse table."""
    if first < end:
        row = bits[first ^ (end - 1)]
        bypass[row, first] += amount
        if row:
            bypass[row, end - 1] += amount


@njit(inline="always")
def _bypass_at(bypass: Floats, level: int) -> float:
    """Call for each level in turn, once every range that starts at or above it is in."""
    total = bypass[0, level]
    for row in range(1, len(bypass)):
        half = 1 << (row - 1)
        if not level & half:
            if level & (half - 1):
                bypass[row, level] += bypass[row, level - 1]
        elif not level & (half - 1):
            for inner in range(level + half - 2, level - 1, -1):
                bypass[row, inner] += bypass[row, inner + 1]
        total += bypass[row, level]
    return total


@njit(cache=True, nogil=True)
def cofactors(
    nodes: Ints,
    module_edges: Ints,
    module_ends: Ints,
    stand_ins: Ints,
    chances: Floats,
    by_edge: Floats,
    root: int,
) -> Floats:
    """By level: the root's probability with that variable false, with it true, and the rise.

    `reach[e]` is what the root gains per unit of P(e). A cofactor is what passes through the
    level's nodes, plus what bypasses the level.
    """
    depth = len(module_edges)
    rows = 1
    while 1 << (rows - 1) < depth:
        rows += 1
    bypass = np.zeros((rows, 1 << (rows - 1)))
    bits = np.zeros(1 << (rows - 1), np.int32)
    for index in range(1, len(bits)):
        bits[index] = bits[index >> 1] + 1
    result = np.zeros((3, depth))
    reach = np.zeros(len(by_edge))
    # The difference of a node's two reaches, carried by itself so that it need not cancel.
    slope = np.zeros(len(nodes))
    node = len(nodes) - 1
    for level in range(depth):
        end = module_ends[level]
        if level == 0 or module_ends[level - 1] == level:
            edge, if_false, if_true, rise = root, 0.0, 1.0, 1.0
            if level:
                outer = stand_ins[level]
                edge = module_edges[outer]
                if_false, if_true, rise = result[0, outer], result[1, outer], result[2, outer]
            reach[edge], reach[edge ^ 1] = if_true, if_false
            slope[edge >> 1] = -rise if edge & 1 else rise
            skipped_to = min(nodes[edge >> 1, LEVEL], end)
            _add_to_levels(bypass, bits, level, skipped_to, by_edge[root])
        p, q = _chance(level, module_edges, chances, by_edge)
        if_false = if_true = _bypass_at(bypass, level)
        rise = 0.0
        while nodes[node, LEVEL] == level:
            plain, negated = reach[2 * node], reach[2 * node + 1]
            low, high = nodes[node, LOW], nodes[node, HIGH]
            if plain != 0 or negated != 0:
                for child, weight, side in ((low, q, 0), (high, p, 1)):
                    through = plain * by_edge[child] + negated * by_edge[child ^ 1]
                    if side:
                        if_true += through
                    else:
                        if_false += through
                    reach[child] += weight * plain
                    reach[child ^ 1] += weight * negated
                    slope[child >> 1] += weight * (-slope[node] if child & 1 else slope[node])
                    skipped_to = min(nodes[child >> 1, LEVEL], end)
                    _add_to_levels(bypass, bits, level + 1, skipped_to, weight * through)
                if by_edge[low] + by_edge[high] < 1:
                    rise += slope[node] * (by_edge[high] - by_edge[low])
                else:
                    rise += slope[node] * (by_edge[low ^ 1] - by_edge[high ^ 1])
            node -= 1
        result[0, level], result[1, level], result[2, level] = if_false, if_true, rise
    return result
