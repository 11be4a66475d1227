"""A document's codes and values in words, the same on pages, in diagrams and in reports."""

from collections import Counter
from typing import Any

from django.utils.translation import gettext as _

from registry.formatting.labels import CODE_LISTS, choice_label, key_label, quoted
from registry.formatting.numbers import format_number, format_value, with_unit
from solver.document import CommonCause, Document
from solver.items import all_items
from solver.result import ResultWarning
from solver.warnings import warning_text

_CODE_KEYS = ("fails_when", "occurs_when", "when", *CODE_LISTS)
_TEXT_KEYS = ("name", "top_event", "description", "source")
# Every digit that was written, so that two different numbers never read the same.
_ALL_DIGITS = 17


def join_first(names: list[str], limit: int, separator: str = ", ") -> str:
    """The first `limit` names, and how many more there are."""
    shown, more = separator.join(names[:limit]), len(names) - limit
    return _("{codes} and {more} more").format(codes=shown, more=more) if more > 0 else shown


class Names:
    """For the items of some documents. If several have an item, the last one names it."""

    def __init__(self, *documents: Document) -> None:
        self.items = {code: item for d in documents for code, item in all_items(d).items()}
        self._uses = Counter(item.name for item in self.items.values())

    def of(self, code: str) -> str:
        """The name, with the code if another item has the same name."""
        if item := self.items.get(code):
            return f"{item.name} ({code})" if self._uses[item.name] > 1 else item.name
        # The solver writes GROUP[A,B] for A and B failing together, and GROUP[A] for A alone.
        group_code, _bracket, rest = code.removesuffix("]").partition("[")
        if not isinstance(group := self.items.get(group_code), CommonCause):
            return code
        members = [self.of(member.strip()) for member in rest.split(",")]
        if len(members) == 1:
            return _("{event} (by itself)").format(event=members[0])
        name = _("Common cause: {group}").format(group=self.of(group_code))
        return name if len(members) == len(group.members) else f"{name} ({' + '.join(members)})"

    def warning(self, warning: ResultWarning, basis: str) -> str:
        """The solver's message, with names for its codes and figures as the pages write them."""

        def readable(key: str, detail: Any) -> Any:
            if isinstance(detail, list):
                return [quoted(self.of(code)) for code in detail]
            if detail and key in ("outcome", "gate"):
                return quoted(self.of(detail))
            if detail is not None and key in ("independent", "exact", "difference"):
                return format_value(detail, basis)
            return detail

        details = {key: readable(key, detail) for key, detail in warning["details"].items()}
        codes = readable("codes", warning["codes"])
        return str(warning_text({**warning, "codes": codes, "details": details}))

    def value(self, key: str, value: Any) -> str:
        """What a document holds under `key`."""
        if isinstance(value, bool):
            if key == "state":
                return _("true") if value else _("false")
            return _("yes") if value else _("no")
        if isinstance(value, int | float):
            return _with_unit_of(key, format_number(value, _ALL_DIGITS))
        if isinstance(value, list):
            # Numbers may hold commas.
            return "; ".join(self.value(key, part) for part in value)
        if isinstance(value, dict):
            return self._nested(key, value)
        if key in _CODE_KEYS:
            return self.of(value)
        if key in _TEXT_KEYS:
            return quoted(value)
        return choice_label(value) if key in ("kind", "type", "model") else str(value)

    def facts(self, data: dict[str, Any]) -> str:
        return "; ".join(f"{key_label(key)}: {self.value(key, v)}" for key, v in data.items())

    def _nested(self, key: str, value: dict[str, Any]) -> str:
        if key == "severity":
            return ", ".join(f"{category} {level}" for category, level in value.items())
        if key == "distribution":
            parts = (
                f"{choice_label(k)} {self.value(k, v)}" for k, v in value.items() if k != "type"
            )
            return f"{choice_label(value['type'])} ({'; '.join(parts)})"
        if "parameter" in value:
            return _("the parameter {name}").format(name=self.of(value["parameter"]))
        return f"({self.facts(value)})"


def _with_unit_of(key: str, number: str) -> str:
    if key.endswith("frequency"):
        return with_unit(number)
    if key.endswith("_rate"):
        return _("{number} /h").format(number=number)
    return _("{number} h").format(number=number) if key.endswith("_hours") else number
