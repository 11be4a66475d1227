"""Rewrites that keep a network's functions and make its diagrams cheaper to build."""

from solver.engine.network import Network
from solver.graph import AND


def simplify(network: Network) -> None:
    flatten(network)


def flatten(network: Network) -> None:
    """Merge each AND into the AND that is its only user."""
    gates, kinds = network.gates, network.kinds
    order = network.tidy()
    uses = network.use_counts()
    for node in reversed(order):
        if kinds[node] != AND or node not in gates:
            continue
        merged: dict[int, None] = {}
        pending = gates[node][::-1]
        while pending:
            literal = pending.pop()
            child = literal >> 1
            if not literal & 1 and uses[child] == 1 and kinds[child] == AND and child in gates:
                pending += gates.pop(child)[::-1]
            else:
                merged[literal] = None
        gates[node] = list(merged)
