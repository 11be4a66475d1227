"""Marks and links on the items that depend on the same event."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from string import ascii_uppercase
from typing import NamedTuple

from registry.diagrams import palette
from registry.diagrams.scene import Figure, Part, Wire, box, centred, polyline
from registry.diagrams.text import Style, text_width
from solver.result import Result

_LETTER = Style(10, bold=True, colour=palette.PAPER)
_BADGE = 16
_MAX_BADGES = 3
_LINK_ROOM = 14


class Dependency(NamedTuple):
    letter: str
    events: list[str]
    items: tuple[str, ...]


class Dependencies:
    """Events that the very same items share count as one dependency."""

    def __init__(self, result: Result | None) -> None:
        events: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for warning in result["warnings"] if result else ():
            if warning["kind"] == "shared_dependency":
                details = warning["details"]
                events[tuple(details["items"])] += details["events"]
        self._by_code: dict[str, list[Dependency]] = defaultdict(list)
        self._drawn: set[str] = set()
        self._badges: dict[Figure, dict[str, tuple[float, float]]] = {}
        self._all = [
            Dependency(_letters(index), codes, items)
            for index, (items, codes) in enumerate(events.items())
        ]
        for dependency in self._all:
            for code in dict.fromkeys([*dependency.events, *dependency.items]):
                self._by_code[code].append(dependency)

    def drawn(self) -> list[Dependency]:
        return [dependency for dependency in self._all if dependency.letter in self._drawn]

    def mark(self, figure: Figure, code: str, *, x: float = 0) -> None:
        """Puts the item's letters on top of its figure."""
        found = self._by_code.get(code)
        if not found:
            return
        self._drawn.update(each.letter for each in found)
        letters = [each.letter for each in found[:_MAX_BADGES]]
        if len(found) > _MAX_BADGES:
            letters[-1] = f"+{len(found) - _MAX_BADGES + 1}"
        top = -figure.above - _BADGE - 2
        x -= sum(badge_width(each) + 2 for each in letters) / 2
        self._badges[figure] = {}
        for letter in letters:
            middle = x + 1 + badge_width(letter) / 2
            figure.parts += badge(letter, middle, top + _BADGE / 2)
            self._badges[figure][letter] = (middle, top)
            x += badge_width(letter) + 2
        figure.above = -top
        figure.data["shares"] = " ".join(event for each in found for event in each.events)

    def make_room(self, row: list[Figure]) -> None:
        """Leaves space above a row for its links, if it will have any."""
        letters = Counter(letter for figure in row for letter in self._badges.get(figure, ()))
        if max(letters.values(), default=0) > 1:
            max(row, key=lambda figure: figure.above).above += _LINK_ROOM

    def links(self, row: Iterable[Figure]) -> list[Wire]:
        """Brackets over one row of placed figures, from each letter to the next like it."""
        figures = sorted(row, key=lambda figure: figure.x)
        badges = defaultdict(list)
        for figure in figures:
            for letter, (x, y) in self._badges.get(figure, {}).items():
                badges[letter].append((figure.x + x, figure.y + y))
        ceiling = min((figure.y - figure.above for figure in figures), default=0)
        linked = [each for each in self._all if len(badges.get(each.letter, ())) > 1]
        wires = []
        for index, dependency in enumerate(linked):
            level = ceiling + 8 - 4 * (index % 3)
            for start, end in pairwise(badges[dependency.letter]):
                steps = polyline(start, (start[0], level), (end[0], level), end)
                wires.append(Wire(steps, shared=" ".join(dependency.events)))
        return wires


def badge_width(letter: str) -> float:
    return max(_BADGE, text_width(letter, _LETTER) + 6)


def badge(letter: str, x: float, y: float) -> list[Part]:
    width, paint = badge_width(letter), palette.Paint(palette.SHARED, "none")
    return [
        box(x - width / 2, y - _BADGE / 2, width, _BADGE, paint, _BADGE / 2),
        centred(letter, _LETTER, x, y),
    ]


def _letters(index: int) -> str:
    rounds, place = divmod(index, len(ascii_uppercase))
    return ascii_uppercase[place] + (str(rounds + 1) if rounds else "")
