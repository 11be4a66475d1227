"""The boxes and captions that more than one view draws."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from registry.diagrams import palette
from registry.diagrams.drawing import Drawing
from registry.diagrams.options import RiskClass
from registry.diagrams.palette import Paint
from registry.diagrams.scene import Data, Figure, Paragraph, Part, TextBlock, Toggle, box
from registry.diagrams.text import NOTE, STRONG, VALUE, Style, longest_word
from solver.document import Outcome

PADDING = 6


def card(
    paragraphs: list[Paragraph], width: float, paint: Paint, data: Data, *, radius: float = 4
) -> Figure:
    """A box of text, anchored at its centre."""
    block = TextBlock(paragraphs, width - 2 * PADDING - 4)
    height = max(40, block.height + 2 * PADDING)
    frame = box(-width / 2, -height / 2, width, height, paint, radius, outline=True)
    parts = [frame, *block.lines(0, -block.height / 2)]
    return Figure(parts, width / 2, width / 2, height / 2, height / 2, data, plain_text(paragraphs))


def card_width(names: Iterable[str], min_width: float, style: Style) -> float:
    """Widen for long names, to limit the height, and for long words, to keep them whole."""
    width = min_width
    for name in names:
        for_length = min_width + (0 if len(name) <= 55 else 24 if len(name) <= 85 else 56)
        for_word = min(longest_word(name, style) + 2 * PADDING + 5, min_width + 56)
        width = max(width, for_length, for_word)
    return width


def caption(paragraphs: list[Paragraph], width: float, data: Data) -> Figure:
    """Text that stands on a wire, starting at its anchor."""
    block = TextBlock(paragraphs, width)
    parts = block.lines(0, -block.height - 3, "start")
    return Figure(parts, 0, block.width, block.height + 3, 0, data)


def plain_text(paragraphs: list[Paragraph]) -> str:
    """All of a figure's text, for its tooltip and for screen readers."""
    return "\n".join(text for text, _style in paragraphs if text)


def attach_toggle(figure: Figure, toggle: Toggle, x: float, y: float) -> None:
    figure.parts.append(toggle._replace(x=x, y=y))
    figure.below = max(figure.below, y + 8)


def outcome_paint(drawing: Drawing, code: str) -> Paint:
    outcome = drawing.subject.items.get(code)
    if not isinstance(outcome, Outcome):
        return palette.PLAIN
    return palette.OUTCOME if outcome.harmful else palette.HARMLESS


def outcome_card(drawing: Drawing, code: str, width: float, data: Data, note: str = "") -> Figure:
    """An outcome with its total, and its risk class on a band underneath."""
    subject, paint = drawing.subject, outcome_paint(drawing, code)
    paragraphs = [(subject.name(code), STRONG), *subject.target_lines(subject.outcomes.get(code))]
    paragraphs += [(_("No harm") if paint == palette.HARMLESS else "", NOTE), (note, NOTE)]
    paragraphs.append(subject.note(code))
    figure = card(paragraphs, width, paint, {"kind": "outcome", "code": code, **data})
    if risk := drawing.options.risk_classes.get(code):
        parts, height = risk_band(risk, 0, figure.below + 2, width)
        figure.parts += parts
        figure.below += 2 + height
        figure.title += "\n" + _("Risk class: {label}").format(label=risk.label)
    return figure


def risk_band(risk: RiskClass, x: float, top: float, width: float) -> tuple[list[Part], float]:
    """The parts, and their height."""
    colour = risk.colour if re.fullmatch("#[0-9a-fA-F]{6}", risk.colour) else palette.HEADER.fill
    style = VALUE._replace(colour=palette.text_colour_on(colour))
    block = TextBlock([(risk.label, style)], width - 2 * PADDING)
    height = block.height + 5
    band = box(x - width / 2, top, width, height, Paint(colour, colour))
    return [band, *block.lines(x, top + 2.5)], height
