"""Variable orders to try. Each depends only on the shape of the circuit."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import njit

from solver.engine.circuit import Circuit, Floats, Ints
from solver.graph import SELECT_FIRST, SELECT_LAST

# Which input of a gate a depth-first walk takes next.
_MOST_PLACED_THEN_LARGEST, _MOST_PLACED_THEN_SMALLEST, _FEWEST_NEW, _FIRST, _LAST = range(5)
# The orders that look at sets of variables are quadratic, so huge circuits do without.
_MOST_SUPPORT_WORDS = 20_000_000
_MOST_WEIGHING_WORK = 100_000_000
_WIDEST_RANKED_GATE = 200
_FORCE_ROUNDS = 60


def candidate_orders(circuit: Circuit) -> Iterator[Ints]:
    """For each order, the level of each variable. The more promising come first."""
    kinds, starts, inputs, outputs = circuit.arrays
    width = circuit.width
    words = width // 64 + 1 if len(kinds) * width // 64 < _MOST_SUPPORT_WORDS else 0
    supports = _supports(starts, inputs, width, words)

    def walk(rule: int, roots: Ints = outputs) -> Ints:
        return _depth_first(kinds, starts, inputs, roots, width, supports, rule)

    first = walk(_MOST_PLACED_THEN_LARGEST)
    yield first
    yield walk(_MOST_PLACED_THEN_SMALLEST)
    if len(outputs) > 1:
        for rule in (_MOST_PLACED_THEN_LARGEST, _FEWEST_NEW):
            yield walk(rule, outputs[::-1].copy())
    yield _force(circuit, first)
    if width * len(inputs) < _MOST_WEIGHING_WORK:
        yield _by_weight(starts, inputs, outputs, width)
    for rule in (_FEWEST_NEW, _LAST if words else _FIRST):
        yield walk(rule)


@njit(cache=True, nogil=True)
def _supports(starts: Ints, inputs: Ints, width: int, words: int) -> Any:
    """By node, the variables under it as a bit set."""
    supports = np.zeros((len(starts) - 1, words), np.int64)
    for node in range(1, len(supports) if words else 0):
        if node <= width:
            supports[node, node >> 6] = 1 << (node & 63)
        for index in range(starts[node], starts[node + 1]):
            for word in range(words):
                supports[node, word] |= supports[inputs[index] >> 1, word]
    return supports


@njit(inline="always")
def _bit_count(word: int) -> int:
    word = (word & 0x5555555555555555) + ((word >> 1) & 0x5555555555555555)
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    word = (word & 0x0F0F0F0F0F0F0F0F) + ((word >> 4) & 0x0F0F0F0F0F0F0F0F)
    return (word * 0x0101010101010101) >> 56


@njit(cache=True, nogil=True)
def _depth_first(
    kinds: Ints, starts: Ints, inputs: Ints, roots: Ints, width: int, supports: Any, rule: int
) -> Ints:
    """Number the variables as a walk from the roots meets them."""
    levels = np.full(width, -1, np.int32)
    placed = np.zeros(supports.shape[1], np.int64)
    seen = np.zeros(len(kinds), np.bool_)
    seen[0] = True
    # Each gate's inputs are swapped to the front of its row as they are taken.
    inputs, taken = inputs.copy(), starts.copy()
    pending = [0]
    for node in range(width, 0, -1):
        pending.append(node)
    for index in range(len(roots) - 1, -1, -1):
        pending.append(roots[index] >> 1)
    for node in range(len(kinds)):
        if kinds[node] == SELECT_FIRST:
            pending.append(node)
    level = 0
    while pending:
        node = pending.pop()
        if node <= width and not seen[node]:
            seen[node] = True
            levels[node - 1] = level
            level += 1
            if len(placed):
                placed[node >> 6] |= 1 << (node & 63)
        first, end = taken[node], starts[node + 1]
        if first == end or kinds[node] == SELECT_LAST:
            continue
        best, best_score = end - 1 if rule == _LAST else first, np.inf
        if rule < _FIRST and end - first <= _WIDEST_RANKED_GATE:
            for index in range(first, end):
                size = new = 0
                for word in range(len(placed)):
                    size += _bit_count(supports[inputs[index] >> 1, word])
                    new += _bit_count(supports[inputs[index] >> 1, word] & ~placed[word])
                tie_break = 1e-12 * (-size if rule == _MOST_PLACED_THEN_LARGEST else size)
                score = new if rule == _FEWEST_NEW else new / max(size, 1) + tie_break
                if score < best_score:
                    best, best_score = index, score
        chosen = inputs[best]
        if rule == _LAST:
            chosen = inputs[end - 1 - (first - starts[node])]
        else:
            for index in range(best, first, -1):
                inputs[index] = inputs[index - 1]
        taken[node] += 1
        pending.append(node)
        pending.append(chosen >> 1)
    return levels


@njit(cache=True, nogil=True)
def _by_weight(starts: Ints, inputs: Ints, outputs: Ints, width: int) -> Ints:
    """Minato's rule: pour weight down from the roots, take the heaviest variable, and repeat."""
    size = len(starts) - 1
    levels = np.full(width, -1, np.int32)
    open_inputs = np.zeros(size, np.int32)
    for level in range(width):
        weight = np.zeros(size)
        for node in range(1, size):
            open_inputs[node] = node <= width and levels[node - 1] < 0
            for index in range(starts[node], starts[node + 1]):
                open_inputs[node] += open_inputs[inputs[index] >> 1] > 0
        for output in outputs:
            weight[output >> 1] = 1.0
        for node in range(size - 1, width, -1):
            for index in range(starts[node], starts[node + 1]):
                weight[inputs[index] >> 1] += weight[node] / max(open_inputs[node], 1)
        heaviest = 0
        weight[0] = -1.0
        for node in range(1, width + 1):
            if open_inputs[node] and weight[node] > weight[heaviest]:
                heaviest = node
        levels[heaviest - 1] = level
    return levels


def _force(circuit: Circuit, levels: Ints) -> Ints:
    """FORCE (Aloul, Markov and Sakallah): pull each node toward the gates that it is part of."""
    kinds, starts, inputs, _outputs = circuit.arrays
    size, first_gate = len(kinds), circuit.width + 1
    places = [0.0, *levels.tolist()]
    for literals in circuit.inputs:
        places.append(sum([places[literal >> 1] for literal in literals]) / len(literals))
    position: Floats = np.array(places)
    own = np.arange(first_gate, size)
    gates = np.concatenate([np.repeat(np.arange(size), np.diff(starts)), own])
    members = np.concatenate([inputs >> 1, own])
    per_gate, per_member = (np.maximum(np.bincount(x, minlength=size), 1) for x in (gates, members))
    for _round in range(_FORCE_ROUNDS):
        centres = np.bincount(gates, position[members], size) / per_gate
        pulled = np.bincount(members, centres[gates], size) / per_member
        position[np.argsort(pulled, kind="stable")] = np.arange(size)
    return np.argsort(np.argsort(position[1:first_gate])).astype(np.int32)
