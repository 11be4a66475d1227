"""How two event trees differ, in sentences that say where in the tree."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from registry.formatting.labels import key_label, quoted
from registry.formatting.names import Names
from solver.document import BarrierNode, Branch, ConditionNode, OutcomeNode, SplitNode, TreeNode

Path = tuple[str, ...]


def tree_changes(old: TreeNode | None, new: TreeNode | None, names: Names) -> Iterator[str]:
    if old is None and new is not None:
        yield _("The right side became an event tree")
    elif old is not None and new is None:
        yield _("The event tree was removed")
    elif old is not None and new is not None:
        for path, text in _Comparison(names).nodes(old, new, ()):
            if path:
                steps = " \N{RIGHTWARDS ARROW} ".join(path)
                yield _("Event tree, after {path}: {change}").format(path=steps, change=text)
            else:
                yield _("Event tree, at its start: {change}").format(change=text)


class _Comparison:
    def __init__(self, names: Names) -> None:
        self.names = names

    def nodes(self, old: TreeNode, new: TreeNode, path: Path) -> Iterator[tuple[Path, str]]:
        if old == new:
            return
        was, now = self._node_name(old), self._node_name(new)
        old_forks, new_forks = self._forks(old), self._forks(new)
        same = type(old) is type(new) and was == now
        if not same and old in (child for _step, child in new_forks):
            yield path, _("{name} inserted").format(name=now)
            for step, child in new_forks:
                if child != old:
                    yield (*path, step), _("leads to {name}").format(name=self._node_name(child))
        elif not same and (kept := [step for step, child in old_forks if child == new]):
            message = _("{name} taken out, keeping what followed {step}")
            yield path, message.format(name=was, step=quoted(kept[0]))
        else:
            if not same:
                yield path, _("{old} replaced by {new}").format(old=was, new=now)
            if isinstance(old, SplitNode) and isinstance(new, SplitNode):
                yield from self._branches(old, new, path)
            elif type(old) is type(new):
                for (_old, before), (step, after) in zip(old_forks, new_forks, strict=True):
                    yield from self.nodes(before, after, (*path, step))

    def _branches(self, old: SplitNode, new: SplitNode, path: Path) -> Iterator[tuple[Path, str]]:
        left = dict(enumerate(old.branches))
        partners: dict[int, int] = {}
        for place, branch in enumerate(new.branches):
            same_label = (i for i, other in left.items() if other.label == branch.label)
            if (found := next(same_label, None)) is not None:
                partners[place] = found
                del left[found]
        for place in range(len(new.branches)):
            if place not in partners and place in left:
                del left[place]
                partners[place] = place
        for branch in left.values():
            yield path, _("branch {label} removed").format(label=quoted(branch.label))
        order = [partners[place] for place in sorted(partners)]
        if order != sorted(order):
            yield path, _("the branches of {name} were reordered").format(name=self._node_name(new))
        for place, branch in enumerate(new.branches):
            if place in partners:
                before = old.branches[partners[place]]
                yield from ((path, text) for text in self._branch(before, branch))
                yield from self.nodes(before.then, branch.then, (*path, _step(new, branch)))
            else:
                message = _("branch {label} added ({share}), leading to {name}")
                label, name = quoted(branch.label), self._node_name(branch.then)
                yield (
                    path,
                    message.format(label=label, share=self._branch_condition(branch), name=name),
                )

    def _branch(self, old: Branch, new: Branch) -> Iterator[str]:
        label = quoted(new.label)
        if old.label != new.label:
            yield _("branch {old} renamed to {new}").format(old=quoted(old.label), new=label)
        if (old.probability, old.when) != (new.probability, new.when):
            message = _("branch {label} changed from {old} to {new}")
            yield message.format(
                label=label, old=self._branch_condition(old), new=self._branch_condition(new)
            )

    def _branch_condition(self, branch: Branch) -> str:
        if branch.when:
            return f"{key_label('when')}: {self.names.of(branch.when)}"
        if branch.probability is None:
            return _("no number")
        return self.names.value("probability", branch.probability)

    def _node_name(self, node: TreeNode) -> str:
        if isinstance(node, SplitNode):
            return quoted(node.split)
        if isinstance(node, OutcomeNode):
            return _("the outcome {name}").format(name=self.names.of(node.outcome))
        return self.names.of(node.barrier if isinstance(node, BarrierNode) else node.condition)

    def _forks(self, node: TreeNode) -> list[tuple[str, TreeNode]]:
        name = self._node_name(node)
        if isinstance(node, BarrierNode):
            works, fails = _("{name} works"), _("{name} fails")
            return [(works.format(name=name), node.works), (fails.format(name=name), node.fails)]
        if isinstance(node, ConditionNode):
            return [(f"{name}: {_('yes')}", node.yes), (f"{name}: {_('no')}", node.no)]
        if isinstance(node, SplitNode):
            return [(_step(node, branch), branch.then) for branch in node.branches]
        return []


def _step(node: SplitNode, branch: Branch) -> str:
    return f"{node.split}: {branch.label}"
