"""Writes one hazard's right side, lines or tree, as an event tree that starts from its top gate."""

from solver.openpsa.elements import labelled, node
from solver.openpsa.export import Data
from solver.openpsa.markup import Element
from solver.openpsa.names import Namespace, as_identifier
from solver.openpsa.write_logic import FaultTreeWriter

# A path's state, the formulas that it collects, and the node that follows.
_Path = tuple[str, list[Element], Data]


class EventTreeWriter:
    def __init__(self, left: FaultTreeWriter) -> None:
        self._left = left
        self._export = left.export
        self._functional_names = Namespace(as_identifier)
        self._functional_events: list[Element] = []
        self.sequences = {
            outcome.code: left.export.name("sequence", outcome.code)
            for outcome in left.document.outcomes
        }

    def write(self) -> None:
        left, export = self._left, self._export
        if not self.sequences:
            return
        body = self._node(left.data["event_tree"]) if left.document.event_tree else self._lines()
        sequences = []
        for code, name in self.sequences.items():
            sequences.append(labelled("define-sequence", name, left.items[code]["name"]))
            export.labels["sequence", name].append(left.items[code])
        top = node("collect-formula", node("gate", name=left.top))
        name, document = left.tree.get("name"), left.document
        export.define(
            "initiating-event", name, document.top_event, into=export.root, event_tree=name
        )
        parts = [*self._functional_events, *sequences, node("initial-state", top, body)]
        export.define("event-tree", name, document.name, *parts, into=export.root)

    def _lines(self) -> Element:
        paths: list[_Path] = [
            (
                outcome.code,
                [self._left.reference(code) for code in (*outcome.conditions, *outcome.barriers)],
                {"outcome": outcome.code},
            )
            for outcome in self._left.document.outcomes
        ]
        return self._fork("Outcome", "Outcome", paths)

    def _node(self, tree: Data) -> Element:
        left = self._left
        if "outcome" in tree:
            return node("sequence", name=self.sequences[tree["outcome"]])
        if "split" in tree:
            return self._split(tree["split"], tree["branches"])
        code = tree.get("barrier") or tree["condition"]
        holds, does_not = [left.reference(code)], [node("not", left.reference(code))]
        if "barrier" in tree:
            paths = [("works", does_not, tree["works"]), ("fails", holds, tree["fails"])]
        else:
            paths = [("yes", holds, tree["yes"]), ("no", does_not, tree["no"])]
        return self._fork(code, left.items[code]["name"], paths)

    def _split(self, title: str, branches: list[Data]) -> Element:
        numbers = self._left.numbers
        if "when" in branches[0]:
            formulas = [[self._left.reference(branch["when"])] for branch in branches]
        else:
            # SCRAM does not take collect-expression beside collect-formula, so events choose.
            weights = []
            for branch in branches:
                stem = self._export.name("branch", f"{title[:40]}-{branch['label'][:40]}")
                label = f"{title}, {branch['label']}"
                weight = numbers.named([branch], "probability", stem, label)
                weights.append((branch["probability"], weight))
            formulas = numbers.choice(title[:40], title, weights)
        paths = [(b["label"], f, b["then"]) for b, f in zip(branches, formulas, strict=True)]
        return self._fork(title[:100], title, paths)

    def _fork(self, stem: str, label: str, paths: list[_Path]) -> Element:
        """Each fork has its own functional event: SCRAM wants one order of them on all paths."""
        name = self._functional_names.claim(stem)
        self._functional_events.append(labelled("define-functional-event", name, label))
        fork, states = node("fork", functional_event=name), Namespace(as_identifier)
        for state, formulas, then in paths:
            collected = [node("collect-formula", formula) for formula in formulas]
            fork.append(node("path", *collected, self._node(then), state=states.claim(state[:100])))
        return fork
