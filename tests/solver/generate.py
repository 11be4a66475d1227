"""Small random bow-ties that use every part of the document."""

import random

import solver


def item(code, **keys):
    return {"code": code, "name": f"Item {code}", **keys}


def bowtie(**keys):
    return {"format": "bowtie/1", "code": "H", "name": "Hazard", "top_event": "Top", **keys}


def random_bowtie(seed):
    """Document data that is valid, with few enough events to enumerate."""
    rng = random.Random(seed)
    while True:
        data = _Draft(rng).data()
        try:
            solver.parse_document(data)
        except solver.DocumentError:
            continue
        return data


class _Draft:
    def __init__(self, rng):
        self.rng = rng
        self.by_frequency = rng.random() < 0.5
        self.codes = []
        self.barrier_codes = []

    def chance(self):
        return round(self.rng.uniform(0.02, 0.7), 3)

    def some(self, codes, least, most):
        return self.rng.sample(codes, min(len(codes), self.rng.randint(least, most)))

    def model(self):
        rate = self.rng.uniform(1e-5, 1e-3)
        return self.rng.choice(
            [
                {"probability": self.chance()},
                {"probability": self.chance()},
                {"failure_rate": rate, "mission_hours": 500},
                {"failure_rate": rate, "test_interval_hours": 1000},
                {"failure_rate": rate, "repair_hours": 200},
            ]
        )

    def initiator(self):
        duration = {"duration_hours": 2000} if self.rng.random() < 0.6 else {}
        return {"frequency": 3 * self.chance(), **duration}

    def data(self):
        rng = self.rng
        events = [item(f"E{n}", **self.model()) for n in range(rng.randint(2, 4))]
        if rng.random() < 0.3:
            events.append(item("HOUSE", kind="house", state=rng.random() < 0.5))
        initiators = [item(f"I{n}", **self.initiator()) for n in range(2 * self.by_frequency)]
        groups = []
        if rng.random() < 0.35:
            model = self.initiator() if self.by_frequency and rng.random() < 0.3 else self.model()
            members = [item(f"M{n}", **model) for n in range(rng.randint(2, 3))]
            (initiators if "frequency" in model else events).extend(members)
            groups.append(self.group([member["code"] for member in members]))
        self.codes = [event["code"] for event in events + initiators]
        gates, barriers = [], []
        for n in range(rng.randint(3, 8)):
            if rng.random() < 0.55:
                gates.append(self.gate(f"G{n}"))
                self.codes.append(f"G{n}")
            else:
                barriers.append(self.barrier(f"B{n}"))
                self.barrier_codes.append(f"B{n}")
                self.codes.append(f"B{n}")
        threats = [self.threat(f"T{n}", initiators) for n in range(rng.randint(1, 3))]
        return bowtie(
            events=events + initiators,
            common_causes=groups,
            gates=gates,
            barriers=barriers,
            threats=threats,
            demands_per_year=rng.choice([1, 12]),
            **self.right_side(),
        )

    def group(self, members):
        model = self.rng.choice(["beta", "mgl", "alpha"])
        count = {"beta": 1, "mgl": len(members) - 1, "alpha": len(members)}[model]
        factors = [self.chance() for _ in range(count)]
        if model == "alpha":
            factors = [factor / sum(factors) for factor in factors]
        return item("CC", members=members, model=model, factors=factors)

    def gate(self, code):
        kinds = ["and", "or", "or", "or", "vote", "not", "xor", "inhibit", "priority_and"]
        kind = self.rng.choice(kinds)
        inputs = self.some(self.codes, *{"not": (1, 1), "inhibit": (2, 2)}.get(kind, (2, 4)))
        vote = {"k": self.rng.randint(1, len(inputs))} if kind == "vote" else {}
        return item(code, type=kind, inputs=inputs, **vote)

    def barrier(self, code):
        logic = {"fails_when": self.rng.choice(self.codes[-5:])}
        keys = self.rng.choice([{"pfd": self.chance()}] * 3 + [logic] * 6 + [{}])
        if self.rng.random() < 0.2:
            counted = {"probability": self.chance()} if self.rng.random() < 0.8 else {}
            controls = self.some(self.barrier_codes, 0, 2)
            keys["degradation"] = [item(f"{code}-D", controls=controls, **counted)]
        return item(code, **keys)

    def threat(self, code, initiators):
        causes = [{"occurs_when": self.rng.choice(self.codes[-6:])}] * 2
        if self.by_frequency:
            causes.append({"frequency": self.chance()})
            causes.append({"occurs_when": self.rng.choice(initiators)["code"]})
        else:
            causes.append({"probability": self.chance()})
        conditions = self.some(self.codes, 0, 1) if self.rng.random() < 0.5 else []
        barriers = self.some(self.barrier_codes, 0, 2)
        return item(code, conditions=conditions, barriers=barriers, **self.rng.choice(causes))

    def right_side(self):
        outcomes = [item(f"O{n}") for n in range(self.rng.randint(0, 3))]
        if outcomes and self.rng.random() < 0.6:
            return {"outcomes": outcomes, "event_tree": self.tree(outcomes, 3)}
        for outcome in outcomes:
            outcome["conditions"] = self.some(self.codes, 0, 1)
            outcome["barriers"] = self.some(self.barrier_codes, 0, 2)
        return {"outcomes": outcomes}

    def tree(self, outcomes, depth):
        rng = self.rng
        kind = rng.choice(["barrier", "barrier", "condition", "chance", "when", "outcome"])
        if not depth or kind == "outcome":
            return {"outcome": rng.choice(outcomes)["code"]}
        first, second = self.tree(outcomes, depth - 1), self.tree(outcomes, depth - 1)
        if kind == "barrier" and self.barrier_codes:
            return {"barrier": rng.choice(self.barrier_codes), "works": first, "fails": second}
        if kind in {"barrier", "condition"}:
            return {"condition": rng.choice(self.codes), "yes": first, "no": second}
        branches = [{"label": "One", "then": first}, {"label": "Two", "then": second}]
        if rng.random() < 0.5:
            branches.append({"label": "Three", "then": self.tree(outcomes, 0)})
        weights = [self.chance() for _ in branches]
        for branch, weight in zip(branches, weights, strict=True):
            if kind == "when":
                branch["when"] = rng.choice(self.codes)
            else:
                branch["probability"] = weight / sum(weights)
        return {"split": f"Split {depth}", "branches": branches}
