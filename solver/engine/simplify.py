"""Rewrites that keep a network's functions and make its diagrams cheaper to build."""

from collections import Counter

from solver.engine.network import Network
from solver.graph import AND, FALSE, TRUE

_ROUNDS = 6
# Contexts are bit sets per gate; past this many bits in all, they cost more than they save.
_MOST_CONTEXT_BITS = 2_000_000_000
_MOST_FACTORS_PER_GATE = 50


def simplify(network: Network) -> None:
    for _round in range(_ROUNDS):
        size = sum(map(len, network.gates.values()))
        changes = 0
        for rewrite in (_apply_context, _factor):
            if changed := rewrite(network):
                network.normalise()
                flatten(network)
            changes += changed
        if 500 * changes <= size:
            break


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


def _apply_context(network: Network) -> int:
    """In `a AND g`, the gate g matters only while `a` holds, so within g it is a constant.

    A gate's context is what holds wherever it matters to any of its users.
    """
    gates, kinds = network.gates, network.kinds
    order = network.tidy()
    shared = [node for node, uses in enumerate(network.use_counts()) if uses > 1]
    if 2 * len(shared) * len(order) > _MOST_CONTEXT_BITS:
        return 0
    bit = {2 * node + sign: 1 << 2 * n + sign for n, node in enumerate(shared) for sign in (0, 1)}
    implied = dict(bit)
    for node in order:
        if kinds[node] == AND:
            mask = bit.get(2 * node, 0)
            for literal in gates[node]:
                mask |= implied.get(literal, 0)
            implied[2 * node] = mask
    contexts = {network.top: 0}
    changes = 0
    for node in reversed(order):
        if node not in contexts:
            continue
        beside = within = context = contexts.pop(node)
        literals = gates[node]
        for index, literal in enumerate(literals):
            if literal in bit and context & (bit[literal] | bit[literal ^ 1]):
                literals[index] = TRUE if context & bit[literal] else FALSE
                changes += 1
            elif kinds[node] == AND:
                beside |= bit.get(literal, 0)
                within |= implied.get(literal, 0)
        for literal in literals:
            if (child := literal >> 1) in gates:
                # Two ANDs side by side must not each drop an input because the other has it.
                contexts[child] = contexts.get(child, -1) & (within if literal & 1 else beside)
    return changes


def _factor(network: Network) -> int:
    """(a AND b) OR (a AND c) becomes a AND (b OR c), and likewise with AND and OR swapped."""
    gates, kinds = network.gates, network.kinds
    work = [node for node in reversed(network.tidy()) if kinds[node] == AND]
    changes = 0
    for node in work:
        for _attempt in range(_MOST_FACTORS_PER_GATE):
            terms = [
                x >> 1 for x in gates[node] if x & 1 and x >> 1 in gates and kinds[x >> 1] == AND
            ]
            if len(terms) < 2:
                break
            # A selector is joined to each term on purpose.
            counts = Counter([x for term in terms for x in gates[term] if kinds[x >> 1] >= AND])
            best = max(counts, key=lambda x: (counts[x], x >> 1 in gates), default=TRUE)
            if counts[best] < 2:
                break
            group = [term for term in terms if best in gates[term]]
            common = [x for x in gates[group[0]] if counts[x] >= len(group)]
            in_all = set(common).intersection(*(gates[term] for term in group))
            rests = [[x for x in gates[term] if x not in in_all] for term in group]
            none_of_rests = network.add(
                [(network.add(r) if len(r) > 1 else r[0] if r else TRUE) ^ 1 for r in rests]
            )
            factored = network.add([*(x for x in common if x in in_all), none_of_rests ^ 1])
            replaced = {2 * term + 1: factored ^ 1 for term in group}
            gates[node] = list(dict.fromkeys([replaced.get(x, x) for x in gates[node]]))
            work.append(none_of_rests >> 1)
            changes += 1
    return changes
