"""Generated models for the benchmarks."""

import random
from fractions import Fraction
from math import comb
from typing import Any

Data = dict[str, Any]


def _item(code: str, **keys: Any) -> Data:
    return {"code": code, "name": f"Item {code}", **keys}


def _document(code: str, **keys: Any) -> Data:
    return {"format": "bowtie/1", "code": code, "name": code, "top_event": "Top event", **keys}


def benchmark_bowtie(seed: int = 0) -> Data:
    """10 threats, 30 barriers and 200 events, with a full event tree over 8 of the barriers.

    Ten of the events are utilities, and every barrier on either side depends on one of them.
    """
    rng = random.Random(seed)
    events = [_item(f"E{n}", probability=10 ** rng.uniform(-4, -1.5)) for n in range(200)]
    utilities = [event["code"] for event in events[:10]]
    own = [event["code"] for event in events[10:]]
    gates, barriers = [], []
    for n in range(30):
        parts = own[n::30]
        gates.append(_item(f"VOTE{n}", type="vote", k=2, inputs=parts[:3]))
        gates.append(_item(f"PAIR{n}", type="and", inputs=parts[3:5]))
        inputs = [f"VOTE{n}", f"PAIR{n}", *parts[5:], rng.choice(utilities)]
        gates.append(_item(f"G{n}", type="or", inputs=inputs))
        barriers.append(_item(f"B{n}", fails_when=f"G{n}"))
    preventive = [f"B{n}" for n in range(22)]
    threats = []
    for n in range(10):
        line = preventive[n::10]
        line += rng.sample([code for code in preventive if code not in line], 3 - len(line))
        threats.append(_item(f"T{n}", frequency=10 ** rng.uniform(-2, 0), barriers=line))

    def tree(depth: int, failures: int) -> Data:
        if depth == 8:
            return {"outcome": f"O{min(failures, 4)}"}
        works, fails = tree(depth + 1, failures), tree(depth + 1, failures + 1)
        return {"barrier": f"B{22 + depth}", "works": works, "fails": fails}

    levels = ("low", "low", "moderate", "high", "catastrophic")
    return _document(
        f"BENCH-{seed}",
        events=events,
        gates=gates,
        barriers=barriers,
        threats=threats,
        outcomes=[_item(f"O{n}", severity={"people": level}) for n, level in enumerate(levels)],
        event_tree=tree(0, 0),
    )


def _fault_tree(code: str, event_count: int, gates: list[Data]) -> Data:
    events = [_item(f"E{n}", probability=1e-4) for n in range(event_count)]
    return _document(code, events=events, gates=gates, threats=[_item("T", occurs_when="G0")])


def chain(length: int, *, shared: bool = False) -> Data:
    """Alternating ORs and ANDs, one inside the other; `shared` links each to the next's event."""
    gates = []
    for n in range(length):
        inputs = [f"G{n + 1}" if n + 1 < length else f"E{length}", f"E{n}"]
        if shared and n + 2 < length:
            inputs.append(f"E{n + 2}")
        gates.append(_item(f"G{n}", type="and" if n % 2 else "or", inputs=inputs))
    return _fault_tree("CHAIN", length + 1, gates)


def wide_gate(width: int, **keys: Any) -> Data:
    return _fault_tree("WIDE", width, [_item("G0", inputs=[f"E{n}" for n in range(width)], **keys)])


def grid(size: int, code: str, probability: float = 0.1) -> Data:
    """A square of events that occurs when every row and every column has a failure.

    Each step in size doubles its diagram, whatever the order. The barrier `B` has a PFD of 0.01.
    """
    cells = [[f"E{row}-{column}" for column in range(size)] for row in range(size)]
    lines = [*cells, *map(list, zip(*cells, strict=True))]
    gates = [_item(f"L{n}", type="or", inputs=line) for n, line in enumerate(lines)]
    return _document(
        code,
        events=[_item(cell, probability=probability) for row in cells for cell in row],
        gates=[*gates, _item("G0", type="and", inputs=[gate["code"] for gate in gates])],
        barriers=[_item("B", pfd=0.01)],
        threats=[_item("T", occurs_when="G0", barriers=["B"])],
    )


def grid_probability(size: int, probability: float = 0.1) -> float:
    """Of a grid's threat, by inclusion and exclusion of the columns with no failure."""
    sound = 1 - Fraction(probability)
    return float(
        sum(
            (-1) ** k * comb(size, k) * sound ** (k * size) * (1 - sound ** (size - k)) ** size
            for k in range(size + 1)
        )
    )
