"""Turns the paths of a walked event tree into splits.

An outcome is the union of its sequences, while MEF adds up the paths that collect expressions.
So such paths are made to exclude each other wherever two of them can reach one sequence.
"""

import math

from solver.language import _
from solver.openpsa import markup
from solver.openpsa.builder import Builder
from solver.openpsa.catalogue import Data, short
from solver.openpsa.instructions import EventTrees
from solver.openpsa.markup import refusal
from solver.openpsa.terms import Term, Uncertain, operate, point
from solver.openpsa.walk import Path

_TOLERANCE = 1e-12


class Splits:
    def __init__(self, trees: EventTrees, builder: Builder, root: Path) -> None:
        self._trees = trees
        self._builder = builder
        self._root = root
        paths = [root]
        for path in paths:
            paths += path.paths
        self._adds = any(path.weight is not None for path in paths)
        self._has_formulas = any(path.conditions for path in paths)
        if self._adds and not self._has_formulas and not all(_fits(p.paths) for p in paths[::-1]):
            for path in reversed(paths):
                _pull_weight_up(path)

    def tree(self, stem: str) -> Data:
        root = self._root
        if not root.conditions and root.weight is None:
            return self._node(root)
        return self._split(stem, "Initial state", [root])

    def _node(self, path: Path) -> Data:
        if not path.paths:
            return {"outcome": self._builder.catalogue.outcome_codes[path.end.get("name").strip()]}
        stem = markup.required(path.end, "functional-event")
        return self._split(stem, markup.label(self._trees.targets[path.end]) or stem, path.paths)

    def _split(self, stem: str, name: str, paths: list[Path]) -> Data:
        labels = [path.element.get("state", "").strip() or name for path in paths]
        weights = [_weight(path) for path in paths]
        has_conditions = any(path.conditions for path in paths)
        is_weighted = any(path.weight is not None for path in paths)
        adds = is_weighted or (self._adds and not self._has_formulas)
        is_fixed = not any(isinstance(weight, Uncertain) for weight in weights)
        choices: list[Data] = []
        if adds and is_fixed and not has_conditions and abs(_total(paths) - 1) < _TOLERANCE:
            choices = [{"probability": min(1.0, point(weight))} for weight in weights]
        else:
            titles = [(f"{stem}.{label}", f"{name}: {label}") for label in labels]
            chances = self._chances(titles, paths) if adds else [[] for _path in paths]
            for title, path, chance in zip(titles, paths, chances, strict=True):
                inputs = list(dict.fromkeys([*path.conditions, *chance]))
                choices.append({"when": self._builder.gate(*title, "and", inputs)})
        branches = []
        for label, choice, path in zip(labels, choices, paths, strict=True):
            branches.append({"label": short(label), **choice, "then": self._node(path)})
        return {"split": short(name), "branches": branches}

    def _chances(self, titles: list[tuple[str, str]], paths: list[Path]) -> list[list[str]]:
        """For each path, codes that all hold with the probability that it collects."""
        builder, weights = self._builder, [_weight(path) for path in paths]
        if not _fits(paths):
            fork = paths[0].element if paths[0] is self._root else paths[0].element.getparent()
            message = _(
                "The expressions collected at {element} come to {total}, so they are not "
                "probabilities. Give a frequency as <frequency> in the initiating event."
            )
            raise refusal(fork, message, total=f"{_total(paths):.6g}")
        if len(paths) == 2:
            for index in (0, 1):
                if _is_complement(weights[1 - index], weights[index]):
                    event = self._event(titles[index], weights[index])
                    both = [[event], [builder.negation(event)]]
                    return both[::-1] if index else both
        if _are_apart(paths):
            return [
                [] if weight == 1 else [self._event(title, weight)]
                for title, weight in zip(titles, weights, strict=True)
            ]
        chances = []
        none_before: list[str] = []
        rest: Term = 1.0
        for (stem, name), weight in zip(titles, weights, strict=True):
            share = operate("min", 1.0, weight / operate("max", _TOLERANCE**2, rest))
            event = self._event((stem, name), share)
            chances.append([*none_before, event])
            rest = rest - weight
            if len(chances) < len(paths):
                inputs = [*none_before, builder.negation(event)]
                later = f"After {name}"
                none_before = [builder.gate(f"{stem}.after", later, "and", inputs)]
        return chances

    def _event(self, title: tuple[str, str], probability: Term) -> str:
        event = self._builder.invent("events", *title, kind="condition")
        if not isinstance(probability, Uncertain):
            probability = min(1.0, probability)
        event.update(self._builder.number("probability", probability, event["code"]))
        return str(event["code"])


def _weight(path: Path) -> Term:
    return 1.0 if path.weight is None else path.weight


def _total(paths: list[Path]) -> float:
    return math.fsum(point(_weight(path)) for path in paths)


def _are_apart(paths: list[Path]) -> bool:
    """Whether no sequence is reached by two of the paths, so that they may overlap freely."""
    reached = [sequence for path in paths for sequence in path.sequences]
    return len(set(reached)) == len(reached)


def _fits(paths: list[Path]) -> bool:
    if _total(paths) <= 1 + _TOLERANCE:
        return True
    return _are_apart(paths) and all(point(_weight(path)) <= 1 for path in paths)


def _is_complement(term: Term, of: Term) -> bool:
    return isinstance(term, Uncertain) and term.operation == "sub" and term.arguments == (1.0, of)


def _pull_weight_up(path: Path) -> None:
    """Makes the next fork's weights sum to 1, keeping the product along every path."""
    if path.paths:
        total = operate("add", *map(_weight, path.paths))
        if point(total):
            for child in path.paths:
                child.weight = _weight(child) / total
            path.weight = _weight(path) * total
        else:
            path.weight = 0.0
