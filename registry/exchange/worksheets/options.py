"""The options for importing a worksheet. A saved mapping stores them."""

import codecs
from typing import Annotated, Literal

from django.utils.translation import gettext as _
from pydantic import AfterValidator, Field

from registry.exchange.worksheets.fields import FIELDS
from solver.errors import suggestion
from solver.fields import Label, Name, Strict

Unit = Literal["hour", "day", "week", "month", "year", "million_hours", "billion_hours"]
IGNORE = "ignore"


def _check_encoding(name: str) -> str:
    try:
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        message = _("'{name}' is not an encoding. Try utf-8, cp1252, cp1250 or cp850.")
        raise ValueError(message.format(name=name)) from None


def _check_field(name: str) -> str:
    if name != IGNORE and name not in FIELDS:
        message = _("'{name}' is not a field.").format(name=name)
        raise ValueError(message + suggestion(name, [IGNORE, *FIELDS]))
    return name


class Options(Strict):
    """The keys of `columns` and `units` are a heading, a column letter, or `Sheet!D`."""

    columns: dict[Name, Annotated[str, AfterValidator(_check_field)]] = {}
    units: dict[Name, Unit] = {}
    severities: dict[Name, Label] = {}
    likelihoods: dict[Name, Label] = {}
    category: Label | None = None
    sheets: list[Name] = []
    header_row: Annotated[int, Field(ge=1, le=10_000)] | None = None
    encoding: Annotated[Label, AfterValidator(_check_encoding)] | None = None
    separator: Literal[",", ";", "\t", "|"] | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["day-first", "month-first"] | None = None
    conflicts: Literal["refuse", "highest"] = "refuse"
    unreadable: Literal["refuse", "skip"] = "refuse"
    share: list[Name] = []
    prefix: Annotated[str, Field(pattern=r"^\w[\w\-]{0,19}$")] | None = None
