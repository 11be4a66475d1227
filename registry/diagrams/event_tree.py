"""The event tree: a header per question, success upward, and a row per sequence.

Outcomes written as lines can overlap, so each gets a small tree of its own.
"""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from registry.diagrams import palette
from registry.diagrams.cards import (
    PADDING,
    attach_toggle,
    caption,
    card,
    card_width,
    outcome_paint,
    plain_text,
    risk_band,
)
from registry.diagrams.drawing import Drawing
from registry.diagrams.forks import Fork, answer_style, read_forks
from registry.diagrams.scene import (
    Data,
    Figure,
    Part,
    TextBlock,
    Toggle,
    Wire,
    box,
    circle,
    polyline,
    stroke,
)
from registry.diagrams.text import NAME, NOTE, STRONG, TAG
from registry.formatting.labels import ANSWERS
from solver.document import Outcome

_MAX_OPEN_SEQUENCES = 64
_TOP_WIDTH = 150
_OUTCOME_WIDTH = 230
_VALUE_WIDTH = 140
_RISK_WIDTH = 120
_GAP = 8

Column = tuple[str, str]


def lay_out_event_tree(drawing: Drawing) -> None:
    document = drawing.document
    if document.event_tree:
        _EventTree(drawing, read_forks(drawing.subject, document.event_tree)).lay_out(0)
        return
    if not document.outcomes:
        drawing.scene.figures.append(_top_event(drawing))
        drawing.notes.append((_("This hazard has no outcomes yet."), NAME))
        return
    trees = [
        _EventTree(drawing, _line_forks(outcome), outcome.code) for outcome in document.outcomes
    ]
    y, columns = 0.0, max(len(tree.columns) for tree in trees)
    for tree in trees:
        y = tree.lay_out(y, columns) + 32
    if len(trees) > 1:
        note = _(
            "Each outcome is a line of its own. They can overlap, so their values do not add up."
        )
        drawing.notes.append((note, NAME))


def _line_forks(outcome: Outcome) -> list[Fork]:
    """A line as a tree, in which every other answer avoids the outcome. Parents come first."""
    steps = [("condition", code, ("yes", "no"), "yes") for code in outcome.conditions]
    steps += [("barrier", code, ("works", "fails"), "fails") for code in outcome.barriers]
    fork = Fork("outcome", outcome.code, outcome.code)
    forks = [fork]
    for index, (kind, code, states, onward) in enumerate(steps, 1):
        fork.kind, fork.code, fork.sequences = kind, code, 1
        fork.ways = [
            Fork(
                "avoided",
                outcome.code,
                f"{outcome.code}/{index}/{state}",
                state,
                str(ANSWERS[state]),
                fork,
            )
            for state in states
        ]
        forks += fork.ways
        fork = fork.ways[states.index(onward)]
    fork.kind = "outcome"
    return forks


def _top_event(drawing: Drawing) -> Figure:
    result = drawing.subject.result
    values = drawing.subject.target_lines(result["top"] if result else None)
    paragraphs = [(drawing.document.top_event, STRONG), *values]
    figure = card(
        paragraphs,
        card_width([drawing.document.top_event], _TOP_WIDTH, STRONG),
        palette.TOP_EVENT,
        {"kind": "top"},
    )
    figure.lit = bool(drawing.lighting.threats)
    return figure


