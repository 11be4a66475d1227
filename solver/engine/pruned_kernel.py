"""The compiled core for models past the budget: ANDs that drop what is too improbable to matter.

An AND goes level by level, so it knows the whole probability of reaching each pair of nodes. A
pair that can change the result by less than a threshold is not expanded. It becomes false for a
lower bound, or the rarer of its two functions for an upper bound.
"""

from typing import Any

import numpy as np
from numba import njit

from solver.engine.bdd_kernel import DONE, FULL, HIGH, LEVEL, LOW, NEXT, PAUSED, mix
from solver.engine.circuit import Floats, Ints
from solver.graph import FALSE

# Columns of a pair. An answer or child is another pair's number, or else ~edge.
_F, _G, _ANSWER, _SAME_LEVEL, _LOW_CHILD, _HIGH_CHILD, _VISIT = range(7)
PAIR_COLUMNS = 7
# The slots of the `state` array.
COUNT, COUNTER, VISITS = range(3)


@njit(inline="always")
def _settled(f: int, g: int) -> int:
    """f AND g for f <= g if that is trivial, or else -1."""
    if f == 0 or f == g:
        return g
    return FALSE if f == FALSE or f == g ^ 1 else -1


@njit(cache=True, nogil=True)
def _expand(
    upward: bool,
    threshold: float,
    chances: Floats,
    nodes: Ints,
    by_edge: Floats,
    pairs: Ints,
    reach: Floats,
    waiting: Ints,
) -> int:
    """Go down from pair 1, listing the distinct pairs under _VISIT. Their number, or -1 if full."""
    level = min(nodes[pairs[1, _F] >> 1, LEVEL], nodes[pairs[1, _G] >> 1, LEVEL])
    pairs[1, _SAME_LEVEL], reach[1] = 0, 1.0
    waiting[level, 0] = waiting[level, 1] = 1
    used, taken, visited = 2, 1, 0
    while taken < used:
        while not waiting[level, 1]:
            level += 1
        pair, size = waiting[level, 0], waiting[level, 1]
        waiting[level, 0] = waiting[level, 1] = 0
        taken += size
        # Equal pairs all wait at one level, so a small table merges them.
        mask = 1
        while mask < 2 * size:
            mask = 2 * mask + 1
        table = np.zeros(mask + 1, np.int32)
        first = visited
        while pair:
            f, g = pairs[pair, _F], pairs[pair, _G]
            slot = mix(f, g, 0) & mask
            while table[slot] and (pairs[table[slot], _F] != f or pairs[table[slot], _G] != g):
                slot = (slot + 1) & mask
            if table[slot]:
                reach[table[slot]] += reach[pair]
                pairs[pair, _ANSWER] = table[slot]
            else:
                table[slot] = pairs[visited, _VISIT] = pair
                visited += 1
            pair = pairs[pair, _SAME_LEVEL]
        if used + 2 * (visited - first) > len(pairs):
            return -1
        for index in range(first, visited):
            pair = pairs[index, _VISIT]
            f, g = pairs[pair, _F], pairs[pair, _G]
            rarer, other = f, g
            if by_edge[g] * by_edge[f ^ 1] < by_edge[f] * by_edge[g ^ 1]:
                rarer, other = g, f
            doubt = min(by_edge[rarer], by_edge[other ^ 1]) if upward else by_edge[rarer]
            if reach[pair] * doubt < threshold:
                pairs[pair, _LOW_CHILD] = pairs[pair, _HIGH_CHILD] = ~(rarer if upward else FALSE)
                continue
            for side in range(2):
                a = nodes[f >> 1, LOW + side] ^ (f & 1) if nodes[f >> 1, LEVEL] == level else f
                b = nodes[g >> 1, LOW + side] ^ (g & 1) if nodes[g >> 1, LEVEL] == level else g
                a, b = min(a, b), max(a, b)
                if _settled(a, b) >= 0:
                    pairs[pair, _LOW_CHILD + side] = ~_settled(a, b)
                    continue
                below = min(nodes[a >> 1, LEVEL], nodes[b >> 1, LEVEL])
                pairs[used, _F], pairs[used, _G], pairs[used, _SAME_LEVEL] = a, b, waiting[below, 0]
                reach[used] = reach[pair] * chances[2 * level + 1 - side]
                waiting[below, 0] = pairs[pair, _LOW_CHILD + side] = used
                waiting[below, 1] += 1
                used += 1
    return visited


