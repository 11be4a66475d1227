"""One hazard's rows as a document.

A row is a scenario: a cause, what stands in its way, and a consequence. A bow-tie joins every
threat to every outcome, so where that would give other figures than the rows do, an outcome gets
a condition that says which scenarios lead to it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils.translation import gettext as _

from registry.exchange.worksheets.barriers import Barriers, agreed_value, name_fields
from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.levels import Levels
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.records import Entry, WorksheetRow
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.texts import slug

Codes = dict[str, None]  # a set that keeps its order
Data = dict[str, Any]


@dataclass
class _Scenario:
    """`left` has its safeguards and enablers, and `right` its mitigations and modifiers."""

    left: Codes = field(default_factory=dict)
    right: Codes = field(default_factory=dict)
    names_safeguards: bool = False


def disambiguate_layers(rows: list[WorksheetRow]) -> None:
    """A column such as 'BPCS' that gives two numbers in one hazard means two things."""
    lists = [
        (row, entries)
        for row in rows
        for entries in (row.safeguards, row.mitigations, row.enablers, row.modifiers)
        if entries
    ]
    values: dict[str, set[float | None]] = {}
    for _row, entries in lists:
        for entry in (entry for entry in entries if entry.is_layer):
            values.setdefault(entry.name, set()).add(entry.value)
    for row, entries in lists:
        for index, entry in enumerate(entries):
            if entry.is_layer and len(values.get(entry.name, ())) > 1:
                scenario = [cause.name for cause in row.causes[:1]]
                if len({name for other in rows for name in other.consequences}) > 1:
                    scenario += row.consequences[:1]
                entries[index] = replace(entry, name=f"{entry.name} ({', '.join(scenario)})")


class LogicBuilder:
    def __init__(
        self, code: str, barriers: Barriers, levels: Levels, options: Options, report: Report
    ) -> None:
        self._code, self._barriers, self._levels = code, barriers, levels
        self._options, self._report = options, report
        self.places: dict[str, list[Place]] = {}
        self._barrier_data: dict[str, Data] = {}
        self._conditions: dict[str, list[Entry]] = {}
        self._causes: dict[str, list[tuple[Entry, WorksheetRow]]] = {}
        self._outcomes: dict[str, tuple[str, list[WorksheetRow]]] = {}
        self._scenarios: dict[tuple[str, str], _Scenario] = {}
        self._gates: list[Data] = []

    def lists(self, rows: list[WorksheetRow]) -> dict[str, list[Data]]:
        """The document's lists of items."""
        for row in rows:
            self._add_row(row)
        events = {code: self._event(code, entries) for code, entries in self._conditions.items()}
        threats = {code: self._threat(code, found) for code, found in self._causes.items()}
        numbered = {code for code, data in self._barrier_data.items() if "pfd" in data}
        numbered |= events.keys()
        # In a flat bow-tie, a threat and an outcome share a row by chance.
        by_scenario = rows[0].kind != "bowtie"
        blank_is_none = rows[0].kind == "lopa" or any(
            entry.is_layer for row in rows for entry in row.safeguards or ()
        )
        of_threat: dict[str, list[_Scenario]] = {}
        of_outcome: dict[str, dict[str, _Scenario]] = {}
        for (threat, outcome), scenario in self._scenarios.items():
            of_threat.setdefault(threat, []).append(scenario)
            of_outcome.setdefault(outcome, {})[threat] = scenario
        on_threat: dict[str, Codes] = {}
        for code, data in threats.items():
            sides = [s.left for s in of_threat[code] if s.names_safeguards or blank_is_none]
            on_threat[code] = _common_codes(
                [s.left for s in of_threat[code]], sides, numbered if by_scenario else set()
            )
            data |= self._linked(on_threat[code])
        is_computed = bool(numbered) or any(
            t.keys() & {"frequency", "probability"} for t in threats.values()
        )
        with_outcome = {threat for threat, outcome in self._scenarios if outcome}
        outcomes = []
        for code, (name, group_rows) in self._outcomes.items():
            rest = {
                threat: {c: None for c in s.left if c not in on_threat.get(threat, ())} | s.right
                for threat, s in of_outcome[code].items()
            }
            exact = by_scenario and is_computed
            on_outcome = _common_codes(
                [*rest.values()], [*rest.values()], numbered if exact else set()
            )
            links = self._linked(on_outcome)
            paths = {t: [c for c in codes if c not in on_outcome] for t, codes in rest.items() if t}
            # A cause with no consequence of its own may lead to any.
            paths |= {t: [] for t in threats if t not in with_outcome}
            if exact and paths and (len(paths) < len(threats) or any(paths.values())):
                condition = self._scenario_gate(code, paths, threats, on_threat)
                links["conditions"] = [condition, *links.get("conditions", [])]
            targets = [row.target for row in group_rows if row.target]
            outcomes.append(
                {"code": code, **self._levels.of_outcome(group_rows), **name_fields(name)}
                | ({"target_frequency": min(targets)} if targets else {})
                | links
            )
        lists = {
            "events": [*events.values()],
            "gates": self._gates,
            "barriers": [*self._barrier_data.values()],
            "threats": [*threats.values()],
            "outcomes": outcomes,
        }
        return {key: items for key, items in lists.items() if items}

    def _note_place(self, code: str, row: WorksheetRow) -> str:
        places = self.places.setdefault(code, [])
        if not places or places[-1] != row.place:
            places.append(row.place)
        return code

    def _add_row(self, row: WorksheetRow) -> None:
        left = self._codes(row, row.enablers, row.safeguards)
        right = self._codes(row, row.modifiers, row.mitigations)
        threats, outcomes = [], []
        for cause in row.causes:
            threats.append(self._note_place(f"T.{slug(cause.name)}", row))
            self._causes.setdefault(threats[-1], []).append((cause, row))
        names = row.consequences
        is_rated = row.ratings and row.kind in ("register", "lopa", "fmea")
        if not names and row.kind != "bowtie" and (is_rated or right or row.target):
            names = [row.event]  # a rated risk is its own outcome
        for name in names:
            outcomes.append(self._note_place(f"O.{slug(name)}", row))
            self._outcomes.setdefault(outcomes[-1], (name, []))[1].append(row)
        for threat in threats or [""]:
            for outcome in outcomes or [""]:
                scenario = self._scenarios.setdefault((threat, outcome), _Scenario())
                scenario.left |= left if threat or row.kind != "bowtie" else {}
                scenario.right |= right
                scenario.names_safeguards |= row.safeguards is not None

    def _codes(
        self, row: WorksheetRow, conditions: list[Entry], barriers: list[Entry] | None
    ) -> Codes:
        codes: Codes = {}
        for entry in conditions:
            code = self._note_place(f"C.{slug(entry.name)}", row)
            self._conditions.setdefault(code, []).append(entry)
            codes[code] = None
        for entry in barriers or ():
            items = self._barriers.data(self._code, entry)
            for item in items:
                self._barrier_data[self._note_place(item["code"], row)] = item
            codes[items[0]["code"]] = None
        return codes

    def _event(self, code: str, entries: list[Entry]) -> Data:
        value = agreed_value(entries, self._options, self._report)
        number = {} if value is None else {"probability": value}
        return {"code": code, **name_fields(entries[0].name), "kind": "condition", **number}

    def _threat(self, code: str, found: list[tuple[Entry, WorksheetRow]]) -> Data:
        data: Data = {"code": code, **name_fields(found[0][0].name)}
        value = agreed_value((entry for entry, _row in found), self._options, self._report)
        if value is not None:
            kinds = {row.by_probability for entry, row in found if entry.value is not None}
            if len(kinds) > 1:
                message = _("This cause has both a frequency and a probability.")
                self._report.refuse(found[-1][0].place, message)
            data["probability" if kinds == {True} else "frequency"] = value
        if source := next((row.source for _entry, row in found if row.source), ""):
            data["source"] = source[:10_000]
        return data

    def _linked(self, codes: Iterable[str]) -> dict[str, list[str]]:
        links: dict[str, list[str]] = {}
        for code in codes:
            links.setdefault("conditions" if code in self._conditions else "barriers", []).append(
                code
            )
        return links

    def _scenario_gate(
        self,
        outcome: str,
        paths: dict[str, list[str]],
        threats: dict[str, Data],
        on_threat: dict[str, Codes],
    ) -> str:
        """The code of a gate or threat that is true when one of the outcome's scenarios occurs."""
        inputs = []
        for threat, more in paths.items():
            # Threats with a probability can coincide, so this one must itself have got through.
            through = [*on_threat[threat]] if "probability" in threats[threat] else []
            if rest := [*through, *more]:
                code = f"G.{outcome[2:]}.{threat[2:]}"
                gate = {"code": code, "name": threats[threat]["name"], "type": "and"}
                self._gates.append(gate | {"inputs": [threat, *rest]})
                self.places[code] = self.places[threat]
            inputs.append(code if rest else threat)
        if len(inputs) == 1:
            return inputs[0]
        code = f"G.{outcome[2:]}"
        causes = " / ".join(threats[threat]["name"] for threat in paths)
        self._gates.append(
            {"code": code, "name": name_fields(causes)["name"], "type": "or", "inputs": inputs}
        )
        self.places[code] = self.places[outcome]
        return code


def _common_codes(sides: list[Codes], deciding: list[Codes], numbered: set[str]) -> Codes:
    """All codes in `sides`, but a numbered one only if all of `deciding` have it."""
    return {
        code: None
        for side in sides
        for code in side
        if code not in numbered or all(code in other for other in deciding)
    }
