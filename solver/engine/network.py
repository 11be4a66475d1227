"""A working copy of the part of a graph that some roots reach."""

from copy import copy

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

    def copy(self) -> "Network":
        other = copy(self)
        other.kinds = list(self.kinds)
        other.gates = {node: list(literals) for node, literals in self.gates.items()}
        return other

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
        gates.clear()
        gates.update(reached)
        return list(reached)

    def normalise(self) -> None:
        """Pass constants upward, and make equal gates one."""
        graph = Graph()
        graph.kinds, graph.inputs = self.kinds, [()] * len(self.kinds)
        gates = self.gates
        alias: dict[int, int] = {}
        for node in self.tidy()[:-1]:
            literal = graph.gate(self.kinds[node], [alias.get(x, x) for x in gates.pop(node)])
            alias[2 * node], alias[2 * node + 1] = literal, literal ^ 1
            if graph.inputs[literal >> 1]:
                gates[literal >> 1] = list(graph.inputs[literal >> 1])
        gates[self.top] = [alias.get(x, x) for x in gates[self.top]]

    def use_counts(self) -> list[int]:
        counts = [0] * len(self.kinds)
        for literals in self.gates.values():
            for literal in literals:
                counts[literal >> 1] += 1
        return counts
