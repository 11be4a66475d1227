"""Open-PSA files to document data."""

from collections.abc import Sequence
from typing import Any

from solver.language import _
from solver.openpsa import markup
from solver.openpsa.catalogue import Catalogue
from solver.openpsa.hazards import Hazards, UnknownTop
from solver.openpsa.markup import Element
from solver.source import Source

_RECORDED_TREES = "define-fault-tree[attributes/attribute/@name = 'bowtie-layout']"


def read_open_psa(sources: Sequence[Source], *, top: str | None = None) -> list[dict[str, Any]]:
    """The hazards of the model that `sources` make up together, or the one that `top` names."""
    roots = [markup.parse(source) for source in sources]
    exports = [root for root in roots if root.xpath(_RECORDED_TREES)]
    if len(exports) < 2:
        return _read_model(roots, top)
    # Each of our own files is whole, and took its names without knowing of the others.
    others = [root for root in roots if root not in exports]
    documents, unknown = [], None
    for model in filter(None, [*([root] for root in exports), others]):
        try:
            documents += _read_model(model, top)
        except UnknownTop as error:
            unknown = error
    if unknown and not documents:
        raise unknown
    return documents


def _read_model(roots: list[Element], top: str | None) -> list[dict[str, Any]]:
    recorded = [tree for root in roots for tree in root.xpath(_RECORDED_TREES)]
    if recorded:
        return _read_export(roots, recorded, top)
    documents = Hazards(Catalogue(roots)).documents(top)
    if not documents:
        raise markup.refusal(roots[0], _("The model has no gate and no event tree to solve."))
    return documents


def _read_export(
    roots: list[Element], recorded: list[Element], top: str | None
) -> list[dict[str, Any]]:
    # Imported here because most files need none of the writer.
    from solver.openpsa.restore import Restored

    restored = Restored(roots, recorded)
    documents = restored.documents
    codes = [document["code"] for document in documents]
    for names in (codes, restored.top_gates):
        if top is not None and top in names:
            return [documents[names.index(top)]]
    restored.catalogue.forget_known()
    others = Hazards(restored.catalogue, restored.written, codes).documents(top)
    return documents + others if top is None else others
