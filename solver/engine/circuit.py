"""A self-contained part of the graph, numbered for the kernel."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]


@dataclass
class Circuit:
    """Node 0 is the constant, nodes 1 to `width` are variables, and gates follow their inputs.

    `variables` gives what each variable stands for in the whole graph.
    """

    variables: list[int]
    kinds: list[int]
    inputs: list[list[int]]
    outputs: list[int]

    @property
    def width(self) -> int:
        return len(self.variables)

    @cached_property
    def arrays(self) -> tuple[Ints, Ints, Ints, Ints]:
        """By node: the kind, and where its inputs start. Then all inputs, and the outputs."""
        padding = [0] * (self.width + 1)
        starts = np.cumsum([0, *padding, *map(len, self.inputs)], dtype=np.int32)
        return (
            np.array(padding + self.kinds, np.int32),
            starts,
            np.fromiter(chain.from_iterable(self.inputs), np.int32, int(starts[-1])),
            np.array(self.outputs, np.int32),
        )


def side_by_side(circuits: list[Circuit]) -> Circuit:
    """One circuit out of several, so that small ones cost one call of the kernel."""
    joined = Circuit([], [], [], [])
    width = sum(circuit.width for circuit in circuits)
    for circuit in circuits:
        last_variable = 2 * circuit.width + 1
        variable_shift = 2 * joined.width
        gate_shift = 2 * (width - circuit.width + len(joined.kinds))
        *inputs, outputs = (
            [x + (gate_shift if x > last_variable else variable_shift * (x > 1)) for x in literals]
            for literals in (*circuit.inputs, circuit.outputs)
        )
        joined.variables += circuit.variables
        joined.kinds += circuit.kinds
        joined.inputs += inputs
        joined.outputs += outputs
    return joined
