"""The boxes and captions that more than one view draws."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from registry.diagrams import palette
from registry.diagrams.options import RiskClass
from registry.diagrams.palette import Paint
from registry.diagrams.scene import Block, Data, Figure, Paragraph, Part, Toggle, box
from registry.diagrams.sheet import Sheet
from registry.diagrams.text import NOTE, STRONG, VALUE, Style, longest_word
from solver.document import Outcome

PADDING = 6


def card(
    paragraphs: list[Paragraph], width: float, paint: Paint, data: Data, *, radius: float = 4
) -> Figure:
    """A box of text, anchored at its centre."""
    block = Block(paragraphs, width - 2 * PADDING - 4)
    height = max(40, block.height + 2 * PADDING)
    frame = box(-width / 2, -height / 2, width, height, paint, radius, outline=True)
    parts = [frame, *block.lines(0, -block.height / 2)]
    return Figure(parts, width / 2, width / 2, height / 2, height / 2, data, spoken(paragraphs))


def card_width(names: Iterable[str], narrowest: float, style: Style) -> float:
    """Wider for long names, lest they become towers, and for long words, lest they be broken."""
    width = narrowest
    for name in names:
        for_length = narrowest + (0 if len(name) <= 55 else 24 if len(name) <= 85 else 56)
        for_word = min(longest_word(name, style) + 2 * PADDING + 5, narrowest + 56)
        width = max(width, for_length, for_word)
    return width


def caption(paragraphs: list[Paragraph], width: float, data: Data) -> Figure:
    """Text that stands on a wire, starting at its anchor."""
    block = Block(paragraphs, width)
    parts = block.lines(0, -block.height - 3, "start")
    return Figure(parts, 0, block.width, block.height + 3, 0, data)


def spoken(paragraphs: list[Paragraph]) -> str:
    """All of a figure's text, for its tooltip and for screen readers."""
    return "\n".join(text for text, _style in paragraphs if text)


def attach(figure: Figure, toggle: Toggle, x: float, y: float) -> None:
    figure.parts.append(toggle._replace(x=x, y=y))
    figure.below = max(figure.below, y + 8)


def outcome_paint(sheet: Sheet, code: str) -> Paint:
    outcome = sheet.subject.items.get(code)
    if not isinstance(outcome, Outcome):
        return palette.PLAIN
    return palette.OUTCOME if outcome.harmful else palette.HARMLESS


def outcome_card(sheet: Sheet, code: str, width: float, data: Data, note: str = "") -> Figure:
    """An outcome with its total, and its risk class on a band underneath."""
    subject, paint = sheet.subject, outcome_paint(sheet, code)
    paragraphs = [(subject.name(code), STRONG), *subject.target_lines(subject.outcomes.get(code))]
    paragraphs += [(_("No harm") if paint == palette.HARMLESS else "", NOTE), (note, NOTE)]
    paragraphs.append(subject.note(code))
    figure = card(paragraphs, width, paint, {"kind": "outcome", "code": code, **data})
    if risk := sheet.options.risk_classes.get(code):
        parts, height = risk_band(risk, 0, figure.below + 2, width)
        figure.parts += parts
        figure.below += 2 + height
        figure.title += "\n" + _("Risk class: {label}").format(label=risk.label)
    return figure


def risk_band(risk: RiskClass, x: float, top: float, width: float) -> tuple[list[Part], float]:
    """The parts, and their height."""
    colour = risk.colour if re.fullmatch("#[0-9a-fA-F]{6}", risk.colour) else palette.HEADER.fill
    style = VALUE._replace(colour=palette.ink_on(colour))
    block = Block([(risk.label, style)], width - 2 * PADDING)
    height = block.height + 5
    band = box(x - width / 2, top, width, height, Paint(colour, colour))
    return [band, *block.lines(x, top + 2.5)], height
