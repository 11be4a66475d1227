"""Builds one circuit's BDD under one variable order, a slice of work at a time."""

from dataclasses import dataclass

import numpy as np

from solver.engine import bdd_kernel as kernel
from solver.engine.bdd_kernel import BOTTOM, COUNT, COUNTER, HIGH, LEVEL, LOW, STEPS
from solver.engine.circuit import Circuit, Ints
from solver.engine.program import write_program

_FIRST_TIDY = 1 << 21
_LARGEST_CACHE = 1 << 22
NO_CACHE = np.zeros((0, 4), np.int32)


@dataclass
class Bdd:
    """Rows of (level, low, high), the output edges, and the level of each circuit variable."""

    nodes: Ints
    outputs: Ints
    levels: Ints


def start_tables(levels: Ints, register_count: int, room: int) -> tuple[Ints, Ints]:
    """A node table and registers that hold the constant and the variables."""
    first = len(levels) + 1
    nodes = np.empty((room, 4), np.int32)
    nodes[0] = BOTTOM, 0, 0, 0
    # Low edges are never negated, so a variable is the negation of (true if low, else false).
    nodes[1:first, LEVEL], nodes[1:first, LOW], nodes[1:first, HIGH] = levels, 0, 1
    registers = np.zeros(register_count, np.int32)
    registers[1:first] = 2 * np.arange(1, first) + 1
    return nodes, registers


class Builder:
    def __init__(self, circuit: Circuit, levels: Ints, most_nodes: int) -> None:
        self.levels = levels
        self._program, self._outputs, self._last_read = write_program(*circuit.arrays, levels)
        first = circuit.width + 1
        self._stack = np.empty((first, 6), np.int32)
        room = 4 << max(first, len(self._program), 256).bit_length()
        room = min(room, max(most_nodes, 2 * first + 2))
        self._nodes, self._registers = start_tables(levels, len(self._last_read), room)
        self._state = np.zeros(6, np.int64)
        self._state[COUNT] = first
        self._tidy_at = _FIRST_TIDY
        self._index(NO_CACHE)

    @property
    def steps(self) -> int:
        return int(self._state[STEPS])

    @property
    def capacity(self) -> int:
        return len(self._nodes)

    @property
    def standing(self) -> tuple[int, int]:
        """Lower is better: the ANDs still to do, then the work so far."""
        return len(self._program) - int(self._state[COUNTER]), self.steps

    @property
    def done(self) -> bool:
        return int(self._state[COUNTER]) == len(self._program)

    def advance(self, steps: int, most_nodes: int) -> bool:
        """Work for up to `steps`. False if that takes room for more than `most_nodes`."""
        step_limit = self.steps + steps
        while True:
            status = kernel.run(
                self._program,
                self._registers,
                self._nodes,
                self._buckets,
                self._cache,
                self._stack,
                self._state,
                step_limit,
                self._tidy_at,
            )
            if status == kernel.UNTIDY:
                self._collect_garbage()
            elif status != kernel.FULL:
                return True
            elif self.capacity < most_nodes:
                self._grow(min(most_nodes, self.capacity * (4 if self.capacity < 1 << 22 else 2)))
            else:
                return False

    def finish(self) -> Bdd:
        outputs = self._registers[self._outputs >> 1] ^ (self._outputs & 1)
        count = kernel.compact(self._nodes, self._state[COUNT], outputs)
        return Bdd(self._nodes[:count, :3].copy(), outputs, self.levels)

    def _grow(self, capacity: int) -> None:
        count = self._state[COUNT]
        nodes = np.empty((capacity, 4), np.int32)
        nodes[:count] = self._nodes[:count]
        self._nodes = nodes
        self._index(self._cache)

    def _collect_garbage(self) -> None:
        live = self._last_read >= self._state[COUNTER]
        edges = self._registers[live]
        count = self._state[COUNT] = kernel.compact(self._nodes, self._state[COUNT], edges)
        self._registers[live] = edges
        self._tidy_at = max(_FIRST_TIDY, 3 * count)
        self._index(NO_CACHE)

    def _index(self, old_cache: Ints) -> None:
        size = 1 << (self.capacity - 1).bit_length()
        self._buckets = np.zeros(size, np.int32)
        self._cache = np.zeros((min(size // 2, _LARGEST_CACHE), 4), np.int32)
        kernel.rehash(self._nodes, self._state[COUNT], self._buckets, old_cache, self._cache)
