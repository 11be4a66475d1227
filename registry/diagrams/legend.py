"""The notes under a diagram: the cut set, the shading and the shared dependencies."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from registry.diagrams import palette
from registry.diagrams.dependencies import badge
from registry.diagrams.drawing import MAX_BOXES, Drawing
from registry.diagrams.scene import Figure, Paragraph, Part, TextBlock, box
from registry.diagrams.text import NAME, NOTE, STRONG
from registry.formatting.numbers import format_count

_MAX_DEPENDENCIES = 26
_INDENT = 26


def add_legend(drawing: Drawing) -> None:
    left, _top, right, bottom = drawing.scene.bounds()
    width = min(max(right - left, 480), 1100)
    y = bottom + 20
    for row in _rows(drawing, width):
        x = 0.0
        for entry in row:
            if x and x + entry.right > width:
                x, y = 0, y + 20
            drawing.scene.figures.append(entry.at(left + x, y))
            x += entry.right + 18
        y += max((entry.below + 6 for entry in row), default=0)


def _rows(drawing: Drawing, width: float) -> list[list[Figure]]:
    subject, options = drawing.subject, drawing.options
    notes = []
    if options.cut_set:
        notes.append((_cut_set_note(drawing), STRONG._replace(colour=palette.LIT)))
    if drawing.is_full:
        note = _("At most {count} boxes are opened. Collapse one part to expand another.")
        notes.append((note.format(count=format_count(MAX_BOXES)), STRONG))
    notes += drawing.notes
    if options.shade == "importance":
        notes.append((_importance_note(drawing), NOTE))
    rows = [[_entry([note], width)] for note in notes]
    rows.append(
        [
            _entry([(label, NOTE)], width, [box(4, 0, 14, 14, palette.BAR._replace(fill=fill), 2)])
            for fill, label in drawing.shading.legend()
        ]
    )
    dependencies = drawing.dependencies.drawn()
    for dependency in dependencies[:_MAX_DEPENDENCIES]:
        text = _("Shared dependency: {events}. Affects: {items}.").format(
            events="; ".join(map(subject.names.of, dependency.events)),
            items="; ".join(map(subject.names.of, dependency.items)),
        )
        entry = _entry([(text, NAME)], width, badge(dependency.letter, 11, 7.5))
        entry.data["shares"] = " ".join(dependency.events)
        rows.append([entry])
    if dependencies and subject.has_numbers:
        text = _("A PFD is that of one barrier by itself. The results count what is shared once.")
        rows.append([_entry([(text, NOTE)], width)])
    if (rest := len(dependencies) - _MAX_DEPENDENCIES) > 0:
        text = ngettext("{count} more shared dependency", "{count} more shared dependencies", rest)
        rows.append([_entry([(text.format(count=rest), NOTE)], width)])
    return rows


def _entry(paragraphs: list[Paragraph], width: float, mark: list[Part] | None = None) -> Figure:
    indent = _INDENT if mark else 0
    block = TextBlock(paragraphs, width - indent)
    parts = [*(mark or ()), *block.lines(indent, 0, "start")]
    title = " ".join(text for text, _style in paragraphs)
    return Figure(parts, 0, indent + block.width, 0, block.height, {"kind": "legend"}, title)


def _target_name(drawing: Drawing) -> str:
    target = drawing.options.target
    return drawing.subject.name(target) if target else drawing.document.top_event


def _cut_set_note(drawing: Drawing) -> str:
    template = (
        _("Thick lines show how this cut set leads to “{target}”: {events}")
        if drawing.lighting.reaches_target
        else _("These events alone do not lead to “{target}”: {events}")
    )
    events = " + ".join(map(drawing.subject.names.of, drawing.options.cut_set))
    return template.format(target=_target_name(drawing), events=events)


def _importance_note(drawing: Drawing) -> str:
    measures = _(
        "Shaded by FV, the share that a perfect barrier would remove. RAW is the factor by which "
        "its loss would multiply the figure."
    )
    if drawing.options.target:
        return measures + " " + _("Both are about “{target}”.").format(target=_target_name(drawing))
    return measures + " " + _("Both are about the top event, or right of it about the outcome.")
