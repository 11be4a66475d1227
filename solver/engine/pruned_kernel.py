"""The compiled AND for models past the budget: it drops what is too improbable to matter.

It works level by level, so it knows the whole probability of reaching each pair of nodes. A pair
that can change the result by less than a threshold is not expanded. It becomes false for a lower
bound, or the rarer of its two functions for an upper bound.
"""

import numpy as np
from numba import njit

from solver.engine.bdd_kernel import HIGH, LEVEL, LOW, NEXT, mix
from solver.engine.circuit import Floats, Ints
from solver.graph import FALSE

# Columns of a pair. A child is a pair's number, or else ~edge; so is the answer, once known.
_F, _G, _CHAIN, _SAME_LEVEL, _LOW_CHILD, _HIGH_CHILD = range(6)
_ANSWER = _CHAIN
PAIR_COLUMNS = 6
OUT_OF_ROOM = -1


@njit(inline="always")
def _settled(f: int, g: int) -> int:
    """f AND g for f <= g if that is trivial, or else -1."""
    if f == 0 or f == g:
        return g
    return 1 if f == 1 or f == g ^ 1 else -1


@njit(inline="always")
def _rarer(f: int, g: int, by_edge: Floats) -> bool:
    return bool(by_edge[f] * by_edge[g ^ 1] < by_edge[g] * by_edge[f ^ 1])


@njit(cache=True, nogil=True)
def pruned_and(
    f: int,
    g: int,
    upward: bool,
    threshold: float,
    chances: Floats,
    nodes: Ints,
    count: int,
    buckets: Ints,
    by_edge: Floats,
    pairs: Ints,
    reach: Floats,
) -> tuple[int, int, int]:
    """The edge or OUT_OF_ROOM, the new node count, and the pairs visited."""
    f, g = min(f, g), max(f, g)
    if _settled(f, g) >= 0:
        return _settled(f, g), count, 0
    top = min(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])
    depth = len(chances) // 2
    waiting = np.zeros(depth, np.int32)
    sizes = np.zeros(depth, np.int32)
    pairs[1, _F], pairs[1, _G], pairs[1, _SAME_LEVEL], reach[1] = f, g, 0, 1.0
    waiting[top] = sizes[top] = 1
    used = 2
    order = np.empty(len(pairs), np.int32)
    visited = 0
    for level in range(top, depth):
        if not sizes[level]:
            continue
        # Equal pairs all wait at one level, so a small table merges them.
        mask = 1
        while mask < 2 * sizes[level]:
            mask = 2 * mask + 1
        table = np.zeros(mask + 1, np.int32)
        first = visited
        pair = waiting[level]
        while pair:
            f, g = pairs[pair, _F], pairs[pair, _G]
            slot = mix(f, g, 0) & mask
            while table[slot] and (pairs[table[slot], _F] != f or pairs[table[slot], _G] != g):
                slot = (slot + 1) & mask
            if table[slot]:
                reach[table[slot]] += reach[pair]
                pairs[pair, _ANSWER] = table[slot]
            else:
                table[slot] = order[visited] = pair
                visited += 1
            pair = pairs[pair, _SAME_LEVEL]
        if used + 2 * (visited - first) > len(pairs) or count + visited > len(nodes):
            return OUT_OF_ROOM, count, visited
        for index in range(first, visited):
            pair = order[index]
            f, g = pairs[pair, _F], pairs[pair, _G]
            stand_in, doubt = FALSE, min(by_edge[f], by_edge[g])
            if upward:
                stand_in, other = (f, g) if _rarer(f, g, by_edge) else (g, f)
                doubt = min(by_edge[stand_in], by_edge[other ^ 1])
            if reach[pair] * doubt < threshold:
                pairs[pair, _LOW_CHILD] = pairs[pair, _HIGH_CHILD] = ~stand_in
                continue
            for side in range(2):
                a = nodes[f >> 1, LOW + side] ^ (f & 1) if nodes[f >> 1, LEVEL] == level else f
                b = nodes[g >> 1, LOW + side] ^ (g & 1) if nodes[g >> 1, LEVEL] == level else g
                a, b = min(a, b), max(a, b)
                if _settled(a, b) >= 0:
                    pairs[pair, _LOW_CHILD + side] = ~_settled(a, b)
                    continue
                below = min(nodes[a >> 1, LEVEL], nodes[b >> 1, LEVEL])
                pairs[used, _F], pairs[used, _G], pairs[used, _SAME_LEVEL] = a, b, waiting[below]
                reach[used] = reach[pair] * chances[2 * level + 1 - side]
                waiting[below] = pairs[pair, _LOW_CHILD + side] = used
                sizes[below] += 1
                used += 1
    for index in range(visited - 1, -1, -1):
        pair = order[index]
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
    return ~pairs[1, _ANSWER], count, visited
