"""What reviews give to the home page and to the histories."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from registry.models import User
from registry.models.reviews import Timing
from registry.services.reviews.work import Line, Task, WorkItem, items_of, lines_of
from registry.web.plant.alerts import MOST_OF_A_KIND, Alert

ACTIONS = {
    "review.triggered": _("Review called for"),
    "review.cause_withdrawn": _("Cause for a review withdrawn"),
    "review.rescheduled": _("Review's due date moved"),
    "review.due": _("Review fell due"),
    "review.overdue": _("Review became overdue"),
    "review.escalated": _("Overdue review escalated"),
    "review.assigned": _("Review assigned"),
    "review.started": _("Review started"),
    "review.checked": _("Review's checklist saved"),
    "review.submitted": _("Review submitted"),
    "review.withdrawn": _("Review's submission withdrawn"),
    "review.sent_back": _("Review sent back"),
    "review.approved": _("Review approved"),
    "review_policy.changed": _("Review rules changed"),
    "campaign.started": _("Review campaign started"),
    "campaign.completed": _("Review campaign completed"),
    "campaign.cancelled": _("Review campaign cancelled"),
    "action.due": _("Action fell due"),
    "action.overdue": _("Action became overdue"),
    "action.escalated": _("Overdue action escalated"),
    "comment.added": _("Comment added"),
    "evidence.added": _("Evidence attached"),
    "evidence.withdrawn": _("Evidence withdrawn"),
    "reminders.changed": _("Reminders changed"),
    "calendar.opened": _("Calendar address made"),
    "calendar.revoked": _("Calendar address revoked"),
}
NEWS = {
    "review.sent_back": "web:review",
    "review.approved": "web:review",
    "campaign.started": "web:campaign",
    "campaign.completed": "web:campaign",
}


def alerts(user: User) -> Iterator[Alert]:
    found = [line for line in lines_of(user, only_reviews=True) if _needs_the_user(line)]
    yield from map(_of, items_of(found[:MOST_OF_A_KIND]))
    if len(found) > MOST_OF_A_KIND:
        more = _("More reviews that need you: {count}").format(count=len(found) - MOST_OF_A_KIND)
        yield Alert(more, reverse("web:my-work"), level="info")


def _needs_the_user(line: Line) -> bool:
    urgent = line.timing in (Timing.OVERDUE, Timing.DUE) or line.status == "sent_back"
    return (urgent or line.task == Task.APPROVE) and line.is_pressing


def _of(item: WorkItem) -> Alert:
    day = item.due_date and date_format(item.due_date)
    detail = _("Its review is due on {day}.").format(day=day)
    if item.task == Task.APPROVE:
        return Alert(item.title, item.path, detail, "caution", str(_("To approve")))
    if item.timing == Timing.OVERDUE:
        detail = _("Its review was due on {day}.").format(day=day)
        return Alert(item.title, item.path, detail, "danger", str(_("Review overdue")))
    label = _("Sent back") if item.row.status == "sent_back" else _("Review due")
    return Alert(item.title, item.path, detail, "caution", str(label))
