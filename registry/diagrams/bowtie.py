"""The bow-tie: a line from each threat, and a line to each outcome.

Under an event tree, each sequence is a line to its outcome, with the answer beside every step. So
each outcome is drawn once, no lines cross, and the logic is the tree's own.
"""

from collections import Counter, deque

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from registry.diagrams import bowtie_figures as figures
from registry.diagrams.cards import attach_toggle, card_width, outcome_card
from registry.diagrams.drawing import Drawing, named_toggle
from registry.diagrams.forks import Fork, read_forks
from registry.diagrams.lanes import Lane, LaneRow
from registry.diagrams.scene import Data, Figure, Toggle, Wire, polyline
from registry.diagrams.text import NAME, STRONG
from solver.document import Barrier, Outcome, Threat

_LANE_GAP = 20
_MAX_OPEN_STEPS = 400
_MAX_OPEN_SEQUENCES = 24
_FEW_SEQUENCES = 2

# The rows of a lane, the toggle that hides them, and a note on what is hidden.
_LaneContent = tuple[list[LaneRow], Toggle | None, str]


def lay_out_bowtie(drawing: Drawing) -> None:
    lanes = _Lanes(drawing)
    left, right = lanes.left(), lanes.right()
    top = figures.top_event_figure(drawing)
    top.lit = bool(drawing.lighting.threats)
    hazard = figures.hazard_figure(drawing, 2 * top.right)
    hazard.at(0, -top.above - 22 - hazard.below)
    drawing.scene.figures += [hazard, top]
    drawing.scene.wires.append(Wire(polyline((0, hazard.y), (0, 0))))
    for side, side_lanes in ((-1, left), (1, right)):
        if side_lanes:
            _place_side(drawing, side, side_lanes, hazard.right)


def _place_side(drawing: Drawing, side: int, lanes: list[Lane], centre: float) -> None:
    levels, y = [], 0.0
    for lane in lanes:
        levels.append(y + lane.above)
        y += lane.above + lane.below + _LANE_GAP
    middle = (levels[0] + levels[-1] + lanes[-1].ways[-1].drop) / 2
    start = centre + min(260, 18 + (middle - levels[0]) * 0.11)
    near, far, bend = side * centre, side * start, side * (centre + start) / 2
    length = max(lane.length for lane in lanes)
    for lane, level in zip(lanes, levels, strict=True):
        lane.place(drawing.scene, side, start, level - middle, length)
        for way in lane.ways:
            y = level - middle + way.drop
            fan = f"M0 0H{near:.1f}C{bend:.1f} 0 {bend:.1f} {y:.1f} {far:.1f} {y:.1f}"
            drawing.scene.wires.append(Wire(fan, way.lit))
        for row in lane.rows:
            ends = [lane.end] if row is lane.ways[0] else []
            drawing.scene.wires += drawing.dependencies.links([*row.figures, *ends])


