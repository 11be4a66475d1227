"""Reads files into documents, and checks documents against a risk matrix."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

import solver
from registry.exchange.detection import is_worksheet
from registry.matrix import Category, Matrix
from registry.services.base.errors import Invalid
from registry.services.base.validation import as_invalid
from solver import Document, Problem, Source
from solver.errors import suggestion


def read_documents(
    sources: Sequence[Source], *, top: str | None = None, each: bool = False
) -> list[Document]:
    """Checked for shape only, since they may name shared items that they do not define."""
    if sheet := next(filter(is_worksheet, sources), None):
        message = _("This is a worksheet. Import it by itself: on the import page, or at imports/.")
        raise Invalid(sheet.error(message).problems)
    models = [[source] for source in sources] if each else [list(sources)]
    with as_invalid():
        return [d for model in models for d in solver.read_sources(model, top=top, check=False)]


def matrix_problems(document: Document, matrix: Matrix) -> Iterator[Problem]:
    """Each category, severity and likelihood that the document names and the matrix lacks."""
    for index, outcome in enumerate(document.outcomes):
        terms: list[tuple[str, str, Sequence[Category]]] = []
        for category, level in outcome.severity.items():
            key = f"severity.{category}"
            terms += [(key, category, matrix.categories), (key, level, matrix.severities)]
        if outcome.likelihood:
            terms.append(("likelihood", outcome.likelihood, matrix.likelihoods))
        for key, term, entries in terms:
            if term not in (known := [entry.code for entry in entries]):
                message = _("{code}: '{term}' is not in the risk matrix, which has: {known}.")
                text = message.format(code=outcome.code, term=term, known=", ".join(known))
                yield Problem(f"outcomes[{index}].{key}", text + suggestion(term, known))
