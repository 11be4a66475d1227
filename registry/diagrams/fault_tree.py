"""The fault tree: which nodes are shown, how they look, and where they go."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache, partial

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from registry.diagrams import palette, symbols
from registry.diagrams.cards import PADDING, attach_toggle, card, card_width, plain_text
from registry.diagrams.drawing import Drawing, named_toggle
from registry.diagrams.fault_nodes import TOP, FaultNode, fault_node
from registry.diagrams.scene import Data, Figure, Paragraph, TextBlock, Wire, box, polyline, stroke
from registry.diagrams.text import NAME, NOTE, STRONG, TAG
from registry.diagrams.tree_layout import pack
from registry.text import fold
from solver.document import Barrier, DegradationFactor, Event, Gate, Threat

# A tree opens level by level while it stays within the first two limits.
_MAX_OPEN_NODES = 60
_MAX_OPEN_LEVEL_WIDTH = 16
_MAX_LISTED_INPUTS = 24

_STEM = 12
_ROW_GAP = 36
_PAINTS = {"top": palette.TOP_EVENT, "threat": palette.THREAT, "factor": palette.FACTOR}


@dataclass(eq=False)
class _Occurrence:
    """One appearance of a node. `home` is the appearance under which its inputs are drawn."""

    key: str
    node: FaultNode
    level: int
    data: Data
    lit: bool
    children: list[int] = field(default_factory=list)
    home: "_Occurrence | None" = None
    transfer: int = 0


def lay_out_fault_tree(drawing: Drawing) -> None:
    root = drawing.options.root
    if root is not None:
        drawing.subject.require("root", root, (Threat, Barrier, Gate, Event, DegradationFactor))
    _FaultTree(drawing, root or TOP).lay_out()


def _code_repeats_name(code: str, name: str) -> bool:
    """Such a code is left out, to save a line."""
    in_code, in_name = (re.findall(r"[^\W_]+", fold(text)) for text in (code, name))
    return in_code == in_name or (len(in_code) > 1 and in_code == in_name[: len(in_code)])


class _FaultTree:
    def __init__(self, drawing: Drawing, root: str) -> None:
        self.drawing, self.root = drawing, root
        self.node = cache(partial(fault_node, drawing.subject))
        self.symbol_names = symbols.symbol_names()
        self.lit = self._lit_keys()
        self.places = self._expand()
        self.width = card_width({place.node.name for place in self.places}, 120, NAME)

    def _holds(self, key: str) -> bool:
        node, lighting = self.node(key), self.drawing.lighting
        if key == TOP:
            return bool(lighting.threats)
        if node.is_own_event and key != node.code and node.symbol != "house":
            return node.code in lighting.events
        return lighting.holds(node.code)

    def _lit_keys(self) -> set[str]:
        """The true nodes that are joined to the root by other true nodes."""
        lit, pending = set(), [self.root] if self.drawing.lighting.events else []
        while pending:
            key = pending.pop()
            if key not in lit and self._holds(key):
                lit.add(key)
                pending += self.node(key).inputs
        return lit

    def _open_by_default(self) -> set[str]:
        """Independent of what the user toggled, so that one click changes one gate."""
        opened, level, count = {self.root}, self.node(self.root).inputs, 1
        while level:
            count += len(level)
            gates = [key for key in dict.fromkeys(level[:_MAX_OPEN_NODES]) if key not in opened]
            level = [each for key in gates for each in self.node(key).inputs]
            if count + len(level) > _MAX_OPEN_NODES or len(level) > _MAX_OPEN_LEVEL_WIDTH:
                break
            opened.update(gates)
        return opened | self.lit

    def _expand(self) -> list[_Occurrence]:
        options, by_default = self.drawing.options, self._open_by_default()
        places = [_Occurrence(self.root, self.node(self.root), 0, {}, self.root in self.lit)]
        homes: dict[str, _Occurrence] = {}
        transfers = 0
        for place in places:
            key = place.key
            if place.node.kind == "more" or not place.node.inputs:
                continue
            if home := homes.get(key):
                transfers += not home.transfer
                home.transfer = home.transfer or transfers
                place.home = home
            elif options.is_open(key, by_default=key in by_default) or (
                key == self.root and key not in options.collapse
            ):
                inputs = self._inputs(place)
                if not self.drawing.reserve_boxes(len(inputs)):
                    continue
                homes[key] = place
                place.children = list(range(len(places), len(places) + len(inputs)))
                places += inputs
        return places

    def _inputs(self, parent: _Occurrence) -> list[_Occurrence]:
        node, level = parent.node, parent.level + 1
        owners: Data = {**parent.data, "parent": node.code or None}
        if node.kind in {"threat", "barrier", "factor"}:
            owners[node.kind] = node.code
        more = f"{parent.key}/more"
        shows_all = len(node.inputs) <= _MAX_LISTED_INPUTS + 1
        shows_all = shows_all or self.drawing.options.is_open(more, by_default=False)
        item = self.drawing.subject.items.get(node.code)
        skipped = item.inputs.index(node.condition) if node.condition and type(item) is Gate else -1
        inputs = [
            _Occurrence(
                key,
                self.node(key),
                level,
                {**owners, "index": index + (0 <= skipped <= index)},
                lit,
            )
            for index, key in enumerate(node.inputs)
            if (lit := parent.key in self.lit and key in self.lit)
            or shows_all
            or index < _MAX_LISTED_INPUTS
        ]
        if hidden := len(node.inputs) - len(inputs):
            name = ngettext("{count} more input", "{count} more inputs", hidden).format(
                count=hidden
            )
            inputs.append(_Occurrence(more, FaultNode("more", "", name), level, owners, False))
        return inputs

    def lay_out(self) -> None:
        scene, places = self.drawing.scene, self.places
        texts = [self._paragraphs(place.node) for place in places]
        blocks = [TextBlock(text, self.width - 2 * PADDING) for text in texts]
        heights: dict[int, float] = defaultdict(float)
        for place, block in zip(places, blocks, strict=True):
            heights[place.level] = max(heights[place.level], block.height + 2 * PADDING + 4)
        figures = [
            self._figure(place, text, block, heights[place.level])
            for place, text, block in zip(places, texts, blocks, strict=True)
        ]
        sides = {
            index: self._condition(place, place.node.condition, figures[index])
            for index, place in enumerate(places)
            if place.node.condition and not place.home
        }
        depths: dict[int, float] = defaultdict(float)
        for place, figure in zip(places, figures, strict=True):
            depths[place.level] = max(depths[place.level], figure.below)
        tops = [0.0]
        for level in range(len(depths)):
            tops.append(tops[-1] + depths[level] + _ROW_GAP)
        reach = [(figure.left, figure.right) for figure in figures]
        xs = pack([place.children for place in places], reach, 12)
        for index, (place, figure) in enumerate(zip(places, figures, strict=True)):
            x, y, next_top = xs[index], tops[place.level], tops[place.level + 1]
            scene.figures.append(figure.at(x, y))
            foot = y + heights[place.level]
            if side := sides.get(index):
                scene.figures.append(side.at(x + 30 + side.left, foot + _STEM + side.above))
                level_with_gate = foot + _STEM + symbols.HEIGHT / 2
                joint = polyline((x, level_with_gate), (side.x, level_with_gate))
                scene.wires.append(Wire(joint, side.lit))
            for child in place.children:
                bus = next_top - 22
                corners = (x, foot), (x, bus), (xs[child], bus), (xs[child], next_top)
                scene.wires.append(Wire(polyline(*corners), places[child].lit))
        self._add_notes()

    def _paragraphs(self, node: FaultNode) -> list[Paragraph]:
        drawing = self.drawing
        paragraphs = [(node.tag, TAG), (node.name, STRONG if node.kind == "top" else NAME)]
        if node.kind in {"gate", "event"} and not _code_repeats_name(node.code, node.name):
            paragraphs.insert(0, (node.code, TAG._replace(bold=False)))
        paragraphs += node.values
        if group := drawing.subject.common_causes.get(node.code):
            paragraphs.append((_("Common cause: {group}").format(group=group.name), TAG))
        shaded = drawing.shading.for_barrier if node.kind == "barrier" else drawing.shading.state
        return paragraphs + shaded(node.code)[1]

    def _figure(
        self, place: _Occurrence, text: list[Paragraph], block: TextBlock, height: float
    ) -> Figure:
        drawing, node, half = self.drawing, place.node, self.width / 2
        symbol = "transfer" if place.home else node.symbol
        group = drawing.subject.common_causes.get(node.code)
        data: Data = {**place.data, "kind": node.kind, "code": node.code or None}
        data |= {"symbol": symbol or None, "common-cause": group.code if group else None}
        paint = _PAINTS.get(node.kind, palette.HEADER if node.inputs else palette.PLAIN)
        frame = box(-half, 0, self.width, height, paint, outline=True, dashed=node.kind == "more")
        title = plain_text([*text, (self.symbol_names.get(symbol, ""), NOTE)])
        # A subtree is lit wherever it is drawn, even if the path reaches it through a transfer.
        lit = place.lit or bool(place.children and place.key in self.lit)
        figure = Figure([frame], half, half, 0, height, data, title, lit)
        if node.kind == "barrier":
            colour = drawing.shading.for_barrier(node.code)[0] or palette.BAR.fill
            figure.above = 2
            figure.parts.append(
                box(-half, -2, self.width, 6, palette.Paint(colour, paint.stroke), 2)
            )
        figure.parts += block.lines(0, (height - block.height) / 2)
        top = height + _STEM
        if symbol:
            mark = str(place.home.transfer) if place.home else "CC" if group else node.mark
            figure.parts.append(stroke((0, height), (0, top), outline=True))
            figure.parts += symbols.symbol(symbol, top, mark)
            figure.below = top + symbols.HEIGHT
        if place.transfer:
            figure.parts += symbols.transfer_out(top, place.transfer)
            figure.left, figure.below = max(half, 64), top + symbols.HEIGHT
            figure.data["transfer"] = place.transfer
        if place.home:
            figure.data["transfer"] = place.home.transfer
        elif node.inputs or node.kind == "more":
            toggle = named_toggle(place.key, node.name, bool(place.children))
            attach_toggle(figure, toggle, 0, figure.below + 7 if symbol else height + 8)
        drawing.dependencies.mark(figure, node.code, x=half / 2 + 2)
        return figure

    def _condition(self, place: _Occurrence, code: str, gate: Figure) -> Figure:
        """An inhibit gate's condition, in an oval at its side. The gate's figure makes room."""
        data: Data = {**place.data, "kind": "event", "code": code, "parent": place.node.code}
        data |= {"symbol": "condition", "index": None}
        paragraphs = self._paragraphs(self.node(code))
        side = card(paragraphs, self.width, palette.SYMBOL, data, radius=16)
        side.lit = gate.lit
        gate.right = 30 + self.width
        gate.below += max(0, 2 * side.above - symbols.HEIGHT - 12)
        return side

    def _add_notes(self) -> None:
        subject = self.drawing.subject
        codes = [code for each in self.places for code in (each.node.code, each.node.condition)]
        groups = {group.code: group for c in codes if (group := subject.common_causes.get(c or ""))}
        for group in groups.values():
            note = _("CC: common cause {code}, {name}. Members: {members}.").format(
                code=group.code, name=group.name, members=", ".join(group.members)
            )
            self.drawing.notes.append((note, NAME))
        if any(place.home for place in self.places):
            note = _("A triangle stands for the part of the tree drawn beside the same number.")
            self.drawing.notes.append((note, NAME))
