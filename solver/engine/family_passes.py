"""Compiled passes over a family of cut sets. None of them goes through the sets one by one.

A set's value is a dual number: the product of its probabilities, and the frequency, which is the
sum over its initiators of that one's frequency times the others' probabilities.
"""

import heapq
from typing import Any

import numpy as np
from numba import njit

from solver.engine.bdd_kernel import HIGH, LEVEL, LOW
from solver.engine.circuit import Floats, Ints
from solver.engine.zdd_kernel import EMPTY, UNIT

MODULE = 3
_NO_ORDER = 1 << 29


@njit(cache=True, nogil=True)
def extents(rows: Ints) -> tuple[Ints, Floats]:
    """By node: the lowest and highest order of its sets, and log2 of how many there are."""
    orders = np.zeros((len(rows), 2), np.int32)
    orders[EMPTY, 0], orders[EMPTY, 1] = _NO_ORDER, -1
    bits = np.zeros(len(rows))
    bits[EMPTY] = -np.inf
    for node in range(UNIT + 1, len(rows)):
        low, high, module = rows[node, LOW], rows[node, HIGH], rows[node, MODULE]
        least, most = (1, 1) if module < 0 else (orders[module, 0], orders[module, 1])
        orders[node, 0] = min(orders[low, 0], orders[high, 0] + least)
        orders[node, 1] = max(orders[low, 1], orders[high, 1] + most)
        bits[node] = np.logaddexp2(bits[low], bits[high] + (0.0 if module < 0 else bits[module]))
    return orders, bits


@njit(cache=True, nogil=True)
def count_by_order(rows: Ints, orders: Ints, root: int, modulus: int) -> Any:
    """The number of sets of each order from the lowest up, modulo `modulus` unless it is 0."""
    start = np.zeros(len(rows) + 1, np.int64)
    for node in range(UNIT, len(rows)):
        start[node + 1] = start[node] + orders[node, 1] - orders[node, 0] + 1
    counts = np.zeros(start[-1], np.int64)
    counts[start[UNIT]] = 1
    for node in range(UNIT + 1, len(rows)):
        low, high, module = rows[node, LOW], rows[node, HIGH], rows[node, MODULE]
        base = start[node] - orders[node, 0]
        for index in range(start[low + 1] - start[low]):
            counts[base + orders[low, 0] + index] = counts[start[low] + index]
        factor, shift = (UNIT, 1) if module < 0 else (module, orders[module, 0])
        for outer in range(start[factor + 1] - start[factor]):
            times = counts[start[factor] + outer]
            for index in range(start[high + 1] - start[high]):
                cell = base + shift + outer + orders[high, 0] + index
                counts[cell] += times * counts[start[high] + index]
                if modulus:
                    counts[cell] %= modulus
    return counts[start[root] : start[root + 1]].copy()


@njit(inline="always")
def _weight(rows: Ints, node: int, weights: Floats, by_node: Floats) -> tuple[float, float]:
    module = rows[node, MODULE]
    if module >= 0:
        return by_node[module, 0], by_node[module, 1]
    return weights[rows[node, LEVEL], 0], weights[rows[node, LEVEL], 1]


@njit(cache=True, nogil=True)
def sums(rows: Ints, weights: Floats) -> Floats:
    """By node, the summed value of its sets."""
    total = np.zeros((len(rows), 2))
    total[UNIT, 0] = 1.0
    for node in range(UNIT + 1, len(rows)):
        low, high = rows[node, LOW], rows[node, HIGH]
        p, f = _weight(rows, node, weights, total)
        total[node, 0] = total[low, 0] + p * total[high, 0]
        total[node, 1] = total[low, 1] + p * total[high, 1] + f * total[high, 0]
    return total


