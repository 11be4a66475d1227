"""Lays out one line of a bow-tie: what stands between the top event and a threat or an outcome.

Distances run outward from the top event, so both sides share the arithmetic.
"""

from dataclasses import dataclass, field

from registry.diagrams.scene import Figure, Point, Scene, Wire, polyline

_GAP = 8
_ROW_GAP = 12
_ELBOW = 14


@dataclass(eq=False)
class LaneRow:
    """Figures along one wire. The rows of a barrier's degradation factors hang from it."""

    figures: list[Figure]
    lit: bool = False
    hanging: dict[Figure, list["LaneRow"]] = field(default_factory=dict)
    # The layout: where the wire starts, and how far it is below the lane's first.
    near: float = 0
    drop: float = 0

    @property
    def above(self) -> float:
        return max((figure.above for figure in self.figures), default=0)

    @property
    def below(self) -> float:
        return max((figure.below for figure in self.figures), default=0)

    @property
    def far(self) -> float:
        return self.near + sum(figure.left + figure.right + _GAP for figure in self.figures)

    def middles(self) -> dict[Figure, float]:
        found, distance = {}, self.near
        for figure in self.figures:
            found[figure] = distance + figure.left
            distance += figure.left + figure.right + _GAP
        return found


class Lane:
    """Each of the `ways` runs from the top event to `end`, the card of a threat or an outcome."""

    def __init__(self, ways: list[LaneRow], end: Figure) -> None:
        self.ways, self.end = ways, end
        self.rows: list[LaneRow] = []
        self._hooks: dict[LaneRow, tuple[float, float]] = {}
        self.above = max(ways[0].above, end.above)
        bottom = -ways[0].above - _ROW_GAP
        pending = ways[::-1]
        while pending:
            self.rows.append(row := pending.pop())
            row.drop = bottom + _ROW_GAP + row.above
            bottom = row.drop + row.below
            # The outermost barrier's factors come first, so that no wires cross.
            for figure, middle in row.middles().items():
                for factor in reversed(row.hanging.get(figure, [])):
                    factor.near, self._hooks[factor] = middle + _ELBOW, (middle, row.drop)
                    pending.append(factor)
        self.below = max(bottom, end.below)
        # A factor may pass under the card, but not through it or through the ways that meet.
        floor = max(end.below + _ROW_GAP, ways[-1].drop)
        self.length = max(row.far for row in self.rows if row.drop - row.above <= floor)
        self.length += _ELBOW if len(ways) > 1 else _GAP

    def place(self, scene: Scene, side: int, start: float, y: float, length: float) -> None:
        """`side` is -1 or 1. The lane begins `start` from the centre, and is `length` long."""

        def point(distance: float, drop: float) -> Point:
            return side * (start + distance), y + drop

        self.end.at(*point(length + self.end.left, 0))
        figures = []
        for row in self.rows:
            middles = row.middles()
            placed = [figure.at(*point(middles[figure], row.drop)) for figure in row.figures]
            figures += placed[::side]
            if hook := self._hooks.get(row):
                corners = [hook, (hook[0], row.drop), (middles[row.figures[-1]], row.drop)]
            else:
                meeting = length - _ELBOW
                corners = [(0, row.drop), (meeting, row.drop), (meeting, 0), (length, 0)]
            scene.wires.append(Wire(polyline(*(point(*corner) for corner in corners)), row.lit))
        scene.figures += [self.end, *figures] if side < 0 else [*figures, self.end]
