"""A hazard's diagrams on paper. What would be too small to read is split, never shrunk."""

import html
import math
import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice, product
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from registry.diagrams import DiagramOptions, diagram_svg
from registry.diagrams.fault_nodes import TOP
from registry.diagrams.options import View
from registry.diagrams.views import view_names
from registry.reports.blocks import Block, notice
from solver.document import Document, Outcome, Threat
from solver.items import all_items
from solver.result import Result

# Points per unit of a diagram, whose names are 12 units high: from 6.6 to 9 points.
MIN_SCALE, _MAX_SCALE = 0.55, 0.75
MAX_SHEETS = 30
_MAX_TILES = 12
_MAX_LANES = 16
# More than a card's width, so that each is whole on some tile.
_OVERLAP = 260
_MAX_NAME_LENGTH = 70
_FRAME = re.compile(r'viewBox="(\S+) (\S+) (\S+) (\S+)" width="\S+" height="\S+"')
_CLOSED = re.compile(r'data-toggle="([^"]*)" data-expanded="false"')


class Paper(NamedTuple):
    """`width` and `height` are the space under a sheet's title, in points."""

    name: str
    flipped: bool
    width: float
    height: float


_PAPERS = (Paper("a4", True, 750, 445), Paper("a3", True, 1098, 690), Paper("a3", False, 750, 1035))


@dataclass(frozen=True)
class Drawing:
    title: str
    svg: str
    note: str = ""

    @cached_property
    def frame(self) -> tuple[float, ...]:
        found = _FRAME.search(self.svg)
        assert found is not None
        return tuple(map(float, found.groups()))

    def scale_on(self, paper: Paper) -> float:
        return min(_MAX_SCALE, paper.width / self.frame[2], paper.height / self.frame[3])

    @property
    def paper(self) -> Paper | None:
        """The smallest on which it can be read."""
        return next((p for p in _PAPERS if self.scale_on(p) >= MIN_SCALE - 1e-9), None)

    def tiles(self) -> list["Drawing"]:
        """Itself if it fits; else overlapping pieces, or nothing if there would be too many."""
        if self.paper:
            return [self]
        left, top, width, height = self.frame
        rows = _spans(top, height, _PAPERS[1].height / MIN_SCALE)
        columns = _spans(left, width, _PAPERS[1].width / MIN_SCALE)
        if len(rows) * len(columns) > _MAX_TILES:
            return []
        found = []
        for (row, (y, h)), (column, (x, w)) in product(enumerate(rows, 1), enumerate(columns, 1)):
            frame = f'viewBox="{x} {y} {w} {h}" width="{w}" height="{h}"'
            note = _("Row {row} of {rows}, column {column} of {columns}. The sheets overlap.")
            note = note.format(row=row, rows=len(rows), column=column, columns=len(columns))
            found.append(Drawing(self.title, _FRAME.sub(frame, self.svg, count=1), note))
        return found


def _spans(start: float, length: float, max_length: float) -> list[tuple[int, int]]:
    count = max(1, math.ceil((length - _OVERLAP) / (max_length - _OVERLAP)))
    step = (length - _OVERLAP) / count
    return [(round(start + n * step), int(step + _OVERLAP)) for n in range(count)]


def diagram_blocks(
    document: Document, result: Result | None, options: DiagramOptions
) -> list[Block]:
    splitter = _DiagramSplitter(document, result, options)
    views: dict[View, Iterator[Drawing]] = {"bowtie": splitter.bowtie()}
    if document.gates:
        views["fault-tree"] = splitter.fault_trees()
    if document.event_tree:
        views["event-tree"] = splitter.event_tree()
    sheets: list[Drawing] = []
    notices = []
    for view, drawings in views.items():
        pieces = [drawing.tiles() for drawing in islice(drawings, MAX_SHEETS + 1)]
        drawn = [tile for tiles in pieces for tile in tiles]
        if len(drawn) > MAX_SHEETS or not all(pieces):
            text = _(
                "{diagram}: too large to print in full. The register has the whole diagram, and "
                "the figures count all of it."
            )
            notices.append(notice(text.format(diagram=view_names()[view])))
        sheets += drawn[:MAX_SHEETS]
    return [*notices, *(_pages(p, run) for p, run in groupby(sheets, lambda s: s.paper) if p)]


