"""Turns a circuit into a list of two-input ANDs, arranged to suit a variable order."""

from typing import Any

import numpy as np
from numba import njit

from solver.engine.circuit import Ints
from solver.graph import AND, FALSE, TRUE


@njit(cache=True, nogil=True)
def _emit(program: Any, first_result: int, left: int, right: int) -> int:
    """Add `left` AND `right`, and return the literal of the register that will hold it."""
    if left == TRUE or right == FALSE:
        return right
    if right == TRUE or left == FALSE:
        return left
    program.append(left)
    program.append(right)
    return 2 * first_result + len(program) - 2


@njit(cache=True, nogil=True)
def write_program(
    kinds: Ints, starts: Ints, inputs: Ints, outputs: Ints, levels: Ints
) -> tuple[Ints, Ints, Ints]:
    """The program, the outputs' registers, and for each register the last row that reads it.

    A gate takes its inputs from the bottom of the order up, so that each AND mostly puts new
    nodes on top of what is there.
    """
    first = len(levels) + 1
    program = [0][:0]
    register = np.arange(len(kinds)) * 2
    top = np.zeros(len(kinds), np.int64)
    for variable in range(1, first):
        top[variable] = levels[variable - 1]
    for gate in range(first, len(kinds)):
        literals = inputs[starts[gate] : starts[gate + 1]]
        size, kind = len(literals), kinds[gate]
        keys = [-(top[literals[index] >> 1] * size + index) for index in range(size)]
        keys.sort()
        top[gate] = -keys[-1] // size
        needed = size if kind == AND else kind if kind > 0 else 2
        # at_least[j]: j or more of the inputs taken so far hold.
        at_least = [FALSE] * (needed + 1)
        at_least[0] = TRUE
        for taken in range(1, size + 1):
            literal = literals[-keys[taken - 1] % size]
            value = register[literal >> 1] ^ (literal & 1)
            fewest = 1 if kind < 0 else max(1, needed - (size - taken))
            for j in range(min(taken, needed), fewest - 1, -1):
                with_it = _emit(program, first, value, at_least[j - 1])
                at_least[j] = _emit(program, first, with_it ^ 1, at_least[j] ^ 1) ^ 1
        if kind < 0:
            register[gate] = _emit(program, first, at_least[1], at_least[2] ^ 1)
        else:
            register[gate] = at_least[needed]
    rows = np.empty((len(program) // 2, 2), np.int32)
    last_read = np.full(first + len(rows), -1, np.int32)
    for index, literal in enumerate(program):
        rows[index >> 1, index & 1] = literal
        last_read[literal >> 1] = index >> 1
    results = outputs.copy()
    for index, literal in enumerate(outputs):
        results[index] = register[literal >> 1] ^ (literal & 1)
        last_read[results[index] >> 1] = len(rows)
    return rows, results, last_read
