"""The compiled core: runs a program of ANDs on a BDD with complement edges.

An edge is twice a node's number, plus one if negated. Node 0 is true. A node's low edge is never
negated, and its children have lower numbers. The run can stop at any step and go on later.

Numba's cache notices changes to a function's own file only. The other kernels compile in `mix` and
the constants here, so whoever changes those must change the files that import them too.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

from solver.engine.circuit import Ints

LEVEL, LOW, HIGH, NEXT = range(4)
# The slots of the `state` array.
COUNT, COUNTER, DEPTH, LEFT, RIGHT, STEPS = range(6)
DONE, PAUSED, FULL, UNTIDY = range(4)
BOTTOM = 2**31 - 1


def _prefetch_definition(_typing: Any, table: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        pointer = builder.bitcast(builder.gep(array.data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, word(0), word(3), word(1)])

    return types.void(table, types.int64), generate


_prefetch: Any = intrinsic(_prefetch_definition)


@njit(inline="always")
def mix(a: int, b: int, c: int) -> int:
    return (a * 0x1E3779B97F4A7C15 + b * 0x42B2AE3D27D4EB4F + c * 0x165667B19E3779F9) >> 32


@njit(cache=True, nogil=True)
def run(
    program: Ints,
    registers: Ints,
    nodes: Ints,
    buckets: Ints,
    cache: Ints,
    stack: Ints,
    state: Any,
    step_limit: int,
    tidy_at: int,
) -> int:
    """Row n of `program` names two registers, as literals; their AND goes to the next free one."""
    count, counter, depth, f, g, steps = state
    first_result = len(registers) - len(program)
    bucket_mask, cache_mask = len(buckets) - 1, len(cache) - 1
    room = len(nodes) - len(stack) - 1
    status = DONE
    while counter < len(program):
        if depth == 0:
            if count >= tidy_at:
                status = UNTIDY
                break
            f = registers[program[counter, 0] >> 1] ^ (program[counter, 0] & 1)
            g = registers[program[counter, 1] >> 1] ^ (program[counter, 1] & 1)
        if f > g:
            f, g = g, f
        if f == 0 or f == g:
            result = g
        elif f == 1 or f == g ^ 1:
            result = 1
        else:
            slot = mix(f, g, 0) & cache_mask
            if cache[slot, 0] == f and cache[slot, 1] == g:
                result = cache[slot, 2]
            else:
                if steps >= step_limit or count >= room:
                    status = FULL if count >= room else PAUSED
                    break
                steps += 1
                level = min(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = f, g, level
                f1, g1 = f, g
                if nodes[f >> 1, LEVEL] == level:
                    f, f1 = nodes[f >> 1, LOW] ^ (f & 1), nodes[f >> 1, HIGH] ^ (f & 1)
                if nodes[g >> 1, LEVEL] == level:
                    g, g1 = nodes[g >> 1, LOW] ^ (g & 1), nodes[g >> 1, HIGH] ^ (g & 1)
                _prefetch(nodes, 4 * (f >> 1))
                _prefetch(nodes, 4 * (g >> 1))
                _prefetch(nodes, 4 * (f1 >> 1))
                _prefetch(nodes, 4 * (g1 >> 1))
                _prefetch(cache, 4 * (mix(min(f1, g1), max(f1, g1), 0) & cache_mask))
                stack[depth, 3], stack[depth, 4], stack[depth, 5] = f1, g1, -1
                depth += 1
                continue
        while depth > 0 and stack[depth - 1, 5] >= 0:
            depth -= 1
            low, level = stack[depth, 5], stack[depth, 2]
            if low != result:
                negated = low & 1
                low, high = low ^ negated, result ^ negated
                bucket = mix(low, high, level) & bucket_mask
                # A node whose child is the newest node cannot exist yet.
                node = 0 if max(low, high) >> 1 == count - 1 else buckets[bucket]
                while node and not (
                    nodes[node, LOW] == low
                    and nodes[node, HIGH] == high
                    and nodes[node, LEVEL] == level
                ):
                    node = nodes[node, NEXT]
                if not node:
                    node = count
                    count += 1
                    nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH] = level, low, high
                    nodes[node, NEXT] = buckets[bucket]
                    buckets[bucket] = node
                result = 2 * node + negated
            f, g = stack[depth, 0], stack[depth, 1]
            slot = mix(f, g, 0) & cache_mask
            cache[slot, 0], cache[slot, 1], cache[slot, 2] = f, g, result
        if depth > 0:
            stack[depth - 1, 5] = result
            f, g = stack[depth - 1, 3], stack[depth - 1, 4]
        else:
            registers[first_result + counter] = result
            counter += 1
    state[COUNT], state[COUNTER], state[DEPTH] = count, counter, depth
    state[LEFT], state[RIGHT], state[STEPS] = f, g, steps
    return status


@njit(cache=True, nogil=True)
def rehash(nodes: Ints, count: int, buckets: Ints, old_cache: Ints, cache: Ints) -> None:
    """Enter the nodes into empty `buckets`, and the old cache's entries into the new one."""
    mask = len(buckets) - 1
    for node in range(1, count):
        bucket = mix(nodes[node, LOW], nodes[node, HIGH], nodes[node, LEVEL]) & mask
        nodes[node, NEXT] = buckets[bucket]
        buckets[bucket] = node
    for old in range(len(old_cache)):
        f, g = old_cache[old, 0], old_cache[old, 1]
        if f:
            slot = mix(f, g, 0) & (len(cache) - 1)
            cache[slot, 0], cache[slot, 1], cache[slot, 2] = f, g, old_cache[old, 2]


@njit(cache=True, nogil=True)
def compact(nodes: Ints, count: int, edges: Ints) -> int:
    """Keep only what `edges` reach, renumber them, and return the new count."""
    number = np.zeros(count, np.int32)
    for edge in edges:
        number[edge >> 1] = 1
    for node in range(count - 1, 0, -1):
        if number[node]:
            number[nodes[node, LOW] >> 1] = 1
            number[nodes[node, HIGH] >> 1] = 1
    number[0] = 0
    kept = 1
    for node in range(1, count):
        if number[node]:
            number[node] = kept
            low, high = nodes[node, LOW], nodes[node, HIGH]
            nodes[kept, LEVEL] = nodes[node, LEVEL]
            nodes[kept, LOW] = 2 * number[low >> 1]
            nodes[kept, HIGH] = 2 * number[high >> 1] + (high & 1)
            kept += 1
    for index, edge in enumerate(edges):
        edges[index] = 2 * number[edge >> 1] + (edge & 1)
    return kept
