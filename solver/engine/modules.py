"""Cuts a network into modules: parts that share nothing with the rest.

Each is solved by itself, and is one variable to the part that uses it.
"""

from collections import defaultdict

from solver.engine.circuit import Circuit
from solver.engine.network import Network
from solver.graph import AND


def split_into_modules(network: Network) -> dict[int, Circuit]:
    """Circuits by their top node, outermost first.

    A module's variable is false while all events are, so that cut sets can be substituted.
    """
    modules, spans = _find_modules(network)
    _separate_components(network, modules, spans)
    _group_companions(network, modules)
    inverted = _true_at_rest(network) & modules
    circuits: dict[int, Circuit] = {}
    pending = [network.top]
    for node in pending:
        circuits[node] = circuit = _circuit(network, node, modules, inverted)
        pending += [variable for variable in circuit.variables if variable in modules]
    return circuits


def _find_modules(network: Network) -> tuple[set[int], list[tuple[int, int]]]:
    """Dutuit and Rauzy's test: all visits to a module's inside fall within its own visit."""
    gates = network.gates
    size = len(network.kinds)
    first, last, left = [0] * size, [0] * size, [0] * size
    clock = first[network.top] = 1
    order = []
    trail = [(network.top, iter(gates[network.top]))]
    while trail:
        node, inputs = trail[-1]
        for literal in inputs:
            child = literal >> 1
            clock += 1
            last[child] = clock
            if not first[child]:
                first[child] = clock
                if child in gates:
                    trail.append((child, iter(gates[child])))
                    break
        else:
            trail.pop()
            clock += 1
            left[node] = last[node] = clock
            order.append(node)
    modules = set()
    for node in order[:-1]:
        earliest = min([first[literal >> 1] for literal in gates[node]])
        latest = max([last[literal >> 1] for literal in gates[node]])
        if earliest > first[node] and latest < left[node]:
            modules.add(node)
        else:
            first[node], last[node] = min(first[node], earliest), max(last[node], latest)
    return modules, list(zip(first, last, strict=True))


def _separate_components(network: Network, modules: set[int], spans: list[tuple[int, int]]) -> None:
    """Where a module's inputs fall into unrelated sets, make each set a module."""
    for node in sorted(modules):
        if network.kinds[node] != AND:
            continue
        components: list[list[int]] = []
        reach = 0
        for literal in sorted(network.gates[node], key=lambda literal: spans[literal >> 1]):
            start, end = spans[literal >> 1]
            if start > reach:
                components.append([])
            components[-1].append(literal)
            reach = max(reach, end)
        if len(components) > 1:
            network.gates[node] = [c[0] if len(c) == 1 else network.add(c) for c in components]
            modules.update(
                literal >> 1 for literal in network.gates[node] if literal >> 1 in network.gates
            )


def _group_companions(network: Network, modules: set[int]) -> None:
    """Make one module of the independent inputs that only ever appear together."""
    gates = network.gates
    users: dict[int, list[int]] = defaultdict(list)
    for node, literals in gates.items():
        for literal in literals:
            if literal >> 1 not in gates or literal >> 1 in modules:
                users[literal].append(node)
    companions: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for literal, nodes in users.items():
        if literal > 1 and literal ^ 1 not in users:
            companions[tuple(nodes)].append(literal)
    replacements: dict[int, int] = {}
    changed: set[int] = set()
    for together, literals in companions.items():
        if len(literals) < 2 or any(network.kinds[node] != AND for node in together):
            continue
        if len(together) == 1 and len(gates[together[0]]) == len(literals):
            continue
        group = network.add(literals)
        modules.add(group >> 1)
        replacements |= dict.fromkeys(literals, group)
        changed.update(together)
    for node in changed:
        gates[node] = list(dict.fromkeys([replacements.get(x, x) for x in gates[node]]))


def _true_at_rest(network: Network) -> set[int]:
    """The gates that hold while every variable is false."""
    holding = {0}
    for node in network.tidy()[:-1]:
        literals, kind = network.gates[node], network.kinds[node]
        count = sum([(literal >> 1 in holding) ^ (literal & 1) for literal in literals])
        if count == 1 if kind < 0 else count >= (kind or len(literals)):
            holding.add(node)
    return holding


def _circuit(network: Network, top: int, modules: set[int], inverted: set[int]) -> Circuit:
    gates = network.gates
    variables: list[int] = []
    inner: list[int] = []
    seen = {0}
    trail = [(top, iter(gates[top]))]
    while trail:
        node, inputs = trail[-1]
        for literal in inputs:
            child = literal >> 1
            if child in seen:
                continue
            seen.add(child)
            if child in gates and child not in modules:
                trail.append((child, iter(gates[child])))
                break
            variables.append(child)
        else:
            trail.pop()
            inner.append(node)
    local = {node: 2 * n for n, node in enumerate([0, *variables, *inner])}
    for node in inverted.intersection(variables):
        local[node] ^= 1
    kinds = [network.kinds[node] for node in inner]
    rows = [[local[x >> 1] ^ (x & 1) for x in gates[node]] for node in inner]
    if top == network.top:
        return Circuit(variables, kinds[:-1], rows[:-1], rows[-1])
    return Circuit(variables, kinds, rows, [local[top] ^ (top in inverted)])
