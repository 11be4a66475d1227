"""What a report is made of, as the JSON data that report.typ lays out."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, Literal

from django.utils.translation import gettext as _

from registry.formatting.numbers import format_count

Block = dict[str, Any]
Cell = dict[str, str] | str
Tone = Literal["plain", "strong", "caution", "danger", "soft"]

MAX_ROWS = 2000
_MAX_TEXT_LENGTH = 2000


def cell(text: object, *notes: object, tone: Tone = "plain", colour: str = "") -> Cell:
    """`notes` go below the text in small print, and `colour` tints the cell."""
    note = "\n".join(_truncate(str(each)) for each in notes if each)
    return {"text": _truncate(str(text)), "note": note, "tone": tone, "colour": colour}


def _truncate(text: str) -> str:
    if len(text) <= _MAX_TEXT_LENGTH:
        return text
    return f"{text[:_MAX_TEXT_LENGTH]}… " + _("(shortened; the register has the whole text)")


def _cells(row: Iterable[object]) -> list[Cell]:
    return [each if isinstance(each, dict) else cell(each) for each in row]


def heading(text: object, level: int = 1) -> Block:
    return {"kind": "heading", "text": str(text), "level": level}


def paragraph(text: object, tone: Tone = "plain") -> Block:
    return {"kind": "paragraph", "text": str(text), "tone": tone}


def lead(text: str) -> Block:
    """A line under a heading, which stays on the page of what follows."""
    return {"kind": "lead", "text": text}


def notice(text: str, tone: Tone = "caution") -> Block:
    return {"kind": "notice", "text": _truncate(text), "tone": tone}


def facts(*pairs: tuple[object, object]) -> Block:
    """Labels beside their values. A pair without a value is left out."""
    return {"kind": "facts", "rows": [_cells(pair) for pair in pairs if pair[1]]}


def table(
    columns: Sequence[tuple[object, float]],
    rows: Iterable[Iterable[object]],
    *,
    empty: str = "",
    total: int | None = None,
) -> list[Block]:
    """Columns are a title and a relative width. `total` counts rows that were not passed, too."""
    remaining = iter(rows)
    shown = [_cells(row) for row in islice(remaining, MAX_ROWS)]
    if not shown:
        return [paragraph(empty, "soft")] if empty else []
    titles, widths = [str(title) for title, _width in columns], [width for _t, width in columns]
    found = [{"kind": "table", "titles": titles, "widths": widths, "rows": shown}]
    if total is None:
        total = len(shown) + sum(1 for _row in remaining)
    if total > len(shown):
        text = _("The first {shown} of {total} are listed. The register has them all.")
        text = text.format(shown=format_count(len(shown)), total=format_count(total))
        found.append(paragraph(text, "caution"))
    return found


def section(title: object, blocks: list[Block], level: int = 1) -> list[Block]:
    """Nothing, if there is nothing to put under the title."""
    return [heading(title, level), *blocks] if blocks else []
