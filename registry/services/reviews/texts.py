from django.utils.translation import gettext as _

from registry.services.base.errors import Invalid
from registry.services.base.validation import MAX_REASON_LENGTH, check_text


def checked_text(text: str, path: str, *, missing: str = "", limit: int = MAX_REASON_LENGTH) -> str:
    """What someone typed, tidied. `missing` is the message for a text that may not be empty."""
    check_text(text, path)
    text = text.replace("\r\n", "\n").strip()
    if missing and not text:
        raise Invalid(missing, path)
    if len(text) > limit:
        raise Invalid(_("Must have at most {limit} characters.").format(limit=limit), path)
    return text
