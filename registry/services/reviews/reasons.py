"""Why a review is due, in the active language."""

from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from registry.models import RiskClass, State
from registry.models.reviews import CauseKind, Review, ReviewCause


def cause_text(cause: ReviewCause) -> str:
    facts = cause.details
    match cause.kind:
        case CauseKind.CLASS_WORSENED:
            message = (
                _("The class as designed worsened from {before} to {after}.")
                if facts["state"] == State.DESIGN
                else _("The current class worsened from {before} to {after}.")
            )
            before, after = (RiskClass(facts[key]).label.lower() for key in ("from", "to"))
            return message.format(before=before, after=after)
        case CauseKind.CHANGED:
            return _("The approved bow-tie changed in revision {revision}.").format(**facts)
        case CauseKind.SHARED_CHANGED:
            message = _("Shared items changed in revision {revision}: {codes}.")
            return message.format(revision=facts["revision"], codes=", ".join(facts["items"]))
        case CauseKind.TESTS_FAILED:
            return _("Repeated test failures: {name}").format(**facts)
        case CauseKind.INCIDENT:
            return _("Incident or near miss: {title}").format(**facts)
        case CauseKind.ACCEPTANCE_ENDS:
            return _("The risk was accepted until {day}.").format(day=date_format(cause.due_date))
        case CauseKind.CAMPAIGN:
            return _("Campaign: {name}").format(**facts)
    return _("Brought forward by {by}: {reason}").format(**facts)


def interval_text(review: Review) -> str:
    years, odd = divmod(review.interval_months, 12)
    if odd:
        span = ngettext("{count} month", "{count} months", review.interval_months)
    else:
        span = ngettext("{count} year", "{count} years", years)
    message = (
        _("Periodic review, {span} after the last approval.")
        if review.previous_id
        else _("Periodic review, {span} after the hazard was stored.")
    )
    return message.format(span=span.format(count=review.interval_months if odd else years))


def reasons_of(review: Review) -> list[tuple[date, str]]:
    """The earliest first, which is the one that sets the due date."""
    reasons = [(cause.due_date, cause_text(cause)) for cause in review.causes.all()]
    return sorted([*reasons, (review.interval_ends, interval_text(review))], key=lambda r: r[0])
