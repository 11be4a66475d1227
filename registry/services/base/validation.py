"""Turns the errors of Django, pydantic and the solver into `Invalid`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import pydantic
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model
from django.utils.translation import gettext as _

from registry.models import Area, Site
from registry.services.base.errors import Invalid
from solver.errors import DocumentError, Problem

MAX_REASON_LENGTH = 2000
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def check_text(text: str, path: str) -> None:
    if _UNSTORABLE.search(text):
        raise Invalid(_("The text holds a null or an invalid character; remove it."), path)


def check_length(text: str, path: str, limit: int = MAX_REASON_LENGTH) -> None:
    if len(text) > limit:
        raise Invalid(_("Must have at most {limit} characters.").format(limit=limit), path)


def require_text(text: str, path: str, message: str) -> None:
    if not text.strip():
        raise Invalid(message, path)


def check_reason(reason: str) -> None:
    check_text(reason, "reason")
    check_length(reason, "reason")


def check_fields(row: Model) -> None:
    for field in row._meta.concrete_fields:
        if isinstance(value := getattr(row, field.attname), str):
            check_text(value, field.name)
    try:
        row.clean_fields()
    except ValidationError as error:
        raise Invalid(
            [
                Problem("" if field == NON_FIELD_ERRORS else field, message)
                for field, messages in error.message_dict.items()
                for message in messages
            ]
        ) from None


def check_area(area: Area | None, site: Site) -> None:
    if area and (area.site_id != site.pk or area.retired):
        raise Invalid(_("The area is retired, or belongs to another site."), "area")


def _path(location: tuple[int | str, ...]) -> str:
    return "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in location).lstrip(".")


@contextmanager
def as_invalid(file: str = "") -> Iterator[None]:
    try:
        yield
    except DocumentError as error:
        raise Invalid(error.in_file(file).problems) from None
    except pydantic.ValidationError as error:
        raise Invalid(
            [
                Problem(_path(detail["loc"]), detail["msg"].removeprefix("Value error, "), file)
                for detail in error.errors()
            ]
        ) from None


def checked_text(text: str, path: str, *, missing: str = "", limit: int = MAX_REASON_LENGTH) -> str:
    """Return the text checked and stripped. With `missing`, empty text raises that message."""
    check_text(text, path)
    text = text.replace("\r\n", "\n").strip()
    if missing and not text:
        raise Invalid(missing, path)
    check_length(text, path, limit)
    return text
