"""The independent random events of a scenario, and their numbers."""

from dataclasses import dataclass
from itertools import combinations

from solver.document import CommonCause, Item
from solver.graph import Graph
from solver.quantities import Numbers, PointValue, common_cause_shares, initiator_value
from solver.scenario import Scenario


@dataclass(slots=True)
class Leaf:
    """An event, or one way in which members of a common-cause group fail together.

    `item` holds its numbers: for a group, that is always the first member.
    """

    name: str
    item: Item
    literal: int
    members: tuple[str, ...] = ()
    share: float = 1.0


class Leaves:
    def __init__(self, scenario: Scenario, graph: Graph) -> None:
        self._scenario = scenario
        self._graph = graph
        self.by_name: dict[str, Leaf] = {}
        self._of_member: dict[str, list[Leaf]] = {}

    def of(self, code: str) -> list[Leaf]:
        """The leaves of which any one makes the item's own event true."""
        if group := self._scenario.groups.get(code):
            if code not in self._of_member:
                self._expand(group)
            return self._of_member[code]
        if code not in self.by_name:
            self.by_name[code] = Leaf(code, self._scenario.items[code], self._graph.variable())
        return [self.by_name[code]]

    def _expand(self, group: CommonCause) -> None:
        self._of_member |= {code: [] for code in group.members}
        for size, share in common_cause_shares(group).items():
            for members in combinations(group.members, size):
                name = f"{group.code}[{','.join(members)}]"
                item = self._scenario.items[group.members[0]]
                leaf = Leaf(name, item, self._graph.variable(), members, share)
                self.by_name[name] = leaf
                for code in members:
                    if size == 1 or not self._set_below_common_part(code):
                        self._of_member[code].append(leaf)

    def _set_below_common_part(self, code: str) -> bool:
        """A member set lower than its common causes alone would give is taken out of them."""
        if code not in self._scenario.numbers:
            return False
        numbers = Numbers(self._scenario.document.parameters, self._scenario.set_parameters)
        return bool(self._scenario.numbers[code] < self._common_part(code, numbers))

    def _common_part(self, code: str, numbers: Numbers) -> float:
        group = self._scenario.groups[code]
        value = numbers.point_value(self._scenario.items[group.members[0]])
        if value is None:
            return float("inf")
        whole: float = value.probability if value.frequency is None else value.frequency
        return whole * (1 - common_cause_shares(group)[1])

    def value(self, leaf: Leaf, numbers: Numbers) -> PointValue | None:
        scenario, code = self._scenario, leaf.members[0] if leaf.members else leaf.name
        if code in scenario.numbers and len(leaf.members) < 2:
            number = scenario.numbers[code]
            if leaf.members and len(self._of_member[code]) > 1:
                number = number - self._common_part(code, numbers)
                number = number * (number > 0)
            if code in scenario.initiators:
                return initiator_value(leaf.item, number)
            return PointValue(number)
        value = numbers.point_value(leaf.item)
        if value is None or not leaf.members:
            return value
        frequency = None if value.frequency is None else value.frequency * leaf.share
        return PointValue(value.probability * leaf.share, frequency)
