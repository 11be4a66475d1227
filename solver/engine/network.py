"""A working copy of the part of a graph that some roots reach."""

from solver.graph import AND, Graph

# The kind of the one gate whose inputs are the roots.
OUTPUTS = -9


class Network:
    """`gates` maps each gate to its input literals. Whatever it lacks is a variable."""

    def __init__(self, graph: Graph, roots: list[int]) -> None:
        self.kinds = [*graph.kinds, OUTPUTS]
        self.top = len(graph.kinds)
        self.gates: dict[int, list[int]] = {self.top: list(roots)}
        pending = [self.top]
        while pending:
            for literal in self.gates[pending.pop()]:
                node = literal >> 1
                if node not in self.gates and graph.inputs[node]:
                    self.gates[node] = list(graph.inputs[node])
                    pending.append(node)

    def add(self, literals: list[int], kind: int = AND) -> int:
        node = len(self.kinds)
        self.kinds.append(kind)
        self.gates[node] = literals
        return 2 * node

    def tidy(self) -> list[int]:
        """Drop the gates no longer reached, and return the rest, inputs first."""
        gates = self.gates
        reached: dict[int, list[int]] = {}
        seen = {self.top}
        trail = [(self.top, iter(gates[self.top]))]
        while trail:
            node, inputs = trail[-1]
            for literal in inputs:
                child = literal >> 1
                if child in gates and child not in seen:
                    seen.add(child)
                    trail.append((child, iter(gates[child])))
                    break
            else:
                trail.pop()
                reached[node] = gates[node]
        self.gates = reached
        return list(reached)

    def use_counts(self) -> list[int]:
        counts = [0] * len(self.kinds)
        for literals in self.gates.values():
            for literal in literals:
                counts[literal >> 1] += 1
        return counts