@njit(cache=True, nogil=True)
def sums_holding(rows: Ints, root: int, weights: Floats) -> Floats:
    """By level, the summed value of the sets that hold that variable."""
    total = sums(rows, weights)
    above = np.zeros((len(rows), 2))
    above[root, 0] = 1.0
    held = np.zeros(weights.shape)
    for node in range(root, UNIT, -1):
        low, high, module = rows[node, LOW], rows[node, HIGH], rows[node, MODULE]
        p, f = _weight(rows, node, weights, total)
        up_p, up_f = above[node, 0], above[node, 1]
        above[low, 0] += up_p
        above[low, 1] += up_f
        above[high, 0] += up_p * p
        above[high, 1] += up_p * f + up_f * p
        rest_p, rest_f = up_p * total[high, 0], up_p * total[high, 1] + up_f * total[high, 0]
        if module >= 0:
            above[module, 0] += rest_p
            above[module, 1] += rest_f
        else:
            held[rows[node, LEVEL], 0] += rest_p * p
            held[rows[node, LEVEL], 1] += rest_p * f + rest_f * p
    return held


@njit(cache=True, nogil=True)
def largest(
    rows: Ints,
    orders: Ints,
    root: int,
    weights: Floats,
    by_frequency: bool,
    limit: int,
    max_order: int,
    min_value: float,
    most_states: int,
) -> tuple[Ints, bool]:
    """The levels of the largest sets, each set ended by -1; and False if the search gave up.

    Takes the most promising open choice, follows its best branch to a whole set, and files the
    branches not taken under an upper bound of what they can give.
    """
    best = np.zeros((len(rows), 2))
    best[UNIT, 0] = 1.0
    for node in range(UNIT + 1, len(rows)):
        low, high = rows[node, LOW], rows[node, HIGH]
        p, f = _weight(rows, node, weights, best)
        best[node, 0] = max(best[low, 0], p * best[high, 0])
        best[node, 1] = max(best[low, 1], p * best[high, 1] + f * best[high, 0])
    # Linked lists. `later`: (node to go on with after a module, rest, least order, best value).
    later = [(UNIT, 0, 0, 1.0, 0.0)]
    chosen = [(-1, 0)]
    # (-bound, node, later, chosen, order so far, value so far)
    choices = [(-np.inf, root, 0, 0, 0, 1.0, 0.0)]
    whole = [(0.0, 0)][:0]
    found = [0][:0]
    while limit and (choices or whole):
        if whole and (not choices or whole[0][0] <= choices[0][0] * (1 - 1e-13)):
            cell = heapq.heappop(whole)[1]
            while cell:
                found.append(chosen[cell][0])
                cell = chosen[cell][1]
            found.append(-1)
            limit -= 1
            continue
        if len(choices) + len(chosen) > most_states:
            return np.array(found, np.int32), False
        bound, node, rest, cell, order, p, f = heapq.heappop(choices)
        while node != UNIT or rest:
            if node == UNIT:
                node, rest = later[rest][0], later[rest][1]
                continue
            low, high, module = int(rows[node, LOW]), int(rows[node, HIGH]), int(rows[node, MODULE])
            level = int(rows[node, LEVEL])
            options = [(bound, low, rest, cell, order, p, f)]
            if module < 0:
                chosen.append((level, cell))
                with_p, with_f = (
                    p * weights[level, 0],
                    p * weights[level, 1] + f * weights[level, 0],
                )
                options.append((bound, high, rest, len(chosen) - 1, order + 1, with_p, with_f))
            else:
                _node, _rest, least, rest_p, rest_f = later[rest]
                then_p, then_f = best[high, 0], best[high, 1]
                then_f = then_p * rest_f + then_f * rest_p
                later.append((high, rest, least + orders[high, 0], then_p * rest_p, then_f))
                options.append((bound, module, len(later) - 1, cell, order, p, f))
            taken = (1.0, EMPTY, 0, 0, 0, 0.0, 0.0)
            for _bound, node, rest, cell, order, p, f in options:
                _node, _rest, least, rest_p, rest_f = later[rest]
                value = p * best[node, 0] * rest_p
                if by_frequency:
                    value = (f * rest_p + p * rest_f) * best[node, 0] + p * rest_p * best[node, 1]
                if order + orders[node, 0] + least > max_order or value < min_value:
                    continue
                option = (-value, node, rest, cell, order, p, f)
                if option[0] < taken[0]:
                    taken, option = option, taken
                if option[1] != EMPTY:
                    heapq.heappush(choices, option)
            bound, node, rest, cell, order, p, f = taken
            if node == EMPTY:
                break
        if node == UNIT:
            heapq.heappush(whole, (-(f if by_frequency else p), cell))
    return np.array(found, np.int32), True
