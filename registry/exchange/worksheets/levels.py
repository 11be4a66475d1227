"""A sheet's severities and likelihoods in the terms of a risk matrix. Nothing is guessed."""

import re
from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from registry.exchange.worksheets import vocabulary
from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.options import IGNORE, Options
from registry.exchange.worksheets.records import NOWHERE, WorksheetRow
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.texts import key_of
from registry.matrix import Category, Matrix

_SCORE = re.compile(r"^[a-z]{0,2} ?\d+ | [a-z]{0,2} ?\d+$")
# Bounded, or a cell full of brackets would take minutes.
_FIGURES = re.compile(r"\([^)\d]{0,500}+\d[^)]{0,500}+\)")


class Scale:
    """`levels` go from mildest to worst. `seen` has each text met, with its level or None."""

    def __init__(self, levels: Sequence[Category], chosen: Mapping[str, str], report: Report):
        self.codes = [level.code for level in levels]
        self.seen: dict[str, str | None] = {}
        self._report = report
        self._words = {
            key_of(word): level.code
            for level in levels
            for word in (level.code, level.label, *vocabulary.LEVELS.get(level.code, "").split(","))
            # A sheet's 3 need not be the matrix's 3.
            if re.search(r"[^\W\d]{3}", word)
        }
        self._chosen = {key_of(text): code for text, code in chosen.items()}
        for code in set(chosen.values()) - {IGNORE, *self.codes}:
            message = _("'{term}' is not in the risk matrix, which has: {known}.")
            report.refuse(NOWHERE, message.format(term=code, known=", ".join(self.codes)))

    def worst(self, texts: Mapping[str, Place]) -> str | None:
        """None if one that is not understood could be worse than those that are."""
        found = [self._level(text, place) for text, place in texts.items()]
        worst = max(filter(None, found), key=self.codes.index, default=None)
        return worst if None not in found or worst == self.codes[-1] else None

    def _level(self, text: str, place: Place) -> str | None:
        if text not in self.seen:
            key, word = key_of(text), key_of(_FIGURES.sub("", text))
            level = self._chosen.get(key) or self._words.get(_SCORE.sub("", word))
            self.seen[text] = level if level in self.codes else None
            if self.seen[text] is None:
                self._report.note(place, "not_a_level", text=text[:80])
        return self.seen[text]


class Levels:
    def __init__(self, matrix: Matrix, options: Options, report: Report) -> None:
        self.severities = Scale(matrix.severities, options.severities, report)
        self.likelihoods = Scale(matrix.likelihoods[::-1], options.likelihoods, report)
        self._categories = [category.code for category in matrix.categories]
        self._category, self._report = options.category, report
        if options.category not in (None, *self._categories):
            message = _("'{term}' is not in the risk matrix, which has: {known}.")
            known = ", ".join(self._categories)
            report.refuse(NOWHERE, message.format(term=options.category, known=known))

    def of_outcome(self, rows: Sequence[WorksheetRow]) -> dict[str, object]:
        """The outcome's `severity` and `likelihood`, and the ratings as written."""
        written: dict[str, dict[str, Place]] = {}
        for row in rows:
            for name, text in row.ratings.items():
                texts = written.setdefault(name, {})
                if key_of(text) not in map(key_of, texts):
                    texts[text] = row.place
        by_category: dict[str, dict[str, Place]] = {}
        for name, texts in written.items():
            if name.startswith("severity"):
                category = name.partition("_")[2] or self._category or self._categories[0]
                by_category.setdefault(category, {}).update(texts)
        severity = {
            category: level
            for category, texts in by_category.items()
            if (level := self.severities.worst(texts)) and category in self._categories
        }
        if severity and "severity" in written and not self._category:
            self._report.note(
                rows[0].place._replace(row=0), "category", category=self._categories[0]
            )
        lines = (f"{name}: {', '.join(texts)}" for name, texts in written.items())
        keys = {
            "description": "\n".join(lines)[:10_000],
            "severity": severity,
            "likelihood": self.likelihoods.worst(written.get("likelihood", {})),
        }
        return {key: value for key, value in keys.items() if value}
