"""A risk matrix laid out for the page, each cell a link that filters the register."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.http import HttpRequest
from django.utils.translation import gettext as _

from registry.formatting.labels import band_label
from registry.formatting.risk_classes import ClassLook, class_style
from registry.listing.links import changed_url
from registry.matrix import Matrix
from registry.models import Site


@dataclass(frozen=True)
class MatrixCell:
    severity: str
    look: ClassLook
    count: int
    url: str
    chosen: bool


@dataclass(frozen=True)
class MatrixRow:
    label: str
    band: str
    cells: list[MatrixCell]


def matrix_rows(
    request: HttpRequest, matrix: Matrix, counts: Mapping[tuple[str, str], int]
) -> list[MatrixRow]:
    chosen = (request.GET.get("likelihood"), request.GET.get("severity"))
    rows = []
    for row in matrix.likelihoods:
        cells = []
        for severity, risk_class in zip(matrix.severities, row.classes, strict=True):
            place = (row.code, severity.code)
            # A second click on a cell clears the filter.
            likelihood, level = (None, None) if place == chosen else place
            cells.append(
                MatrixCell(
                    severity=_(severity.label),
                    look=class_style(risk_class, matrix),
                    count=counts.get(place, 0),
                    url=changed_url(request, likelihood=likelihood, severity=level),
                    chosen=place == chosen,
                )
            )
        rows.append(MatrixRow(_(row.label), band_label(matrix, row), cells))
    return rows


def common_matrix(matrices: Mapping[int, Matrix], site: Site | None = None) -> Matrix | None:
    """Cells of different matrices mean different things, so they are never added up."""
    if site:
        return matrices[site.pk]
    first = next(iter(matrices.values()), None)
    return first if all(matrix == first for matrix in matrices.values()) else None