def _pages(paper: Paper, drawings: Iterator[Drawing]) -> Block:
    sheets = [
        {"title": d.title, "note": d.note, "svg": d.svg, "width": d.frame[2] * d.scale_on(paper)}
        for d in drawings
    ]
    return {"kind": "sheets", "paper": paper.name, "flipped": paper.flipped, "sheets": sheets}


@dataclass(frozen=True)
class _DiagramSplitter:
    document: Document
    result: Result | None
    options: DiagramOptions

    def _svg(self, view: View, part: dict[str, Any] | None = None, **options: Any) -> str:
        document = self.document.model_copy(update=part)
        return diagram_svg(document, view, self.result, replace(self.options, **options))

    def bowtie(self) -> Iterator[Drawing]:
        title, document = view_names()["bowtie"], self.document
        whole = Drawing(title, self._svg("bowtie"))
        if whole.paper:
            yield whole
            return
        note = _("Collapsed. The next sheets show the barriers.")
        overview = Drawing(title, self._svg("bowtie", detail="collapsed"), note)
        if overview.paper:
            yield overview
        title = _("Bow-tie: threats {first} to {last} of {total}")
        yield from self._side("threats", document.threats, title)
        if document.event_tree:
            title, part = _("Bow-tie: outcomes"), dict[str, Any](threats=[])
            right = Drawing(title, self._svg("bowtie", part))
            note = _("Collapsed. The event tree shows the barriers.")
            if right.paper:
                yield right
            elif not overview.paper:
                yield Drawing(title, self._svg("bowtie", part, detail="collapsed"), note)
        else:
            title = _("Bow-tie: outcomes {first} to {last} of {total}")
            yield from self._side("outcomes", document.outcomes, title)

    def _side(self, key: str, lanes: Sequence[Threat | Outcome], title: str) -> Iterator[Drawing]:
        """As many lines to a sheet as can be read."""
        note = _(
            "The figures are those of the whole bow-tie. Letters for shared events hold for this "
            "sheet only; the warnings list every dependency."
        )
        start, count = 0, _MAX_LANES
        while start < len(lanes):
            chosen = lanes[start : start + count]
            part = {"threats": [], "outcomes": [], "event_tree": None, key: chosen}
            named = title.format(first=start + 1, last=start + len(chosen), total=len(lanes))
            drawing = Drawing(named, self._svg("bowtie", part, detail="expanded"), note)
            if drawing.paper or len(chosen) == 1:
                yield drawing
                start, count = start + len(chosen), min(count + 2, _MAX_LANES)
            else:
                count = len(chosen) * 3 // 4

    def fault_trees(self) -> Iterator[Drawing]:
        """From the top down. What is collapsed on one sheet starts a later one."""
        items = all_items(self.document)
        with_logic = [b.code for b in self.document.barriers if b.fails_when]
        waiting, drawn = deque([TOP, *with_logic]), set[str]()
        while waiting:
            if (key := waiting.popleft()) in drawn:
                continue
            root, title = None, view_names()["fault-tree"]
            if key != TOP:
                name = key if items[key].name == key else f"{items[key].name} ({key})"
                name = name if len(name) <= _MAX_NAME_LENGTH else name[:_MAX_NAME_LENGTH] + "…"
                root, title = key, f"{title}: {name}"
            drawing = Drawing(title, self._svg("fault-tree", root=root))
            if not drawing.paper:
                level = {"detail": "collapsed", "expand": frozenset([key])}
                drawing = Drawing(title, self._svg("fault-tree", None, root=root, **level))
            closed = [html.unescape(each) for each in _CLOSED.findall(drawing.svg)]
            shown = re.findall(r'data-code="([^"]*)"', drawing.svg)
            drawn |= {key} | ({html.unescape(each) for each in shown} - set(closed))
            waiting += [code for code in closed if code in items]
            note = _("A plus sign marks logic that is collapsed here.") if closed else ""
            yield replace(drawing, note=note)

    def event_tree(self) -> Iterator[Drawing]:
        yield Drawing(view_names()["event-tree"], self._svg("event-tree"))
