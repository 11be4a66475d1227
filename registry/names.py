"""What the codes in a result are called."""

from typing import Any

from django.utils.translation import gettext as _

import solver
from registry.diagrams.numbers import format_value
from solver.document import Document
from solver.result import ResultWarning


class Names:
    def __init__(self, document: Document) -> None:
        self.items = solver.all_items(document)

    def of(self, code: str) -> str:
        if item := self.items.get(code):
            return item.name
        # GROUP[A,B] is A and B failing together, and GROUP[A] is A failing alone.
        group, _bracket, members = code.removesuffix("]").partition("[")
        if not members or group not in self.items:
            return code
        if "," not in members:
            return _("{event} (by itself)").format(event=self.of(members))
        return _("Common cause: {group}").format(group=self.of(group))

    def warning(self, warning: ResultWarning, basis: str) -> str:
        """The solver's message, with names for its codes and figures as the pages write them."""

        def quoted(code: str) -> str:
            return _("“{name}”").format(name=self.of(code))

        def readable(key: str, detail: Any) -> Any:
            if isinstance(detail, list):
                return [quoted(code) for code in detail]
            if detail and key in ("outcome", "gate"):
                return quoted(detail)
            if detail is not None and key in ("independent", "exact", "difference"):
                return format_value(detail, basis)
            return detail

        details = {key: readable(key, detail) for key, detail in warning["details"].items()}
        codes = readable("codes", warning["codes"])
        return str(solver.warning_text({**warning, "codes": codes, "details": details}))
