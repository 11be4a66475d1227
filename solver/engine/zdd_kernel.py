"""The compiled step from a BDD to the ZDD of its minimal solutions (Rauzy, 1993).

Node 0 is the empty family and node 1 holds just the empty set. Like the BDD kernel, the run can
stop at any step and go on later.
"""

from typing import Any

import numpy as np
from numba import njit

from solver.engine.bdd_kernel import DONE, FULL, HIGH, LEVEL, LOW, NEXT, PAUSED, mix
from solver.engine.circuit import Ints

EMPTY, UNIT = 0, 1
_WANTS_LOW, _WANTS_PART_OF_HIGH, _WANTS_HIGH = range(3)


@njit(cache=True, nogil=True)
def edges_needed(nodes: Ints, module_edges: Ints, roots: Ints) -> Ints:
    """The BDD edges under these roots, through modules too, children first."""
    needed = np.zeros(2 * len(nodes), np.bool_)
    for root in roots:
        needed[root] = True
    for edge in range(len(needed) - 1, 1, -1):
        if needed[edge]:
            needed[nodes[edge >> 1, LOW] ^ (edge & 1)] = True
            needed[nodes[edge >> 1, HIGH] ^ (edge & 1)] = True
            needed[max(module_edges[nodes[edge >> 1, LEVEL]], 0)] = True
    edges = np.empty(len(needed), np.int32)
    count = 0
    for edge in range(2, len(needed)):
        edges[count] = edge
        count += needed[edge]
    return edges[:count]


@njit(inline="always")
def _node(nodes: Ints, buckets: Ints, count: int, level: int, low: int, high: int) -> int:
    """The node's number, which is `count` if it is new."""
    if high == EMPTY:
        return low
    bucket = mix(low, high, level) & (len(buckets) - 1)
    node = buckets[bucket]
    while node:
        if nodes[node, LOW] == low and nodes[node, HIGH] == high and nodes[node, LEVEL] == level:
            return int(node)
        node = nodes[node, NEXT]
    nodes[count, LEVEL], nodes[count, LOW], nodes[count, HIGH] = level, low, high
    nodes[count, NEXT] = buckets[bucket]
    buckets[bucket] = count
    return count


@njit(cache=True, nogil=True)
def run(
    bdd: Ints,
    module_edges: Ints,
    edges: Ints,
    families: Ints,
    nodes: Ints,
    buckets: Ints,
    cache: Ints,
    stack: Ints,
    state: Any,
    step_limit: int,
) -> int:
    """Set `families[edge]` for each of `edges`.

    The inner loop is `f` without the supersets of any set of `g`.
    """
    count, counter, depth, f, g, steps = state
    room = len(nodes) - len(stack) - 2
    status = DONE
    while counter < len(edges):
        if steps >= step_limit or count >= room:
            status = FULL if count >= room else PAUSED
            break
        steps += 1
        edge = edges[counter]
        if depth == 0:
            f = families[bdd[edge >> 1, HIGH] ^ (edge & 1)]
            g = families[bdd[edge >> 1, LOW] ^ (edge & 1)]
            module = module_edges[bdd[edge >> 1, LEVEL]]
            if module >= 0 and families[module] == EMPTY:
                f = EMPTY
        level = nodes[f, LEVEL]
        while f > UNIT and nodes[g, LEVEL] < level:
            g = nodes[g, LOW]
        if g == UNIT or f == g:
            result = EMPTY
        elif f <= UNIT or g == EMPTY:
            result = f
        else:
            slot = mix(f, g, 0) & (len(cache) - 1)
            if cache[slot, 0] == f and cache[slot, 1] == g:
                result = cache[slot, 2]
            else:
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = f, g, _WANTS_LOW
                depth += 1
                f, g = nodes[f, LOW], nodes[g, LOW] if nodes[g, LEVEL] == level else g
                continue
        while depth > 0 and stack[depth - 1, 2] == _WANTS_HIGH:
            depth -= 1
            f, g = stack[depth, 0], stack[depth, 1]
            result = _node(nodes, buckets, count, nodes[f, LEVEL], stack[depth, 3], result)
            count += result == count
            slot = mix(f, g, 0) & (len(cache) - 1)
            cache[slot, 0], cache[slot, 1], cache[slot, 2] = f, g, result
        if depth == 0:
            low = families[bdd[edge >> 1, LOW] ^ (edge & 1)]
            families[edge] = _node(nodes, buckets, count, bdd[edge >> 1, LEVEL], low, result)
            count += families[edge] == count
            counter += 1
            continue
        f, g = stack[depth - 1, 0], stack[depth - 1, 1]
        if stack[depth - 1, 2] == _WANTS_PART_OF_HIGH:
            f, g = result, nodes[g, LOW]
            stack[depth - 1, 2] = _WANTS_HIGH
        else:
            both = nodes[f, LEVEL] == nodes[g, LEVEL]
            f, g = nodes[f, HIGH], nodes[g, HIGH] if both else g
            stack[depth - 1, 2] = _WANTS_PART_OF_HIGH if both else _WANTS_HIGH
            stack[depth - 1, 3] = result
    state[0], state[1], state[2], state[3], state[4], state[5] = count, counter, depth, f, g, steps
    return status


@njit(cache=True, nogil=True)
def extract(nodes: Ints, module_families: Ints, root: int) -> tuple[Ints, int]:
    """One family by itself, as rows of (level, low, high, module's root or -1), and its root."""
    number = np.zeros(max(root, UNIT) + 1, np.int32)
    number[root] = 1
    size = 2
    for node in range(root, UNIT, -1):
        if number[node]:
            size += 1
            number[nodes[node, LOW]] = number[nodes[node, HIGH]] = 1
            number[max(module_families[nodes[node, LEVEL]], 0)] = 1
    number[EMPTY], number[UNIT] = EMPTY, UNIT
    rows = np.zeros((size, 4), np.int32)
    size = 2
    for node in range(UNIT + 1, root + 1):
        if number[node]:
            number[node] = size
            module = module_families[nodes[node, LEVEL]]
            rows[size, LEVEL] = nodes[node, LEVEL]
            rows[size, LOW], rows[size, HIGH] = number[nodes[node, LOW]], number[nodes[node, HIGH]]
            rows[size, 3] = number[module] if module >= 0 else -1
            size += 1
    return rows, number[root]