@njit(cache=True, nogil=True)
def _reduce(
    visited: int,
    chances: Floats,
    nodes: Ints,
    count: int,
    buckets: Ints,
    by_edge: Floats,
    pairs: Ints,
) -> int:
    """Make the nodes of the visited pairs, from the bottom up. Returns the new node count."""
    for index in range(visited - 1, -1, -1):
        pair = pairs[index, _VISIT]
        low, high = pairs[pair, _LOW_CHILD], pairs[pair, _HIGH_CHILD]
        while low >= 0:
            low = pairs[low, _ANSWER]
        while high >= 0:
            high = pairs[high, _ANSWER]
        if low == high:
            pairs[pair, _ANSWER] = low
            continue
        level = min(nodes[pairs[pair, _F] >> 1, LEVEL], nodes[pairs[pair, _G] >> 1, LEVEL])
        negated = ~low & 1
        low, high = ~low ^ negated, ~high ^ negated
        bucket = mix(low, high, level) & (len(buckets) - 1)
        node = buckets[bucket]
        while node and not (
            nodes[node, LOW] == low and nodes[node, HIGH] == high and nodes[node, LEVEL] == level
        ):
            node = nodes[node, NEXT]
        if not node:
            node = count
            count += 1
            nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH] = level, low, high
            nodes[node, NEXT] = buckets[bucket]
            buckets[bucket] = node
            p, q = chances[2 * level], chances[2 * level + 1]
            by_edge[2 * node] = p * by_edge[high] + q * by_edge[low]
            by_edge[2 * node + 1] = p * by_edge[high ^ 1] + q * by_edge[low ^ 1]
        pairs[pair, _ANSWER] = ~(2 * node + negated)
    return count


@njit(cache=True, nogil=True)
def run(
    program: Ints,
    registers: Ints,
    threshold: float,
    chances: Floats,
    nodes: Ints,
    buckets: Ints,
    by_edge: Floats,
    pairs: Ints,
    reach: Floats,
    state: Any,
    visit_limit: int,
) -> int:
    """Each register has two slots: a function that implies the true one, and one it implies."""
    waiting = np.zeros((len(chances) // 2, 2), np.int32)
    first_result = len(registers) - 2 * len(program)
    while state[COUNTER] < 2 * len(program):
        if state[VISITS] >= visit_limit:
            return PAUSED
        row, upward = state[COUNTER] >> 1, state[COUNTER] & 1
        # Negation swaps the bounds, and so does the low bit of a literal.
        f = registers[program[row, 0] ^ upward] ^ (program[row, 0] & 1)
        g = registers[program[row, 1] ^ upward] ^ (program[row, 1] & 1)
        pairs[1, _F], pairs[1, _G] = min(f, g), max(f, g)
        result = _settled(min(f, g), max(f, g))
        if result < 0:
            visited = _expand(
                upward == 1, threshold, chances, nodes, by_edge, pairs, reach, waiting
            )
            if visited < 0 or state[COUNT] + visited > len(nodes):
                return FULL
            state[COUNT] = _reduce(visited, chances, nodes, state[COUNT], buckets, by_edge, pairs)
            state[VISITS] += visited
            result = ~pairs[1, _ANSWER]
        registers[first_result + state[COUNTER]] = result
        state[COUNTER] += 1
    return DONE


@njit(cache=True, nogil=True)
def probability_limits(nodes: Ints, ranges: Floats) -> Floats:
    """By edge, the least and the most that its probability can be.

    `ranges[level]` holds the least and most of P(true), then the same of P(false).
    """
    limits = np.zeros((2 * len(nodes), 2))
    limits[0, 0] = limits[0, 1] = 1.0
    for edge in range(2, len(limits)):
        level = nodes[edge >> 1, LEVEL]
        low, high = nodes[edge >> 1, LOW] ^ (edge & 1), nodes[edge >> 1, HIGH] ^ (edge & 1)
        for end in range(2):
            rare = ranges[level, 0] * limits[high, end] + ranges[level, 3] * limits[low, end]
            common = ranges[level, 1] * limits[high, end] + ranges[level, 2] * limits[low, end]
            limits[edge, end] = max(rare, common) if end else min(rare, common)
    return limits
