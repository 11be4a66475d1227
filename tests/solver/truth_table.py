"""The mathematics of docs/reference/method.md by enumeration. It shares no code with the solver."""

import math
from itertools import combinations

import numpy as np


def unavailability(event):
    if "frequency" in event:
        return event["frequency"] * event.get("duration_hours", 0) / 8760
    if "failure_rate" not in event:
        return event.get("probability", event.get("pfd"))
    rate = event["failure_rate"]
    if "mission_hours" in event:
        return 1 - math.exp(-rate * event["mission_hours"])
    if "repair_hours" in event:
        return rate * event["repair_hours"] / (1 + rate * event["repair_hours"])
    x = rate * event["test_interval_hours"]
    return 1 - (1 - math.exp(-x)) / x


def group_share(group, k):
    n, factors = len(group["members"]), group["factors"]
    if group["model"] == "beta":
        return {1: 1 - factors[0], n: factors[0]}.get(k)
    if group["model"] == "mgl":
        return math.prod(factors[: k - 1]) * (1 - [*factors, 0][k - 1]) / math.comb(n - 1, k - 1)
    weighted = sum((i + 1) * alpha for i, alpha in enumerate(factors))
    return k * factors[k - 1] / (math.comb(n - 1, k - 1) * weighted)


class TruthTable:
    def __init__(self, data):
        self.data = data
        factors = [f for b in data["barriers"] for f in b.get("degradation", [])]
        listed = data["events"] + data["gates"] + data["barriers"] + data["threats"] + factors
        self.items = {item["code"]: item for item in listed}
        self.barriers = {barrier["code"] for barrier in data["barriers"]}
        self.q = {c: q for c, item in self.items.items() if (q := unavailability(item)) is not None}
        self.f = {c: item["frequency"] for c, item in self.items.items() if "frequency" in item}
        self.causes = {code: [code] for code in self.q}
        for group in data["common_causes"]:
            self.expand(group)
        self.names = list(self.q)
        self.rows = np.arange(2 ** len(self.names))
        self.columns = {name: (self.rows >> n & 1) == 1 for n, name in enumerate(self.names)}
        self.weights = np.ones(len(self.rows))
        for name, column in self.columns.items():
            self.weights *= np.where(column, self.q[name], 1 - self.q[name])
        self.touched = set()
        self.top({})
        self.initiators = [name for name in self.f if name in self.touched]

    def expand(self, group):
        for code in group["members"]:
            q, f = self.q.pop(code), self.f.pop(code, None)
            self.causes[code] = []
        for k in range(1, len(group["members"]) + 1):
            if (share := group_share(group, k)) is not None:
                for members in combinations(group["members"], k):
                    name = f"{group['code']}[{','.join(members)}]"
                    self.q[name] = q * share
                    if f is not None:
                        self.f[name] = f * share
                    for code in members:
                        self.causes[code].append(name)

    def count(self, columns):
        return sum(columns, np.zeros(len(self.rows), int))

    def all(self, codes, fixed):
        return self.count(self.holds(code, fixed) for code in codes) == len(codes)

    def holds(self, code, fixed):
        item = self.items[code]
        if code in fixed or "state" in item:
            return np.full(len(self.rows), fixed.get(code, item.get("state")))
        if code in self.causes:
            self.touched.update(self.causes[code])
            own = self.count(fixed.get(name, self.columns[name]) for name in self.causes[code]) > 0
        elif "inputs" in item:
            count, n = self.count(self.holds(c, fixed) for c in item["inputs"]), len(item["inputs"])
            needed = {"or": 1, "vote": item.get("k")}.get(item["type"], n)
            own = {"not": count == 0, "xor": count == 1}.get(item["type"], count >= needed)
        else:
            own = self.all([item[k] for k in ("fails_when", "occurs_when") if k in item], fixed)
        for factor in item.get("degradation", []):
            if "probability" in factor:
                own = own | self.all([factor["code"], *factor["controls"]], fixed)
        return own

    def top(self, fixed, threats=None):
        lines = (
            [t["code"], *t["conditions"], *t["barriers"]] for t in threats or self.data["threats"]
        )
        return self.count(self.all(line, fixed) for line in lines) > 0

    def paths(self):
        """Each sequence as (outcome, [(code, must hold)], chance of its splits)."""
        if "event_tree" not in self.data:
            return [
                (o["code"], [(code, True) for code in o["conditions"] + o["barriers"]], 1.0)
                for o in self.data["outcomes"]
            ]
        return list(self.walk(self.data["event_tree"], [], 1.0))

    def walk(self, node, steps, chance):
        if "outcome" in node:
            yield node["outcome"], steps, chance
        for key, holds in (("works", False), ("fails", True), ("yes", True), ("no", False)):
            if key in node:
                code = node.get("barrier") or node["condition"]
                yield from self.walk(node[key], [*steps, (code, holds)], chance)
        for branch in node.get("branches", []):
            step = [(branch["when"], True)] if "when" in branch else []
            yield from self.walk(
                branch["then"], steps + step, chance * branch.get("probability", 1)
            )

    def along(self, steps, fixed):
        return self.count(self.holds(code, fixed) == holds for code, holds in steps) == len(steps)

    def leads_to(self, outcome, fixed, node=None):
        """By row, the chance that the right side ends in the outcome."""
        if "event_tree" not in self.data:
            [steps] = [steps for code, steps, _ in self.paths() if code == outcome]
            return self.along(steps, fixed)
        node = node or self.data["event_tree"]
        if "outcome" in node:
            return float(node["outcome"] == outcome)
        if "branches" not in node:
            holds = self.holds(node.get("barrier") or node["condition"], fixed)
            keys = ("fails", "works") if "barrier" in node else ("yes", "no")
            return np.where(holds, *(self.leads_to(outcome, fixed, node[key]) for key in keys))
        total = 0.0
        for branch in node["branches"]:
            then = self.leads_to(outcome, fixed, branch["then"])
            if "when" in branch:
                total = total + (1 - total) * self.holds(branch["when"], fixed) * then
            else:
                total = total + branch["probability"] * then
        return total

    def value(self, right=lambda fixed: 1.0, fixed=None, threats=None):
        fixed = fixed or {}
        if not self.initiators:
            return float(np.sum(self.weights * self.top(fixed, threats) * right(fixed)))
        total = 0.0
        for name in self.initiators:
            if name not in fixed:
                after, before = {**fixed, name: True}, {**fixed, name: False}
                starts = self.top(after, threats) & ~self.top(before, threats)
                total += self.f[name] * float(np.sum(self.weights * starts * right(after)))
        return total

    def cut_sets(self, outcome=None):
        target = self.top({})
        if outcome:
            failures = [[s for s in steps if s[1]] for o, steps, _ in self.paths() if o == outcome]
            target &= self.count(self.along(steps, {}) for steps in failures) > 0
        covered, minimal = target.copy(), target.copy()
        for n, name in enumerate(self.names):
            covered |= self.columns[name] & covered[self.rows ^ 1 << n]
        for n, name in enumerate(self.names):
            minimal &= ~(self.columns[name] & covered[self.rows ^ 1 << n])
        return [
            frozenset(name for name in self.names if self.columns[name][row])
            for row in np.flatnonzero(minimal)
        ]

    def cut_set_value(self, events):
        if not self.initiators:
            return math.prod(self.q[name] for name in events)
        striking = events.intersection(self.initiators)
        return sum(self.f[i] * math.prod(self.q[name] for name in events - {i}) for i in striking)
