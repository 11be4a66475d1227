"""How each item looks in the bow-tie."""

import math

from django.utils.translation import gettext as _

from registry.diagrams import palette
from registry.diagrams.cards import PADDING, card, card_width, plain_text
from registry.diagrams.drawing import Drawing
from registry.diagrams.forks import Fork, answer_style
from registry.diagrams.scene import (
    Data,
    Figure,
    Paragraph,
    Part,
    TextBlock,
    TextLine,
    box,
    circle,
    path,
    polyline,
    stroke,
)
from registry.diagrams.subject import earns_no_credit
from registry.diagrams.text import NAME, NOTE, STRONG, TAG, Style, longest_word
from solver.document import Barrier, DegradationFactor, Threat

_BAR_WIDTH = 13
_BAR_REACH = 15
_STRIPE = 12


def on_wire(mark: list[Part], paragraphs: list[Paragraph], width: float, data: Data) -> Figure:
    """A mark on the wire, with its text in a box underneath."""
    block = TextBlock(paragraphs, width - 2 * PADDING + 2)
    top, height = _BAR_REACH + 2, block.height + 2 * PADDING - 3
    radius = 4 if data["kind"] in {"barrier", "control"} else 12
    parts = [
        box(-width / 2, top, width, height, palette.PLAIN, radius, outline=True),
        *mark,
        *block.lines(0, top + PADDING - 1.5),
    ]
    return Figure(
        parts, width / 2, width / 2, _BAR_REACH, top + height, data, plain_text(paragraphs)
    )


def barrier_figure(drawing: Drawing, code: str, width: float, data: Data) -> Figure:
    subject, outcome = drawing.subject, data.get("outcome")
    colour, captions = drawing.shading.for_barrier(code, str(outcome) if outcome else None)
    item = subject.items.get(code)
    hollow = not isinstance(item, Barrier) or (subject.has_numbers and earns_no_credit(item))
    paint = palette.BAR._replace(fill=colour or (palette.PAPER if hollow else palette.BAR.fill))
    state = drawing.options.states.get(code)
    # An impaired barrier is drawn broken, with the line passing through.
    spans = [(-_BAR_REACH, 9), (6, 11)] if state == "impaired" else [(-_BAR_REACH, 32)]
    bar: list[Part] = [
        box(-_BAR_WIDTH / 2, top, _BAR_WIDTH, height, paint, 2, dashed=hollow)
        for top, height in spans
    ]
    paragraphs = [(subject.name(code), NAME), (subject.barrier_value(code), NOTE), *captions]
    paragraphs.append(subject.note(code))
    data = {"kind": "barrier", "code": code, "state": state, **data}
    figure = on_wire(bar, paragraphs, width, data)
    drawing.dependencies.mark(figure, code)
    return figure


def condition_figure(drawing: Drawing, code: str, width: float, data: Data) -> Figure:
    subject = drawing.subject
    paragraphs = [("" if "path" in data else _("Condition"), TAG), (subject.name(code), NAME)]
    paragraphs += [(subject.own_value(code), NOTE), *drawing.shading.state(code)[1]]
    mark = [stroke((0, 0), (0, _BAR_REACH + 2)), circle(0, 0, 7, palette.SYMBOL, outline=True)]
    figure = on_wire([*mark], paragraphs, width, {"kind": "condition", "code": code, **data})
    drawing.dependencies.mark(figure, code)
    return figure


def split_figure(name: str, answers: list[Fork], width: float, data: Data) -> Figure:
    diamond = path("M-9 0L0 -9L9 0L0 9Z", palette.SYMBOL, outline=True)
    mark: list[Part] = [stroke((0, 0), (0, _BAR_REACH + 2)), diamond]
    others = [_("or {answer}").format(answer=answer.label) for answer in answers[1:]]
    paragraphs = [(name, TAG), *((label, NAME) for label in (answers[0].label, *others))]
    return on_wire(mark, paragraphs, width, {"kind": "split", **data})


def add_answer(figure: Figure, answer: Fork) -> Figure:
    """Writes works, fails, yes or no right beside the mark that it is about."""
    figure.parts.append(
        TextLine(answer.label, answer_style(answer), _BAR_WIDTH / 2 + 4, -5, "start")
    )
    figure.data["answer"] = answer.state
    figure.title += f"\n{answer.label}"
    return figure


def factor_figure(drawing: Drawing, factor: DegradationFactor, width: float, data: Data) -> Figure:
    uncounted = factor.probability is None and drawing.subject.has_numbers
    value = _("Not counted") if uncounted else drawing.subject.own_value(factor.code)
    data = {"kind": "factor", "code": factor.code, **data}
    return card([(factor.name, NAME), (value, NOTE)], width, palette.FACTOR, data)


def threat_figure(drawing: Drawing, threat: Threat, width: float, data: Data, note: str) -> Figure:
    subject = drawing.subject
    paragraphs = [(threat.name, STRONG), (subject.own_value(threat.code), NOTE)]
    through_barriers = subject.figure(subject.threats.get(threat.code))
    if through_barriers and (threat.barriers or through_barriers != paragraphs[-1][0]):
        paragraphs.append((_("Reaches top event: {value}").format(value=through_barriers), NOTE))
    if subject.result and threat.code in subject.result["threats_present"]:
        paragraphs.append((_("Present now"), STRONG._replace(colour=palette.DANGER)))
    data = {"kind": "threat", "code": threat.code, **data}
    figure = card(
        [*paragraphs, subject.note(threat.code), (note, NOTE)], width, palette.THREAT, data
    )
    drawing.dependencies.mark(figure, threat.code)
    return figure


def top_event_figure(drawing: Drawing) -> Figure:
    result = drawing.subject.result
    name, style = drawing.document.top_event, Style(14, bold=True)
    paragraphs = [(name, style)]
    paragraphs += drawing.subject.target_lines(result["top"] if result else None)
    word = min(longest_word(name, style), 180)
    blocks = (TextBlock(paragraphs, max(width, word)) for width in (104, 130, 160, 200, 250))
    block = min(blocks, key=lambda each: math.hypot(each.width, each.height))
    radius = max(56, math.hypot(block.width, block.height) / 2 + 8)
    parts = [
        circle(0, 0, radius, palette.Paint(palette.TOP_EVENT.stroke, "none"), outline=True),
        circle(0, 0, radius - 4, palette.TOP_EVENT),
        *block.lines(0, -block.height / 2),
    ]
    return Figure(parts, radius, radius, radius, radius, {"kind": "top"}, plain_text(paragraphs))


def hazard_figure(drawing: Drawing, min_width: float) -> Figure:
    """A box under a band of warning stripes."""
    name, style = drawing.document.name, Style(13, bold=True)
    width = max(min_width, card_width([name], 140, style))
    data: Data = {"kind": "hazard", "code": drawing.document.code}
    figure = card([(name, style)], width, palette.SYMBOL, data)
    left, top = -width / 2, -figure.above - _STRIPE + 1
    figure.parts.append(box(left, top, width, _STRIPE, palette.HAZARD, 0))
    stripes = round(width / 20)
    step, bottom = width / (2 * stripes + 1), top + _STRIPE
    for index in range(stripes):
        x = left + (2 * index + 0.5) * step
        corners = (x, bottom), (x + step, top), (x + 2 * step, top), (x + step, bottom)
        figure.parts.append(path(polyline(*corners) + "Z", palette.Paint(palette.INK, "none")))
    figure.above = -top
    return figure
