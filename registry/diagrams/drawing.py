"""The state of one diagram while it is laid out."""

from django.utils.translation import gettext as _

from registry.diagrams.dependencies import Dependencies
from registry.diagrams.lighting import Lighting
from registry.diagrams.scene import Paragraph, Scene, Toggle
from registry.diagrams.shading import Shading
from registry.diagrams.subject import Subject

MAX_BOXES = 5000


class Drawing:
    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.document = subject.document
        self.options = subject.options
        self.lighting = Lighting(subject)
        self.shading = Shading(subject)
        self.dependencies = Dependencies(subject.result)
        self.scene = Scene()
        self.notes: list[Paragraph] = []
        self.is_full = False
        self._boxes = 1

    def reserve_boxes(self, boxes: int) -> bool:
        """Counts the boxes of a part about to be opened. Past the limit it stays collapsed."""
        if self._boxes + boxes > MAX_BOXES:
            self.is_full = True
            return False
        self._boxes += boxes
        return True

    def toggle(self, key: str, name: str, boxes: int, *, by_default: bool) -> Toggle:
        is_open = self.options.is_open(key, by_default=by_default) and self.reserve_boxes(boxes)
        return named_toggle(key, name, is_open)


def named_toggle(key: str, name: str, is_open: bool) -> Toggle:
    template = _("Collapse {name}") if is_open else _("Expand {name}")
    return Toggle(key, is_open, template.format(name=name))