class _Lanes:
    def __init__(self, drawing: Drawing) -> None:
        self.drawing, document = drawing, drawing.document
        owners: list[Threat | Outcome] = [*document.threats, *document.outcomes]
        self._is_small = sum(len(owner.barriers) for owner in owners) <= _MAX_OPEN_STEPS
        step_codes = {code for owner in owners for code in owner.conditions}
        for barrier in document.barriers:
            step_codes |= {barrier.code, *(factor.code for factor in barrier.degradation)}
        self._step_width = card_width(map(drawing.subject.name, step_codes), 106, NAME)
        self._end_width = card_width((owner.name for owner in owners), 136, STRONG)
        self._occurrences: Counter[tuple[str, str]] = Counter()
        self._factors_shown: set[str] = set()
        self._open: dict[Figure, Barrier] = {}

    def left(self) -> list[Lane]:
        lanes = []
        for index, threat in enumerate(self.drawing.document.threats):
            lit = threat.code in self.drawing.lighting.threats
            ways, toggle, note = self._line(threat, {"threat": threat.code}, lit)
            ways[0].figures.reverse()
            end = figures.threat_figure(
                self.drawing, threat, self._end_width, {"index": index}, note
            )
            lanes.append(self._lane(ways, end, toggle, -1))
        return lanes

    def right(self) -> list[Lane]:
        drawing, tree = self.drawing, self.drawing.document.event_tree
        places = {outcome.code: index for index, outcome in enumerate(drawing.document.outcomes)}
        ends: dict[str, list[Fork]] = {code: [] for code in places}
        for fork in read_forks(drawing.subject, tree) if tree else ():
            if not fork.ways:
                ends.setdefault(fork.code, []).append(fork)
        is_small = sum(map(len, ends.values())) <= _MAX_OPEN_SEQUENCES
        lanes = []
        for code, sequences in ends.items():
            if tree:
                is_open = is_small or len(sequences) <= _FEW_SEQUENCES
                ways, toggle, note = self._sequences(code, sequences, is_open)
            else:
                lit = drawing.lighting.target_line and code == drawing.options.target
                outcome = drawing.document.outcomes[places[code]]
                ways, toggle, note = self._line(outcome, {"outcome": code}, lit)
            end = outcome_card(
                drawing, code, self._end_width + 24, {"index": places.get(code)}, note
            )
            lanes.append(self._lane(ways, end, toggle, 1))
        return lanes

    def _lane(self, ways: list[LaneRow], end: Figure, toggle: Toggle | None, side: int) -> Lane:
        pending = deque(ways)
        while pending:
            row = pending.popleft()
            self.drawing.dependencies.make_room([*row.figures, *([end] if row is ways[0] else [])])
            for figure in row.figures:
                figure.lit = row.lit
                if barrier := self._open.get(figure):
                    row.hanging[figure] = self._factors(barrier, figure)
                    pending += row.hanging[figure]
        end.lit = any(way.lit for way in ways)
        if toggle:
            attach_toggle(end, toggle, -side * (end.left + 2), 0)
        return Lane(ways, end)

    def _line(self, owner: Threat | Outcome, data: Data, lit: bool) -> _LaneContent:
        """The conditions and barriers in the order they act, unless they are collapsed."""
        boxes = len(owner.conditions) + len(owner.barriers)
        if not boxes:
            return [LaneRow([], lit)], None, ""
        toggle = self.drawing.toggle(
            owner.code, owner.name, boxes, by_default=self._is_small or lit
        )
        if not toggle.is_open:
            return [LaneRow([], lit)], toggle, self._hidden_note(owner)
        steps = [
            figures.condition_figure(self.drawing, code, self._step_width, {**data, "index": index})
            for index, code in enumerate(owner.conditions)
        ]
        for index, code in enumerate(owner.barriers):
            steps.append(self._barrier(code, {**data, "index": index}, lit))
        return [LaneRow(steps, lit)], toggle, ""

    def _hidden_note(self, owner: Threat | Outcome) -> str:
        barriers, conditions = len(owner.barriers), len(owner.conditions)
        states = [self.drawing.options.states.get(code) for code in owner.barriers]
        impaired, degraded = states.count("impaired"), states.count("degraded")
        counts = (
            (ngettext("{count} condition", "{count} conditions", conditions), conditions),
            (ngettext("{count} barrier", "{count} barriers", barriers), barriers),
            (ngettext("{count} impaired", "{count} impaired", impaired), impaired),
            (ngettext("{count} degraded", "{count} degraded", degraded), degraded),
        )
        return ", ".join(text.format(count=count) for text, count in counts if count)

    def _sequences(self, code: str, ends: list[Fork], by_default: bool) -> _LaneContent:
        drawing = self.drawing
        lit = any(end.path in drawing.lighting.leaves for end in ends)
        if not ends:
            return [LaneRow([])], None, _("No sequence ends here")
        if ends[0].parent is None:
            return [LaneRow([], lit)], None, ""
        boxes = sum(end.depth for end in ends)
        toggle = drawing.toggle(
            code, drawing.subject.name(code), boxes, by_default=by_default or lit
        )
        if not toggle.is_open:
            note = ngettext("{count} sequence", "{count} sequences", len(ends))
            return [LaneRow([], lit)], toggle, note.format(count=len(ends))
        # The last answers of one split, such as "Breeze or Windy", share a row.
        groups: dict[Fork, list[Fork]] = {}
        for end in ends:
            shared = end.parent if end.parent and end.parent.kind == "split" else end
            groups.setdefault(shared, []).append(end)
        return [self._sequence(code, group) for group in groups.values()], toggle, ""

    def _sequence(self, outcome: str, ends: list[Fork]) -> LaneRow:
        lit = any(end.path in self.drawing.lighting.leaves for end in ends)
        questions, answers = [], ends
        while fork := answers[0].parent:
            questions.append((fork, answers))
            answers = [fork]
        steps = []
        for fork, answers in reversed(questions):
            data: Data = {"outcome": outcome, "path": fork.path, "sequence": ends[0].first}
            if fork.kind == "split":
                steps.append(figures.split_figure(fork.code, answers, self._step_width, data))
                continue
            if fork.kind == "barrier":
                figure = self._barrier(fork.code, data, lit)
            else:
                figure = figures.condition_figure(self.drawing, fork.code, self._step_width, data)
            steps.append(figures.add_answer(figure, answers[0]))
        return LaneRow(steps, lit)

    def _barrier(self, code: str, data: Data, lit: bool) -> Figure:
        figure = figures.barrier_figure(self.drawing, code, self._step_width, data)
        barrier = self.drawing.subject.items.get(code)
        if isinstance(barrier, Barrier) and barrier.degradation:
            toggle = self._factors_toggle(barrier, data, lit)
            attach_toggle(figure, toggle, 0, figure.below + 5)
            if toggle.is_open:
                self._open[figure] = barrier
        return figure

    def _factors_toggle(self, barrier: Barrier, data: Data, lit: bool) -> Toggle:
        """Factors show where a barrier first appears, and elsewhere on request."""
        owner = str(data.get("factor") or data.get("threat") or data["outcome"])
        self._occurrences[owner, barrier.code] += 1
        occurrence = self._occurrences[owner, barrier.code]
        key = f"{owner}/{barrier.code}/{occurrence}"
        matters = lit and any(
            self.drawing.lighting.holds(each.code) for each in barrier.degradation
        )
        by_default = matters or barrier.code not in self._factors_shown
        self._factors_shown.add(barrier.code)
        is_open = self.drawing.options.is_open(key, by_default=by_default)
        # A repeated control opens only on request, or a cycle in a draft would never end.
        if "factor" in data and occurrence > 1:
            is_open = is_open and key in self.drawing.options.expand
        name = _("the degradation factors of {name}").format(name=barrier.name)
        boxes = sum(1 + len(factor.controls) for factor in barrier.degradation)
        return named_toggle(key, name, is_open and self.drawing.reserve_boxes(boxes))

    def _factors(self, barrier: Barrier, parent: Figure) -> list[LaneRow]:
        owners: Data = {key: parent.data.get(key) for key in ("threat", "outcome")}
        owners["barrier"] = barrier.code
        rows = []
        for index, factor in enumerate(barrier.degradation):
            lit = parent.lit and self.drawing.lighting.holds(factor.code)
            control: Data = {**owners, "kind": "control", "factor": factor.code}
            controls = [
                self._barrier(code, {**control, "index": order}, lit)
                for order, code in enumerate(factor.controls)
            ]
            data: Data = {**owners, "index": index}
            card = figures.factor_figure(self.drawing, factor, self._step_width, data)
            rows.append(LaneRow([*reversed(controls), card], lit))
        return rows
