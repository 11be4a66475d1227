"""The minimal cut sets of a diagram's roots, held as ZDDs."""

import math
from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from solver.budget import Allowance
from solver.engine import family_passes as passes
from solver.engine import zdd_kernel as kernel
from solver.engine.bdd_kernel import BOTTOM, COUNT, DONE, FULL, LEVEL, STEPS, rehash
from solver.engine.circuit import Floats, Ints
from solver.engine.diagram import Diagram

_STEPS_AT_ONCE = 2_000_000
_LARGEST_CACHE = 1 << 23
_MOST_SEARCH_STATES = 8_000_000
# Python will not print an integer of much more than 14,000 bits.
_MOST_COUNT_BITS = 10_000
# After this many sets above one half, the min-cut bound is 1 to the last digit.
_LIKELY_SETS = 60
_HIGHEST_GAUSS_ORDER = 120


class Family:
    """Weights are rows of (probability, frequency) by level; sets are lists of levels."""

    def __init__(self, rows: Ints, root: int, depth: int, allowance: Allowance) -> None:
        self._rows, self._root, self._depth, self._allowance = rows, root, depth, allowance
        self._orders, self._bits = passes.extents(rows)

    @cached_property
    def by_order(self) -> dict[int, int]:
        if self._root == kernel.EMPTY:
            return {}
        lowest, highest = self._orders[self._root].tolist()
        bits = self._bits[self._root]
        cells = int((self._orders[1:, 1] - self._orders[1:, 0] + 1).sum())
        if bits > _MOST_COUNT_BITS or cells > 3 * self._allowance.budget.nodes:
            raise self._allowance.out_of_nodes()
        arguments = self._rows, self._orders, self._root
        if bits < 62:
            counts = passes.count_by_order(*arguments, 0).tolist()
        else:
            # The Chinese remainder theorem builds the counts from their residues.
            counts, product = [0] * (highest - lowest + 1), 1
            for modulus in _coprime_moduli():
                self._allowance.check()
                inverse = pow(product, -1, modulus)
                residues = passes.count_by_order(*arguments, modulus).tolist()
                counts = [
                    count + product * ((residue - count) * inverse % modulus)
                    for count, residue in zip(counts, residues, strict=True)
                ]
                product *= modulus
                if product.bit_length() > bits + 2:
                    break
        return {order: count for order, count in enumerate(counts, lowest) if count}

    def total(self, weights: Floats) -> Floats:
        total: Floats = passes.sums(self._rows, weights)[self._root]
        return total

    def sums_holding(self, weights: Floats) -> Floats:
        return passes.sums_holding(self._rows, self._root, weights)

    def structural(self) -> Floats:
        """By level, Σ 1/order over the sets that hold it, as a weighted sum of Σ t^order."""
        result = np.zeros(self._depth)
        weights = np.zeros((self._depth, 2))
        for point, weight in _quadrature(max(int(self._orders[self._root, 1]), 0)):
            self._allowance.check()
            weights[:, 0] = point
            result += self.sums_holding(weights)[:, 0] * weight
        return result

    def largest(
        self,
        weights: Floats,
        limit: int,
        *,
        by_frequency: bool = False,
        max_order: int | None = None,
        min_value: float = 0.0,
    ) -> list[list[int]]:
        order = self._depth if max_order is None else min(max_order, self._depth)
        if self._orders[self._root, 0] > order:
            return []
        levels, complete = passes.largest(
            self._rows,
            self._orders,
            self._root,
            weights,
            by_frequency,
            limit,
            order,
            min_value * (1 - 1e-12),
            _MOST_SEARCH_STATES,
        )
        if not complete:
            raise self._allowance.out_of_nodes()
        found: list[list[int]] = [[]]
        for level in levels.tolist():
            if level < 0:
                found.append([])
            else:
                found[-1].append(level)
        return found[:-1]

    def min_cut_bound(self, weights: Floats) -> float:
        """1 - Π(1 - p) over the sets, from log(1 - p) = -Σ p^k / k."""
        total = float(self.total(weights)[0])
        if math.isnan(total) or total > 40:
            return total if math.isnan(total) else 1.0
        likely: list[float] = []
        if total > 0.5:
            sets = self.largest(weights, _LIKELY_SETS, min_value=0.5)
            likely = [float(weights[levels, 0].prod()) for levels in sets]
            if len(likely) == _LIKELY_SETS or 1.0 in likely:
                return 1.0
        log_none = sum(math.log1p(-p) for p in likely)
        for power in range(1, 64):
            term = float(self.total(weights**power)[0]) - sum(p**power for p in likely)
            log_none -= term / power
            if term <= -1e-15 * log_none:
                break
        return -math.expm1(log_none) + 0.0


