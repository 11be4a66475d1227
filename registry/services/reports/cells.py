"""How classes, figures, times and people read in every report."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext as _

from registry.formatting import amounts
from registry.formatting.dates import format_time
from registry.formatting.risk_classes import caveats, class_style
from registry.matrix import Matrix
from registry.models import Assessment, OutcomeRisk, Site, SolveStatus, User
from registry.models.reviews import Review
from registry.models.site_dates import local_time
from registry.reports.blocks import Cell, cell


def day(value: date | None) -> str:
    return value.isoformat() if value else ""


def moment(site: Site, value: datetime | None) -> str:
    return format_time(local_time(site, value)) if value else ""


def person(user: User | None) -> str:
    return user.display_name if user else ""


def footer(site: Site, *parts: str) -> str:
    made = _("Made {time}").format(time=moment(site, local_time(site)))
    return " · ".join([*parts, made])


def class_cell(risk_class: str, matrix: Matrix, *notes: object) -> Cell:
    look = class_style(risk_class, matrix)
    return cell(look.label, *notes, tone="strong", colour=look.colour)


def risk_cell(risk: Assessment | OutcomeRisk, matrix: Matrix, *notes: object) -> Cell:
    if isinstance(risk, Assessment) and risk.status != SolveStatus.SOLVED:
        return cell(SolveStatus(risk.status).label, tone="danger")
    if isinstance(risk, OutcomeRisk) and not risk.harmful:
        return cell(_("No harm"), *notes, tone="soft")
    return class_cell(risk.risk_class, matrix, ", ".join(caveats(risk)), *notes)


def approved_cell(review: Review, *notes: object) -> Cell:
    """The class that was signed, by the matrix of that day."""
    assert review.matrix is not None
    return class_cell(review.risk_class, review.matrix.matrix, ", ".join(caveats(review)), *notes)


def figure_cell(figure: Mapping[str, Any], basis: str) -> Cell:
    text = amounts.format_figure(figure, basis)
    return cell(text, tone="caution" if figure["value"] is None else "plain")


def reading_note() -> str:
    return _(
        "Current counts what is impaired or overdue now, design has every barrier as designed, "
        "and inherent has none. Figures are rounded to two digits. “Not known” means that a "
        "number is missing, never zero. “Bounds” and “at most” are guaranteed limits where there "
        "is no exact value. “Judged” rests on a likelihood that someone chose, and “may be worse” "
        "means that some harm could not be classed."
    )
