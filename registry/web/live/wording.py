"""Planners' figures and the causes of a step, in words."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from django.utils.translation import gettext as _

from registry.diagrams.numbers import format_count, format_frequency, format_number
from registry.matrix import Matrix
from solver.quantities import significant

HOURS_PER_DAY = 24


def severity_label(code: str, matrix: Matrix) -> str:
    labels = {level.code: level.label for level in matrix.severities}
    return _(labels[code]) if code in labels else code or _("No severity")


def cause_text(cause: Mapping[str, Any]) -> str:
    return {
        "impaired": _("{item} impaired"),
        "restored": _("{item} restored"),
        "overdue": _("Test of {item} overdue"),
        "more_overdue": _("Test of {item} further overdue"),
        "tested": _("{item} tested"),
        "revised": _("{item} revised"),
    }[cause["change"]].format(item=cause["item"])


def _toward(value: float, rounding: str) -> float:
    return float(Context(prec=2, rounding=rounding).create_decimal(repr(significant(value))))


def amount_text(amount: Mapping[str, Any], *, per_year: bool) -> str:
    """A limit is rounded away from the truth, so that it stays a limit."""
    write = format_frequency if per_year else format_number
    if amount["value"] is not None:
        return write(amount["value"])
    if amount["upper"] is not None:
        return _("at most {number}").format(number=write(_toward(amount["upper"], ROUND_CEILING)))
    if amount["lower"]:
        return _("at least {number}").format(number=write(_toward(amount["lower"], ROUND_FLOOR)))
    return write(None)


def duration_text(hours: float) -> str:
    """Rounded down."""
    if hours < 1:
        return _("{number} min").format(number=int(hours * 60))
    if hours < 4 * HOURS_PER_DAY:
        return _("{number} h").format(number=int(hours))
    days, rest = divmod(int(hours), HOURS_PER_DAY)
    if rest and days < 30:
        return _("{days} days and {hours} h").format(days=days, hours=rest)
    return _("{number} days").format(number=format_count(days))
