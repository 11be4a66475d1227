"""Variable orders to try. Each depends only on the shape of the circuit."""

from collections.abc import Iterator

import numpy as np
from numba import njit

from solver.engine.circuit import Circuit, Floats, Ints
from solver.graph import SELECT_FIRST, SELECT_LAST


def candidate_orders(circuit: Circuit) -> Iterator[Ints]:
    """For each order, the level of each variable. The more promising come first."""
    kinds, starts, inputs, outputs = circuit.arrays
    size = _tree_sizes(starts, inputs)[inputs >> 1]
    position = np.arange(len(inputs), dtype=np.float64)
    for key in (-size, size, position, -position):
        for roots in (outputs, outputs[::-1].copy())[: len(outputs)]:
            yield _depth_first(kinds, starts, inputs, roots, circuit.width, key)


@njit(cache=True, nogil=True)
def _tree_sizes(starts: Ints, inputs: Ints) -> Floats:
    """How many leaves each node would have if nothing were shared."""
    size = np.ones(len(starts) - 1)
    for node in range(len(size)):
        total = 0.0
        for index in range(starts[node], starts[node + 1]):
            total += size[inputs[index] >> 1]
        size[node] = min(max(total, 1.0), 1e300)
    return size


@njit(cache=True, nogil=True)
def _depth_first(
    kinds: Ints, starts: Ints, inputs: Ints, roots: Ints, width: int, key: Floats
) -> Ints:
    """Number the variables as they are met, taking each gate's inputs by ascending `key`."""
    levels = np.full(width, -1, np.int32)
    seen = np.zeros(len(kinds), np.bool_)
    pending = [node for node in range(width, 0, -1)]
    for index in range(len(roots) - 1, -1, -1):
        pending.append(roots[index] >> 1)
    for node in range(len(kinds)):
        if kinds[node] == SELECT_FIRST:
            pending.append(node)
    level = 0
    while pending:
        node = pending.pop()
        if node == 0 or seen[node] or kinds[node] == SELECT_LAST:
            continue
        seen[node] = True
        if node <= width:
            levels[node - 1] = level
            level += 1
            continue
        first = starts[node]
        ranked = np.argsort(key[first : starts[node + 1]], kind="mergesort")
        for index in range(len(ranked) - 1, -1, -1):
            pending.append(inputs[first + ranked[index]] >> 1)
    return levels
