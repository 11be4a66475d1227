"""Seeded bow-ties that use every feature that an export has to carry."""

import random

import solver

ODD_CODES = ["1st", "a.b", "a_b", "-x-", "a--b", "насос", "ポンプ", "ẞ²", "x" * 100, "H", "NEVER"]
SPREADS = [
    {"type": "lognormal", "error_factor": 10},
    {"type": "lognormal", "error_factor": 1},
    {"type": "normal", "standard_deviation": 0.2},
    {"type": "gamma", "shape": 0.5},
    {"type": "beta", "alpha": 2, "beta": 5},
    {"type": "uniform", "low": 0, "high": 1},
    {"type": "triangular", "low": 0, "high": 1},
]


def bowtie(seed):
    """The first valid one: some draws negate an initiator, or mix the bases."""
    rng = random.Random(seed)
    frequency = seed % 2 == 0
    while True:
        try:
            return solver.parse_document(_Maker(rng, frequency).document())
        except solver.DocumentError:
            continue


class _Maker:
    def __init__(self, rng, frequency):
        self.rng = rng
        self.frequency = frequency
        self.odd = rng.sample(ODD_CODES, 4)
        self.count = 0
        self.logic = []
        self.parameters = []

    def item(self, **keys):
        self.count += 1
        code = self.odd.pop() if self.odd and self.rng.random() < 0.2 else f"I{self.count}"
        return {"code": code, "name": f'<Item> "{self.count}"\n& -- é', **keys}

    def number(self, key, low=0.05, high=0.6):
        rng = self.rng
        keys = {key: round(rng.uniform(low, high), 6)}
        if rng.random() < 0.3:
            keys["distribution"] = rng.choice(SPREADS if high <= 1 else SPREADS[:4])
        if rng.random() < 0.15:
            base = self.item(value=keys.pop(key), **keys)
            self.parameters.append(base)
            for operation, more in rng.sample([("mul", [0.9]), ("expm1", []), ("add", [])], 2):
                arguments = [{"parameter": self.parameters[-1]["code"]}, *more]
                self.parameters.append(self.item(operation=operation, arguments=arguments))
            return {key: {"parameter": self.parameters[-1]["code"]}}
        return keys

    def event_model(self):
        rng = self.rng
        kind = rng.randrange(8 if self.frequency else 6)
        if kind < 2:
            return self.number("probability")
        if kind < 5:
            time = ("mission_hours", "test_interval_hours", "repair_hours")[kind - 2]
            return {**self.number("failure_rate", 1e-5, 1e-3), time: rng.choice([2, 700, 4000])}
        if kind == 5:
            rates = {"undetected_rate": 2e-5, "detected_rate": rng.choice([0, 1e-5])}
            times = {"test_interval_hours": 8760, "repair_hours": 8}
            voting = rng.choice(["1oo1", "1oo2", "2oo2", "2oo3"])
            return {
                "channels": {"voting": voting, **rates, **times, "beta": 0.1, "beta_detected": 0}
            }
        lasting = {"duration_hours": rng.choice([24, 900])} if rng.random() < 0.7 else {}
        return {**self.number("frequency", 0.01, rng.choice([0.3, 2])), **lasting}

    def some(self, codes, most):
        return self.rng.sample(codes, min(len(codes), self.rng.randint(0, most)))

    def group(self, events):
        model, keys = self.rng.choice(["beta", "mgl", "alpha"]), self.event_model()
        members = [self.item(**keys) for _ in range(3)]
        events += members
        factors = {"beta": [0.1], "mgl": [0.2, 0.4], "alpha": [0.8, 0.15, 0.05]}[model]
        return self.item(members=[m["code"] for m in members], model=model, factors=factors)

    def gate(self):
        rng = self.rng
        kind = rng.choice(["and", "or", "or", "vote", "not", "xor", "inhibit", "priority_and"])
        count = {"not": 1, "inhibit": 2}.get(kind) or rng.randint(1, 4)
        gate = self.item(type=kind, inputs=rng.choices(self.logic, k=count))
        return {**gate, "k": rng.randint(1, count)} if kind == "vote" else gate

    def barrier(self, earlier):
        rng = self.rng
        own = [self.number("pfd"), {"fails_when": rng.choice(self.logic)}, {}]
        barrier = self.item(**rng.choices(own, [4, 4, 1])[0], equipment="XV-1")
        if rng.random() < 0.4:
            numbers = [self.number("probability"), {}]
            barrier["degradation"] = [
                self.item(**n, controls=self.some(earlier, 2)) for n in numbers
            ]
        return barrier

    def threat(self, barriers):
        own = self.number("frequency", 0.01, 0.9) if self.frequency else self.number("probability")
        if self.rng.random() < 0.5:
            own = {"occurs_when": self.rng.choice(self.logic)}
        return self.item(
            **own, conditions=self.some(self.logic, 1), barriers=self.some(barriers, 2)
        )

    def tree(self, barriers, outcomes, depth):
        rng = self.rng
        if not depth or rng.random() < 0.2:
            return {"outcome": rng.choice(outcomes)}
        first, second, third = (self.tree(barriers, outcomes, depth - 1) for _ in range(3))
        kind = rng.randrange(4)
        if kind == 0:
            return {"barrier": rng.choice(barriers), "works": first, "fails": second}
        if kind == 1:
            return {"condition": rng.choice(self.logic), "yes": first, "no": second}
        if kind == 2:
            shares = rng.choice([(0.2, 0.5, 0.3), (1, 0, 0), (0.999999, 5e-7, 5e-7), (1,)])
            choices = [{"probability": share} for share in shares]
        else:
            choices = [{"when": code} for code in rng.choices(self.logic, k=rng.randint(1, 3))]
        pairs = zip(choices, (first, second, third), strict=False)
        return {
            "split": "Wind 1.5 m/s",
            "branches": [{"label": "?", **c, "then": t} for c, t in pairs],
        }

    def document(self):
        rng = self.rng
        events = [self.item(**self.event_model()) for _ in range(5)]
        events.append(self.item(kind="house", state=rng.random() < 0.5))
        groups = [self.group(events) for _ in range(rng.randint(0, 1))]
        self.logic += [event["code"] for event in events]
        gates, barriers = [], []
        for _ in range(3):
            for items, make in ((gates, self.gate), (gates, self.gate), (barriers, None)):
                items.append(make() if make else self.barrier([b["code"] for b in barriers]))
                self.logic.append(items[-1]["code"])
        guards = [barrier["code"] for barrier in barriers]
        threats = [self.threat(guards) for _ in range(rng.randint(1, 3))]
        outcomes = [self.item(severity={"people": "high"}) for _ in range(3)]
        right = {}
        if rng.random() < 0.6:
            right["event_tree"] = self.tree(guards, [o["code"] for o in outcomes], 3)
        else:
            for outcome in outcomes:
                outcome.update(conditions=self.some(self.logic, 2), barriers=self.some(guards, 2))
        return {
            "format": "bowtie/1",
            "code": "H",
            "name": "Hazard",
            "top_event": "Loss of control",
            "parameters": self.parameters,
            "events": events,
            "common_causes": groups,
            "gates": gates,
            "barriers": barriers,
            "threats": threats,
            "outcomes": outcomes,
            **right,
        }
