"""The bow-ties of a generated plant. Each depends on the seed and on its own number alone."""

import random
from typing import Any

Data = dict[str, Any]

# The hazards of a unit share its instrument power, gas detectors and shutdown.
UNIT_SIZE = 25
# Used by every fifth hazard of the plant, however large that is.
PLANT_WIDE_BARRIER = "DELUGE"

_SUBSTANCES = ("Propane", "Ammonia", "Petrol", "Hydrogen", "Chlorine", "Methanol", "Steam", "Acid")
_PLACES = ("storage tank", "reactor", "compressor", "loading bay", "pipeline", "column", "furnace")
_TOP_EVENTS = ("Loss of containment", "Overpressure", "Overfill", "Runaway reaction", "Rupture")
_THREATS = (
    *("Corrosion", "Blocked outlet", "Level control fails", "Vehicle impact", "Wrong line-up"),
    *("Cooling is lost", "Seal wears out", "Fatigue", "Freezing", "External fire"),
)
_OUTCOMES = ("Jet fire", "Toxic cloud", "Explosion", "Pool fire", "Spill to the river")
_BARRIERS = (
    ("Relief valve", "active_hardware", "PSV"),
    ("High pressure trip", "active_hardware", "PT"),
    ("High level trip", "active_hardware", "LSHH"),
    ("Alarm and operator response", "active_hardware_human", "PAH"),
    ("Check valve", "active_hardware", "NRV"),
    ("Ventilation", "continuous_hardware", "K"),
    ("Bund", "passive_hardware", ""),
    ("Fireproofing", "passive_hardware", ""),
    ("Permit to work", "active_human", ""),
    ("Inspection round", "active_human", ""),
)
_LEVELS = ("low", "moderate", "high", "catastrophic")


def hazard_code(number: int) -> str:
    return f"HAZ-{number + 1:05}"


def unit_code(number: int) -> str:
    """Of the hazard with this number."""
    return f"U{number // UNIT_SIZE + 1:03}"


def _item(code: str, name: str, **keys: Any) -> Data:
    return {"code": code, "name": name, **keys}


class _Bowtie:
    def __init__(self, number: int, seed: int) -> None:
        self.number, self.unit = number, unit_code(number)
        self.rng = random.Random(f"{seed}:{number}")
        self.lists: dict[str, list[Data]] = {"events": [], "gates": [], "barriers": []}

    def between(self, low: float, high: float) -> float:
        """Between these powers of ten, to two digits."""
        return float(f"{10 ** self.rng.uniform(low, high):.1e}")

    def add(self, kind: str, code: str, name: str, **keys: Any) -> str:
        if all(item["code"] != code for item in self.lists[kind]):
            self.lists[kind].append(_item(code, name, **keys))
        return code

    def power(self) -> str:
        keys = {"probability": 0.001, "equipment": f"UPS-{self.unit}", "shared": True}
        return self.add("events", f"{self.unit}-POWER", "Instrument power fails", **keys)

    def shutdown(self) -> str:
        keys = {"failure_rate": 4e-6, "test_interval_hours": 8760, "equipment": f"GD-{self.unit}"}
        blind = self.add("events", f"{self.unit}-BLIND", "Detectors fail", shared=True, **keys)
        logic = {"type": "or", "inputs": [blind, self.power()], "shared": True}
        gate = self.add("gates", f"{self.unit}-OPEN", "The unit is not isolated", **logic)
        keys = {"type": "active_hardware", "fails_when": gate, "shared": True}
        return self.add("barriers", f"{self.unit}-ESD", "Gas detection and shutdown", **keys)

    def deluge(self) -> str:
        keys = {"type": "active_hardware", "pfd": 0.05, "equipment": "P-FIRE", "shared": True}
        return self.add("barriers", PLANT_WIDE_BARRIER, "Fire water deluge", **keys)

    def barrier(self, index: int) -> str:
        name, kind, prefix = self.rng.choice(_BARRIERS)
        code, tag = f"B{index + 1}", f"{prefix}-{self.number + 1}-{index + 1}"
        keys: Data = {"type": kind}
        if name.endswith("trip"):
            keys["fails_when"] = self.trip(code, tag)
        else:
            keys |= {"pfd": self.between(-2, -0.7)} | ({"equipment": tag} if prefix else {})
        if kind == "passive_hardware" and self.rng.random() < 0.3:
            keys["degradation"] = [_item(f"{code}-WORN", "Weathering", probability=0.02)]
        return self.add("barriers", code, name, **keys)

    def trip(self, barrier: str, tag: str) -> str:
        tested = {"failure_rate": self.between(-6, -5), "test_interval_hours": 8760}
        sensors = [
            self.add("events", f"{barrier}-{n}", f"Sensor {n} fails", equipment=tag + n, **tested)
            for n in "ABC"[: self.rng.choice((1, 1, 3))]
        ]
        if len(sensors) > 1:
            vote = {"type": "vote", "k": 2, "inputs": sensors}
            sensors = [self.add("gates", f"{barrier}-VOTE", "Two sensors fail", **vote)]
        valve = self.add("events", f"{barrier}-VALVE", "Valve sticks", probability=0.005)
        inputs = [*sensors, valve, self.power()]
        return self.add("gates", f"{barrier}-FAILS", "The trip fails", type="or", inputs=inputs)

    def threats(self, barriers: list[str]) -> list[Data]:
        names = self.rng.sample(_THREATS, max(2, len(barriers) // 2))
        return [
            _item(f"T{n + 1}", name, frequency=self.between(-3, -0.8))
            | {"barriers": barriers[n :: len(names)]}
            for n, name in enumerate(names)
        ]

    def right_side(self, barriers: list[str]) -> Data:
        rng = self.rng
        outcomes = [
            _item(f"O{n + 1}", name, loss=self.between(4, 7))
            | {"severity": {"people": rng.choice(_LEVELS), "assets": rng.choice(_LEVELS[:3])}}
            for n, name in enumerate(rng.sample(_OUTCOMES, rng.randint(2, 4)))
        ]
        if rng.random() < 0.75:
            for n, outcome in enumerate(outcomes):
                outcome["barriers"] = barriers[n :: len(outcomes)]
            return {"outcomes": outcomes}
        tree: Data = {"outcome": outcomes[-1]["code"]}
        for n, barrier in reversed(list(enumerate(barriers))):
            held = outcomes[min(n, len(outcomes) - 1)]["code"]
            tree = {"barrier": barrier, "works": {"outcome": held}, "fails": tree}
        return {"outcomes": outcomes, "event_tree": tree}


def bowtie(number: int, seed: int) -> Data:
    """With 6 to 14 barriers of its own, 10 on average, and up to two that are shared."""
    parts = _Bowtie(number, seed)
    rng = parts.rng
    own = [parts.barrier(index) for index in range((10, 6, 14, 8, 12)[number % 5])]
    shared = [parts.shutdown()] if number % 2 == 0 else []
    shared += [parts.deluge()] if number % 5 == 0 else []
    threats = parts.threats(own[:-3])
    if number % 100 == 99:
        del threats[0]["frequency"]  # not quantified yet
    return {
        "format": "bowtie/1",
        "code": hazard_code(number),
        "name": f"{rng.choice(_SUBSTANCES)} in {rng.choice(_PLACES)} {number + 1}",
        "top_event": rng.choice(_TOP_EVENTS),
        "threats": threats,
        **parts.right_side(shared + own[-3:]),
        **parts.lists,
    }
