"""What the codes in a result are called."""

from django.utils.translation import gettext as _

import solver
from solver.document import Document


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