def minimal_families(diagram: Diagram, roots: list[int], allowance: Allowance) -> Iterator[Family]:
    edges = np.array([diagram.edges[root] for root in roots], np.int32)
    needed = kernel.edges_needed(diagram.nodes, diagram.module_edges, edges)
    families = np.zeros(2 * len(diagram.nodes), np.int32)
    families[0] = kernel.UNIT
    depth = len(diagram.variables)
    stack = np.empty((depth + 2, 4), np.int32)
    state = np.zeros(6, np.int64)
    state[COUNT] = 2
    nodes, memo = np.zeros((2, 4), np.int32), np.zeros((0, 4), np.int32)
    nodes[:, LEVEL] = BOTTOM
    status = FULL
    while status != DONE:
        allowance.check()
        if status == FULL:
            if len(nodes) >= allowance.budget.nodes:
                raise allowance.out_of_nodes()
            size = 2 << max(len(nodes) - 1, len(needed), 2 * len(stack), 256).bit_length()
            old_nodes, old_memo = nodes, memo
            nodes = np.empty((min(size, allowance.budget.nodes), 4), np.int32)
            nodes[: state[COUNT]] = old_nodes[: state[COUNT]]
            buckets = np.zeros(size, np.int32)
            memo = np.zeros((min(size, _LARGEST_CACHE), 4), np.int32)
            rehash(nodes, state[COUNT], buckets, old_memo, memo)
            del old_nodes, old_memo
        status = kernel.run(
            diagram.nodes,
            diagram.module_edges,
            needed,
            families,
            nodes,
            buckets,
            memo,
            stack,
            state,
            state[STEPS] + _STEPS_AT_ONCE,
        )
    del buckets, memo
    modules = np.where(diagram.module_edges < 0, -1, families[diagram.module_edges])
    for edge in edges:
        rows, root = kernel.extract(nodes, modules.astype(np.int32), int(families[edge]))
        yield Family(rows, int(root), depth, allowance)


def _coprime_moduli() -> Iterator[int]:
    """Small enough that the product of two residues fits 63 bits."""
    product = 1
    for modulus in range(2**31 - 1, 1, -2):
        if math.gcd(modulus, product) == 1:
            product *= modulus
            yield modulus


@cache
def _quadrature(highest: int) -> list[tuple[float, float]]:
    """Points t and weights w with Σ w·t^k = 1/k for every k up to `highest`, to rounding."""
    if highest <= _HIGHEST_GAUSS_ORDER:
        x, weights = np.polynomial.legendre.leggauss(highest // 2 + 1)
        return list(zip(((1 + x) / 2).tolist(), (weights / (1 + x)).tolist(), strict=True))
    # 1/k is also the integral of exp(-k·u). In s, the trapezoid rule needs log(k) points for it.
    step = 0.2
    s = np.arange(-3.6, math.log(40 * highest), step)
    u = np.exp(s - np.exp(-s)) / highest
    return list(zip(np.exp(-u).tolist(), (step * u * (1 + np.exp(-s))).tolist(), strict=True))
