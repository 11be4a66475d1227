"""A hazard's results in each state."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from registry.decisions.quality import Rule, check_design
from registry.formatting import amounts, numbers
from registry.formatting.labels import label_of
from registry.formatting.names import Names
from registry.formatting.numbers import format_risk_reduction, format_sil
from registry.matrix import Matrix
from registry.models import Assessment, OutcomeRisk, State
from registry.reports.blocks import Block, Cell, cell, paragraph, section, table
from registry.services.reports import cells
from solver.document import Document, Outcome
from solver.result import Result, Target

_MAX_RANKED = 10


@dataclass
class ResultSections:
    """`risks` go by state and outcome code."""

    document: Document
    matrix: Matrix
    assessments: dict[str, Assessment]
    risks: dict[tuple[str, str], OutcomeRisk]

    @cached_property
    def solved(self) -> dict[str, Result]:
        return {state: a.result.data for state, a in self.assessments.items() if a.result}

    @cached_property
    def names(self) -> Names:
        return Names(self.document)

    def _by_state(self, title: str) -> list[tuple[object, float]]:
        return [(title, 4), *((state.label, 2.4) for state in State)]

    def summary(self) -> list[Block]:
        rows = [
            [
                cell(_("Risk class"), tone="strong"),
                *(cells.risk_cell(a, self.matrix) for a in self.assessments.values()),
            ],
            [cell(self.document.top_event, _("Top event")), *map(self._top, State.values)],
            *(
                [self._outcome_name(o), *(self._outcome(state, o) for state in State.values)]
                for o in self.document.outcomes
            ),
        ]
        blocks = [*table(self._by_state(""), rows), paragraph(cells.reading_note(), "soft")]
        return section(_("Results"), blocks + section(_("Targets"), self._targets(), 2))

    def _top(self, state: str) -> Cell:
        if (result := self.solved.get(state)) is None:
            return cell(_("Not solved"), tone="danger")
        top = result["top"]
        first, *rest = self._figures(top, result)
        return cell(first, *rest, tone="caution" if top["frequency"] is None else "plain")

    def _figures(self, target: Target, result: Result) -> list[str]:
        found = [amounts.format_target_frequency(target)]
        if result["basis"] == "probability" and (target["value"] is not None or "bounds" in target):
            found.append(amounts.format_figure(target, "probability"))
        return found

    def _outcome_name(self, outcome: Outcome) -> Cell:
        matrix = self.matrix
        severity = ", ".join(
            f"{label_of(matrix.categories, category)}: {label_of(matrix.severities, level)}"
            for category, level in outcome.severity.items()
        )
        return cell(outcome.name, severity or (outcome.harmful and _("No severity given")))

    def _outcome(self, state: str, outcome: Outcome) -> Cell:
        result, risk = self.solved.get(state), self.risks.get((state, outcome.code))
        if result is None or risk is None:
            return cell(_("Not solved"), tone="danger")
        target = next(each for each in result["outcomes"] if each["code"] == outcome.code)
        first, *rest = self._figures(target, result)
        if risk.judged:
            rest.append(label_of(self.matrix.likelihoods, risk.likelihood))
        classed = cells.risk_cell(risk, self.matrix, *rest)
        assert isinstance(classed, dict)
        return cell(first, classed["text"], classed["note"], colour=classed["colour"])

    def _targets(self) -> list[Block]:
        states = (State.CURRENT, State.DESIGN)
        columns = [(_("Outcome"), 4), (_("Target frequency"), 2.4)]
        rows = (
            [
                outcome.name,
                numbers.format_frequency(outcome.target_frequency, 6),
                *(self._target(state, outcome.code) for state in states),
            ]
            for outcome in self.document.outcomes
            if outcome.target_frequency
        )
        return table([*columns, *((state.label, 2.4) for state in states)], rows)

    def _target(self, state: str, code: str) -> Cell:
        risk = self.risks.get((state, code))
        if state not in self.solved or risk is None or risk.meets_target is None:
            return cell(_("not known"), tone="caution")
        if risk.meets_target:
            return _("Met")
        found = next(each for each in self.solved[state]["outcomes"] if each["code"] == code)
        if (factor := found.get("required_rrf")) is None:
            return cell(_("Not met"), tone="danger")
        needs = _("Needs a risk reduction of {factor} ({sil})").format(
            factor=format_risk_reduction(factor), sil=format_sil(found.get("required_sil"))
        )
        return cell(_("Not met"), needs, tone="danger")

    def warnings(self) -> list[Block]:
        states: dict[str, list[str]] = {}
        for state, result in self.solved.items():
            texts = (self.names.warning(warning, result["basis"]) for warning in result["warnings"])
            for text in dict.fromkeys(texts):
                states.setdefault(text, []).append(str(State(state).label))
        rows = ([text, ", ".join(names)] for text, names in states.items())
        whole = len(self.solved) == len(State)
        empty = _("The solver gave no warnings.") if whole else _("Not solved")
        blocks = table([(_("Warning"), 4), (_("State"), 1)], rows, empty=empty)
        findings = check_design(self.document, self.solved.get(State.DESIGN))
        listed = [
            [cell(finding.name, finding.code), cell(finding.rule.label, finding.message)]
            for finding in findings
            if finding.rule != Rule.NO_SOURCE
        ]
        quality = table([(_("Item"), 1), (_("Finding"), 2)], listed)
        if unsourced := len(findings) - len(listed):
            text = _("Numbers with no source, marked among the inputs: {count}")
            quality.append(paragraph(text.format(count=unsourced), "caution"))
        return section(_("Warnings"), blocks + section(_("Quality of the design"), quality, 2))

    def details(self) -> list[Block]:
        parts = {
            _("What each threat contributes to the top event"): table(
                self._by_state(_("Threat")), self._threats()
            ),
            _("Probability that each barrier fails, taken by itself"): table(
                self._by_state(_("Barrier"))[:3], self._barriers()
            ),
            _("Safety functions, as designed"): self._safety_functions(),
            _("Largest cut sets of the top event, current state"): self._cut_sets(),
            _("Most important to the top event, current state"): self._importance(),
        }
        blocks = [block for title, part in parts.items() for block in section(title, part, 2)]
        return section(_("Results in detail"), blocks if self.solved else [])

    def _threats(self) -> Iterator[list[Cell]]:
        found = {
            (state, each["code"]): cells.figure_cell(each, result["basis"])
            for state, result in self.solved.items()
            for each in result["threats"]
        }
        for threat in self.document.threats:
            figures = (found.get((state, threat.code), _("Not solved")) for state in State.values)
            yield [cell(threat.name, threat.code), *figures]

    def _barriers(self) -> Iterator[list[Cell]]:
        found = {
            (state, each["code"]): cells.figure_cell(each, "probability")
            for state, result in self.solved.items()
            for each in result["barriers"]
        }
        for barrier in self.document.barriers:
            no_credit = barrier.pfd is None and barrier.fails_when is None
            name = cell(barrier.name, barrier.code, no_credit and _("No credit"))
            states = (State.CURRENT, State.DESIGN)
            yield [name, *(found.get((state, barrier.code), _("not known")) for state in states)]

    def _safety_functions(self) -> list[Block]:
        result = self.solved.get(State.DESIGN)
        rows = (
            [self.names.of(f["code"]), numbers.format_probability(f["pfd"]), format_sil(f["sil"])]
            for f in (result["safety_functions"] if result else ())
        )
        return table([(_("Item"), 4), (_("PFD"), 2.4), (_("SIL"), 2.4)], rows)

    def _cut_sets(self) -> list[Block]:
        result = self.solved.get(State.CURRENT)
        if result is None or "cut_sets" not in result["top"]:
            return []
        cut_sets = result["top"]["cut_sets"]
        rows = (
            [
                " · ".join(map(self.names.of, each["events"])) or _("Nothing more has to fail"),
                cells.figure_cell(each, result["basis"]),
            ]
            for each in cut_sets["largest"][:_MAX_RANKED]
        )
        count = _("Minimal cut sets in all: {count}")
        return [
            *table([(_("Events"), 4), (_("Value"), 1)], rows),
            paragraph(count.format(count=numbers.format_count(cut_sets["count"])), "soft"),
        ]

    def _importance(self) -> list[Block]:
        result = self.solved.get(State.CURRENT)
        known = [i for i in result["top"]["importance"] if i["fussell_vesely"]] if result else []
        known.sort(key=lambda each: -(each["fussell_vesely"] or 0))
        rows = (
            [
                self.names.of(each["code"]),
                numbers.format_percent(each["fussell_vesely"]),
                "–" if each["raw"] is None else numbers.format_number(each["raw"]),
            ]
            for each in known[:_MAX_RANKED]
        )
        columns = [(_("Item"), 4), (_("Fussell-Vesely"), 1.3), (_("Risk achievement worth"), 1.7)]
        return table(columns, rows)
