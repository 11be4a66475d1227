"""Open-PSA files to document data."""

from collections.abc import Sequence
from typing import Any

from solver.language import _
from solver.openpsa import markup
from solver.openpsa.catalogue import Catalogue
from solver.openpsa.hazards import Hazards
from solver.source import Source


def read_open_psa(sources: Sequence[Source], *, top: str | None = None) -> list[dict[str, Any]]:
    """The hazards of the model that `sources` make up together, or the one that `top` names."""
    roots = [markup.parse(source) for source in sources]
    catalogue = Catalogue(roots)
    catalogue.check(catalogue.codes)
    hazards = Hazards(catalogue)
    starts = list(hazards.codes) if top is None else hazards.named(top)
    if not starts:
        raise markup.refusal(roots[0], _("The model has no gate and no event tree to solve."))
    return [hazards.document(start) for start in starts]
