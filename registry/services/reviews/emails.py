"""The text of a reminder, built when it is sent and in the recipient's language."""

from collections.abc import Iterator
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.urls import reverse
from django.utils import translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from registry.models.actions import Action
from registry.models.reviews import MailKind, ReminderMail, Review, Timing
from registry.services.base.permissions import Right, can
from registry.services.reviews.work import WorkItem, WorkKind, by_task, work_of

_MAX_ITEMS_PER_TASK = 50


def build_email(row: ReminderMail) -> EmailMessage | None:
    """None if nothing is left to report, or the recipient has lost access."""
    digest = row.kind == MailKind.DIGEST
    if not row.user.email or not can(row.user, Right.VIEW if digest else Right.APPROVE, row.site):
        return None
    items = _digest_items(row) if digest else _escalated_items(row)
    if not items:
        return None
    with translation.override(row.user.language or settings.LANGUAGE_CODE):
        subject = (
            _("{site}: your work, {count} waiting and {late} overdue")
            if digest
            else _("{site}: overdue work escalated to you ({count})")
        )
        late = sum(item.timing == Timing.OVERDUE for item in items)
        domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
        return EmailMessage(
            _one_line(subject.format(site=row.site.name, count=len(items), late=late)),
            "\n".join(_body_lines(items, digest)),
            to=[row.user.email],
            headers={
                "Message-ID": f"<{row.message_id}@{domain}>",
                "Auto-Submitted": "auto-generated",
            },
        )


def _digest_items(row: ReminderMail) -> list[WorkItem]:
    return [item for item in work_of(row.user, row.site) if item.needs_reminder]


def _escalated_items(row: ReminderMail) -> list[WorkItem]:
    def keys(wanted: str) -> list[int]:
        return [key for kind, key in row.subjects if kind == wanted]

    reviews = Review.objects.due_within(-1).filter(pk__in=keys("review")).for_listing()
    actions = Action.objects.overdue().filter(pk__in=keys("action")).for_listing()
    rows: list[Review | Action] = [*reviews.order_by("due_date"), *actions.order_by("due_date")]
    return [WorkItem(WorkKind.ESCALATED, one) for one in rows]


def _one_line(text: str) -> str:
    return " ".join(text.split())


def headline(item: WorkItem) -> str:
    text = _("Review: {title}") if item.kind == "review" else _("Action: {title}")
    code = f" ({item.hazard.code})" if item.hazard else ""
    return _one_line(text.format(title=item.title) + code)


def _body_lines(items: list[WorkItem], digest: bool) -> Iterator[str]:
    for task, group in by_task(items):
        yield from (str(task.label), "-" * len(task.label))
        for item in group[:_MAX_ITEMS_PER_TASK]:
            yield from (f"* {headline(item)}", f"  {_status_line(item)}")
            if settings.PUBLIC_URL:
                yield f"  {settings.PUBLIC_URL}{item.path}"
        if len(group) > _MAX_ITEMS_PER_TASK:
            yield _("…and {count} more.").format(count=len(group) - _MAX_ITEMS_PER_TASK)
        yield ""
    if settings.PUBLIC_URL:
        yield _("All your work: {url}").format(url=settings.PUBLIC_URL + reverse("web:my-work"))
    if digest:
        yield _("Choose how often you get this under Reminders, in the register's account menu.")


def _status_line(item: WorkItem) -> str:
    facts = [str(item.row.get_status_display())]
    if item.due_date:
        late = item.timing == Timing.OVERDUE
        text = _("OVERDUE, was due on {day}") if late else _("Due on {day}")
        facts.insert(0, text.format(day=date_format(item.due_date)))
    if item.task == WorkKind.ESCALATED:
        who = item.responsible.display_name if item.responsible else _("nobody")
        facts.append(_("Responsible: {name}").format(name=_one_line(who)))
    return " · ".join(facts)
