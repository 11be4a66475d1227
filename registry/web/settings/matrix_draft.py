"""A risk matrix as it stands in the editor's form: text, which may not be valid yet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from django.core.exceptions import BadRequest
from django.http import QueryDict
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import override

from registry.formatting.number_input import NumberError, read_number, write_number
from registry.formatting.risk_classes import class_style
from registry.matrix import CLASS_ORDER, Matrix
from solver.quantities import significant

MAX_LINES = 20
AXES = ("category", "severity", "likelihood")


@dataclass
class MatrixLine:
    """A category, a column or a row.

    `values` are a category's descriptions, or a row's classes: one for each column.
    """

    code: str = ""
    label: str = ""
    values: list[str] = field(default_factory=list)
    limit: str = ""
    new: bool = False
    errors: dict[str, str] = field(default_factory=dict)
    bad_cells: set[int] = field(default_factory=set)

    @property
    def cells(self) -> list[tuple[str, bool]]:
        return [(value, column in self.bad_cells) for column, value in enumerate(self.values)]


@dataclass
class ClassStyleDraft:
    name: str
    label: str
    colour: str


@dataclass
class MatrixDraft:
    category: list[MatrixLine]
    severity: list[MatrixLine]
    likelihood: list[MatrixLine]
    styles: list[ClassStyleDraft]

    @classmethod
    def of(cls, matrix: Matrix) -> Self:
        def described(category: str) -> list[str]:
            texts = [level.descriptions.get(category) for level in matrix.severities]
            return [_(text) if text else "" for text in texts]

        return cls(
            [MatrixLine(c.code, _(c.label), described(c.code)) for c in matrix.categories],
            [MatrixLine(level.code, _(level.label)) for level in matrix.severities],
            [
                MatrixLine(
                    row.code, _(row.label), list(row.classes), _format_limit(row.upper_limit)
                )
                for row in matrix.likelihoods
            ],
            [ClassStyleDraft(name, *class_style(name, matrix)) for name in CLASS_ORDER],
        )

    @classmethod
    def posted(cls, data: QueryDict) -> Self:
        def texts(name: str, count: int | None = None) -> list[str]:
            found = [text.strip() for text in data.getlist(name)]
            if not 0 < len(found) <= MAX_LINES or count not in (None, len(found)):
                raise BadRequest("The grid is not whole.")
            return found

        def lines(axis: str) -> list[MatrixLine]:
            codes = texts(f"{axis}_code")
            return list(map(MatrixLine, codes, texts(f"{axis}_label", len(codes))))

        labels, colours = (texts(f"class_{part}", len(CLASS_ORDER)) for part in ("label", "colour"))
        category, severity, likelihood = map(lines, AXES)
        draft = cls(
            category, severity, likelihood, list(map(ClassStyleDraft, CLASS_ORDER, labels, colours))
        )
        for axis in ("category", "likelihood"):
            for place, line in enumerate(getattr(draft, axis)):
                line.values = texts(f"{axis}_{place}", len(severity))
        for row, limit in zip(likelihood, texts("limit", len(likelihood)), strict=True):
            row.limit = limit
            if not set(row.values) <= set(CLASS_ORDER):
                raise BadRequest("Unknown class.")
        return draft

    def reshape(self, action: str) -> None:
        """`add:AXIS:PLACE` or `remove:AXIS:PLACE`. New cells copy a neighbour's classes."""
        verb, axis, digits = [*action.split(":"), "", ""][:3]
        if verb not in ("add", "remove") or axis not in AXES or not digits.isdecimal():
            raise BadRequest("Unknown action.")
        lines: list[MatrixLine] = getattr(self, axis)
        place = min(int(digits[:3]), len(lines) - (verb == "remove"))
        beside = max(place - 1, 0)
        across = [*self.category, *self.likelihood] if axis == "severity" else []
        if verb == "remove" and len(lines) > 1:
            del lines[place]
            for line in across:
                del line.values[place]
        elif verb == "add" and len(lines) < MAX_LINES:
            values = lines[beside].values
            copied = list(values) if axis == "likelihood" else [""] * len(values)
            lines.insert(place, MatrixLine(values=copied, new=True))
            for line in self.category if across else ():
                line.values.insert(place, "")
            for line in self.likelihood if across else ():
                line.values.insert(place, line.values[beside])
        self.likelihood[0].limit = ""

    def check(self) -> list[str]:
        """Mark each fault where it stands, and give the messages. Makes the missing codes."""
        for axis in AXES:
            _check_names(getattr(self, axis))
        self._check_limits()
        messages = list(self._check_cells())
        if not all(style.label for style in self.styles):
            messages.append(_("Give each class a name."))
        named = [line for axis in AXES for line in getattr(self, axis)]
        return list(dict.fromkeys([e for line in named for e in line.errors.values()] + messages))

    def _check_limits(self) -> None:
        above = math.inf
        for row in self.likelihood[1:]:
            try:
                limit = significant(read_number(row.limit))
            except NumberError as error:
                row.errors["limit"] = str(error)
                continue
            if 0 < limit < above:
                above = limit
            else:
                row.errors["limit"] = _("A limit must be above 0, and below that of the row above.")

    def _check_cells(self) -> Iterator[str]:
        ranks = [[CLASS_ORDER.index(name) for name in row.values] for row in self.likelihood]
        for r, row in enumerate(self.likelihood):
            for c, here in enumerate(ranks[r]):
                for other_r, other_c, worse in ((r - 1, c, True), (r, c - 1, False)):
                    if min(other_r, other_c) < 0 or here == (other := ranks[other_r][other_c]):
                        continue
                    if (here > other) == worse:
                        row.bad_cells.add(c)
                        self.likelihood[other_r].bad_cells.add(other_c)
                        yield _(
                            "The marked cells are out of order: a class cannot get better "
                            "toward the right or toward the top."
                        )

    def definition(self, old: Matrix) -> dict[str, Any]:
        """Of a checked draft. Text that was only translated for the form is stored as it was."""
        with override(None):
            texts = MatrixDraft.of(old)._texts()
            usual = {name: class_style(name, None) for name in CLASS_ORDER}
        originals = {_(text): text for text in texts if text}

        def stored(text: str) -> str:
            return originals.get(text, text)

        def named(line: MatrixLine) -> dict[str, Any]:
            return {"code": line.code, "label": stored(line.label)}

        def descriptions(column: int) -> dict[str, str]:
            return {c.code: stored(c.values[column]) for c in self.category if c.values[column]}

        return {
            "categories": [named(line) for line in self.category],
            "severities": [
                named(line) | {"descriptions": descriptions(column)}
                for column, line in enumerate(self.severity)
            ],
            "likelihoods": [
                named(row)
                | {"upper_limit": read_number(row.limit) if r else None, "classes": row.values}
                for r, row in enumerate(self.likelihood)
            ],
            "styles": {
                style.name: {"label": stored(style.label), "colour": style.colour}
                for style in self.styles
                if (stored(style.label), style.colour) != usual[style.name]  # type: ignore[index]
            },
        }

    def _texts(self) -> list[str]:
        labels = [line.label for axis in AXES for line in getattr(self, axis)]
        described = [text for line in self.category for text in line.values]
        return [*labels, *described, *(style.label for style in self.styles)]


def _check_names(lines: list[MatrixLine]) -> None:
    for place, line in enumerate(lines):
        line.code = line.code or slugify(line.label, allow_unicode=True) or line.label
        if not line.label:
            line.errors["label"] = _("Give it a name.")
        elif any(line.code == earlier.code for earlier in lines[:place]):
            line.errors["code"] = _("The code '{code}' is used twice.").format(code=line.code)


def _format_limit(limit: float | None) -> str:
    return "" if limit is None else write_number(limit)
