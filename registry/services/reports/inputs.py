"""Every number and every piece of logic in a document, with its source."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from registry.formatting.labels import key_label
from registry.formatting.names import Names
from registry.reports.blocks import Block, Cell, cell, lead, paragraph, section, table
from solver.document import BarrierNode, ConditionNode, Document, Item, Outcome, SplitNode
from solver.items import own_number

_KEYS_WITH_OWN_COLUMN = ("code", "name", "description", "source")


def input_blocks(document: Document) -> list[Block]:
    names = Names(document)
    factors = [factor for barrier in document.barriers for factor in barrier.degradation]
    groups: dict[str, Sequence[Item]] = {
        "threats": document.threats,
        "barriers": document.barriers,
        "degradation": factors,
        "events": document.events,
        "common_causes": document.common_causes,
        "parameters": document.parameters,
        "gates": document.gates,
        "outcomes": document.outcomes,
    }
    blocks = [lead(_("As designed, with every digit that was entered."))]
    if "demands_per_year" in document.model_fields_set:
        blocks.append(paragraph(names.facts({"demands_per_year": document.demands_per_year})))
    for key, items in groups.items():
        sourced = key not in ("gates", "outcomes")
        columns = [(_("Name"), 3), (_("Values"), 4), *[(_("Source"), 3)] * sourced]
        rows = (
            [
                cell(i.name, i.code != i.name and i.code, i.description),
                _values(i, names),
                *[_source(i)] * sourced,
            ]
            for i in items
        )
        blocks += section(key_label(key), table(columns, rows, total=len(items)), 2)
    splits = table([(_("Name"), 3), (_("Values"), 7)], dict.fromkeys(_splits(document, names)))
    blocks += section(_("Splits of the event tree"), splits, 2)
    return section(_("Inputs and their sources"), blocks)


def _splits(document: Document, names: Names) -> Iterator[tuple[str, str]]:
    stack = [document.event_tree]
    while stack:
        match stack.pop():
            case BarrierNode(works=first, fails=second) | ConditionNode(yes=first, no=second):
                stack += [second, first]
            case SplitNode(split=name, branches=branches):
                stack += [branch.then for branch in reversed(branches)]
                lines = []
                for branch in branches:
                    values = branch.model_dump(include={"probability", "when"}, exclude_none=True)
                    lines.append(" – ".join(filter(None, (branch.label, names.facts(values)))))
                yield name, "\n".join(lines)


def _values(item: Item, names: Names) -> Cell:
    data = item.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    if "degradation" in data:
        data["degradation"] = [factor["code"] for factor in data["degradation"]]
    lines = [
        names.facts({key: value})
        for key, value in data.items()
        if key not in _KEYS_WITH_OWN_COLUMN and value not in ([], {})
    ]
    if _lacks_number(item):
        return cell(_("No number"), *lines, tone="caution")
    return cell("\n".join(lines))


def _has_number(item: Item) -> bool:
    return own_number(item) is not None or any(
        getattr(item, key, None) for key in ("channels", "factors")
    )


def _lacks_number(item: Item) -> bool:
    instead = ("fails_when", "occurs_when", "state", "operation", "inputs")
    derived = any(getattr(item, key, None) is not None for key in instead)
    return not (isinstance(item, Outcome) or derived or _has_number(item))


def _source(item: Item) -> Cell:
    if source := getattr(item, "source", None):
        return cell(source)
    return cell(_("No source given"), tone="caution") if _has_number(item) else "–"