class _EventTree:
    def __init__(self, drawing: Drawing, forks: list[Fork], line: str | None = None) -> None:
        self.drawing, self.line, self.root = drawing, line, forks[0]
        self.toggles: dict[Fork, Toggle] = {}
        self.forks, pending = [], [self.root]
        while pending:
            self.forks.append(fork := pending.pop())
            if fork.ways:
                self.toggles[fork] = self._toggle(fork)
            pending += reversed(self._ways(fork))
        self.columns: list[Column] = []
        self.column_of: dict[Fork, int] = {}
        self._assign_columns()
        names = [self._name(column) for column in self.columns]
        names += [fork.label for fork in self.forks]
        self.width = card_width(names, 124, STRONG)
        solved = drawing.subject.result["sequences"] if drawing.subject.result else []
        ends = [fork.code for fork in forks if not fork.ways]
        self.solved = solved if [each["outcome"] for each in solved] == ends else []

    def _is_lit(self, fork: Fork) -> bool:
        lighting = self.drawing.lighting
        if self.line is None:
            return lighting.on_path(fork.path)
        is_target = lighting.target_line and self.line == self.drawing.options.target
        return is_target and fork.kind != "avoided"

    def _toggle(self, fork: Fork) -> Toggle:
        """Open a large tree only until it has about `_MAX_OPEN_SEQUENCES` rows."""
        is_large_part = fork.sequences * _MAX_OPEN_SEQUENCES > self.root.sequences * 1.5
        name = self._name((fork.kind, fork.code))
        by_default = is_large_part or self._is_lit(fork)
        return self.drawing.toggle(fork.path, name, len(fork.ways), by_default=by_default)

    def _ways(self, fork: Fork) -> list[Fork]:
        return fork.ways if fork.ways and self.toggles[fork].is_open else []

    def _name(self, column: Column) -> str:
        kind, code = column
        return code if kind == "split" else self.drawing.subject.name(code)

    def _assign_columns(self) -> None:
        """A question gets a second column only where branches ask in different orders."""
        later: dict[Fork, set[Column]] = {}
        for fork in reversed(self.forks):
            asked = [way for way in self._ways(fork) if way.ways]
            later[fork] = set().union(*(later[way] | {(way.kind, way.code)} for way in asked))
        waiting = [self.root] if self.root.ways else []
        while waiting:
            postponed: set[Column] = set().union(*(later[fork] for fork in waiting))
            chosen = min(
                waiting, key=lambda fork: ((fork.kind, fork.code) in postponed, fork.first)
            )
            due = [fork for fork in waiting if (fork.kind, fork.code) == (chosen.kind, chosen.code)]
            self.column_of |= dict.fromkeys(due, len(self.columns))
            self.columns.append((chosen.kind, chosen.code))
            waiting = [fork for fork in waiting if fork not in self.column_of]
            waiting += [way for fork in due for way in self._ways(fork) if way.ways]

    def lay_out(self, top: float, min_columns: int = 0) -> float:
        """Returns the y of the bottom."""
        scene, pitch = self.drawing.scene, self.width + _GAP
        results_x = max(len(self.columns), min_columns) * pitch
        headers = [self._header(column) for column in self.columns] + self._result_headers()
        height = max(block.height for block, _width, _data, _title in headers) + 2 * PADDING + 4
        figures = [self._header_figure(*header, height) for header in headers]
        self.drawing.dependencies.make_room(figures)
        top += max(figure.above for figure in figures)
        x = 0.0
        for index, figure in enumerate(figures):
            x = results_x if index == len(self.columns) else x
            scene.figures.append(figure.at(x + figure.left, top))
            x += figure.left + figure.right + _GAP
        scene.wires += self.drawing.dependencies.links(figures)

        labels = {fork: self._label(fork) for fork in self.forks if fork.label}
        rows = {fork: self._row(fork) for fork in self.forks if not self._ways(fork)}
        tallest_label = max((label.above for label in labels.values()), default=0)
        levels: dict[Fork, float] = {}
        y = top + height
        for fork, row in rows.items():
            levels[fork] = y + max(
                row.above + 5, tallest_label + 6 - (0 if y == top + height else 14)
            )
            y = levels[fork] + max(row.below, 14)
            scene.figures.append(row.at(results_x, levels[fork]))
        for fork in reversed(self.forks):
            if ways := self._ways(fork):
                levels[fork] = (levels[ways[0]] + levels[ways[-1]]) / 2

        start = _top_event(self.drawing)
        start.at(-start.right - 2 * _GAP, levels[self.root])
        scene.figures.append(start)
        for fork in self.forks:
            end = (self._x(fork) if self._ways(fork) else results_x, levels[fork])
            if parent := fork.parent:
                corners = [(self._x(parent), levels[parent]), (self._x(parent), levels[fork])]
                scene.figures.append(labels[fork].at(self._x(parent) + 12, levels[fork]))
            else:
                corners = [(start.x, start.y)]
            scene.wires.append(Wire(polyline(*corners, end), self._is_lit(fork)))
            if fork.ways:
                scene.figures.append(self._node(fork).at(self._x(fork), levels[fork]))
        guides: list[Part] = [
            stroke((x, 0), (x, y - top - height), colour=palette.RULE, dashed=True)
            for x in (index * pitch - _GAP / 2 for index in range(1, len(self.columns) + 1))
        ]
        scene.figures.insert(0, Figure(guides, 0, 0, 0, 0, {"kind": "guides"}).at(0, top + height))
        return max(y, start.y + start.below)

    def _x(self, fork: Fork) -> float:
        return self.column_of[fork] * (self.width + _GAP) + 12

    def _data(self, fork: Fork) -> Data:
        return {"outcome": self.line} if self.line else {"path": fork.path}

    def _node(self, fork: Fork) -> Figure:
        data = {"kind": "fork", "code": None if fork.kind == "split" else fork.code}
        figure = Figure([circle(0, 0, 2.5, palette.BAR)], 0, 0, 0, 0, {**data, **self._data(fork)})
        figure.lit = self._is_lit(fork)
        attach_toggle(figure, self.toggles[fork], 0, 0)
        return figure

    def _label(self, fork: Fork) -> Figure:
        data: Data = {"kind": "branch", **self._data(fork)}
        figure = caption([(fork.label, answer_style(fork))], self.width - 26, data)
        figure.lit = self._is_lit(fork)
        return figure

    def _header(self, column: Column) -> tuple[TextBlock, float, Data, str]:
        (kind, code), drawing = column, self.drawing
        paragraphs = [(self._name(column), STRONG)]
        data: Data = {"kind": kind, "outcome": self.line}
        if kind == "barrier":
            outcome = self.line or drawing.shading.most_affected_outcome(code)
            colour, captions = drawing.shading.for_barrier(code, outcome)
            paragraphs += [(drawing.subject.barrier_value(code), NOTE), *captions]
            if outcome and not (self.line or drawing.options.target):
                paragraphs.append((_("of {name}").format(name=drawing.subject.name(outcome)), NOTE))
            data |= {"code": code, "colour": colour or palette.BAR.fill}
        elif kind == "condition":
            paragraphs += [(drawing.subject.own_value(code), NOTE), *drawing.shading.state(code)[1]]
            data["code"] = code
        return (
            TextBlock(paragraphs, self.width - 2 * PADDING),
            self.width,
            data,
            plain_text(paragraphs),
        )

    def _result_headers(self) -> list[tuple[TextBlock, float, Data, str]]:
        subject = self.drawing.subject
        titles = [(_("Outcome"), _OUTCOME_WIDTH)]
        if subject.result and subject.has_numbers:
            is_frequency = subject.result["basis"] == "frequency"
            titles.append((_("Frequency") if is_frequency else _("Probability"), _VALUE_WIDTH))
        if self.drawing.options.risk_classes:
            titles.append((_("Risk class of the outcome"), _RISK_WIDTH))
        return [
            (TextBlock([(title, STRONG)], width - 2 * PADDING), width, {"kind": "header"}, title)
            for title, width in titles
        ]

    def _header_figure(
        self, block: TextBlock, width: float, data: Data, title: str, height: float
    ) -> Figure:
        half = width / 2
        parts: list[Part] = [box(-half, 0, width, height, palette.HEADER)]
        if colour := data.pop("colour", None):
            parts.append(box(-half, 0, width, 6, palette.BAR._replace(fill=str(colour)), 2))
        parts += block.lines(0, (height - block.height) / 2 + 2)
        figure = Figure(parts, half, half, 0, height, data, title)
        self.drawing.dependencies.mark(figure, str(data.get("code")))
        return figure

    def _row(self, fork: Fork) -> Figure:
        drawing, subject = self.drawing, self.drawing.subject
        data: Data = {"kind": "collapsed" if fork.ways else fork.kind, **self._data(fork)}
        paint, value, name, number = palette.PLAIN, "", (_("Outcome avoided"), NOTE), ""
        if fork.ways and self.line:
            name = _("Collapsed: {name}").format(name=subject.name(self.line)), NOTE
        elif fork.ways:
            text = ngettext("{count} sequence", "{count} sequences", fork.sequences)
            name = text.format(count=fork.sequences), NOTE
        elif fork.kind == "outcome":
            paint, name = outcome_paint(drawing, fork.code), (subject.name(fork.code), NAME)
            data |= {"kind": "sequence", "code": fork.code}
            if self.line:
                value = subject.figure(subject.outcomes.get(fork.code))
            else:
                data["index"], number = fork.first, str(fork.first + 1)
                value = subject.figure(self.solved[fork.first] if self.solved else None)
        paragraphs = [name, (_("No harm") if paint == palette.HARMLESS else "", NOTE)]
        names = TextBlock(paragraphs, _OUTCOME_WIDTH - 44)
        values = TextBlock([(value, STRONG)], _VALUE_WIDTH - 8)
        half = max(names.height, values.height) / 2 + PADDING
        is_sequence = data["kind"] == "sequence"
        parts: list[Part] = [
            box(0, -half, _OUTCOME_WIDTH, 2 * half, paint, outline=True, dashed=not is_sequence),
            *TextBlock([(number, TAG)], 40).lines(17, -6),
            *names.lines(36, -names.height / 2, "start"),
        ]
        right = float(_OUTCOME_WIDTH)
        if subject.result and subject.has_numbers:
            parts += values.lines(right + _GAP + _VALUE_WIDTH / 2, -values.height / 2)
            right += _GAP + _VALUE_WIDTH
        if is_sequence and (risk := drawing.options.risk_classes.get(fork.code)):
            height = risk_band(risk, 0, 0, _RISK_WIDTH)[1]
            parts += risk_band(risk, right + _GAP + _RISK_WIDTH / 2, -height / 2, _RISK_WIDTH)[0]
            half, right = max(half, height / 2), right + _GAP + _RISK_WIDTH
        title = plain_text([*paragraphs, (value, STRONG)])
        return Figure(parts, 0, right, half, half, data, title, self._is_lit(fork))
