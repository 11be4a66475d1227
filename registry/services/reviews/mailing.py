"""Digests and escalations. Each is first stored under a unique key, then sent by a job."""

import logging
import re
import smtplib
from contextlib import suppress
from datetime import timedelta
from uuid import uuid4

from django.conf import settings
from django.core import mail
from django.core.mail.message import sanitize_address
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from registry.models import Job, Role, Site, User
from registry.models.jobs import UNFINISHED
from registry.models.reviews import (
    DigestFrequency,
    MailKind,
    MailStatus,
    ReminderMail,
    ReminderSettings,
    ReviewPolicy,
)
from registry.models.site_dates import local_time
from registry.services import jobs
from registry.services.base.permissions import Right
from registry.services.base.transactions import writing
from registry.services.jobs.leases import Lease
from registry.services.reviews.emails import build_email
from registry.services.reviews.policy import members_with
from solver import Cancelled

logger = logging.getLogger(__name__)

SEND_REMINDERS = "reminders"
# Longer than any SMTP session. After this, another worker may take over from one that died.
_LEASE_LENGTH = timedelta(minutes=10)
_MAX_RETRY_MINUTES = 60
_GIVE_UP_AFTER = timedelta(days=7)
_KEEP_FOR = timedelta(days=90)
_ALERT_AFTER_FAILURES = 3
_ALERT_FOR = timedelta(days=14)

# The enhanced status code starts the reply, or follows a "#" in qmail's.
_ENHANCED_STATUS = re.compile(rb"(?:^|#)([45]\.\d{1,3}\.\d{1,3})\b")
# No such mailbox or domain, bad syntax, ambiguous, moved, and a domain that takes no mail.
_WRONG_ADDRESS_STATUSES = (b"5.1.1", b"5.1.2", b"5.1.3", b"5.1.4", b"5.1.6", b"5.1.10")
_NO_SUCH_USER = re.compile(
    rb"(no such|unknown) (user|mailbox|recipient)|(user|mailbox|recipient) (unknown|not found)",
    re.IGNORECASE,
)


def plan_digests(site: Site) -> None:
    now = local_time(site)
    if not settings.SEND_MAIL or now.hour < ReviewPolicy.of(site).digest_hour:
        return
    today, monday = now.date(), now.date() - timedelta(days=now.weekday())
    digests = ReminderMail.objects.filter(site=site, kind=MailKind.DIGEST)
    this_week = digests.filter(key__gte=monday.isoformat(), status=MailStatus.SENT)
    choices = ReminderSettings.objects
    already_sent = choices.filter(digest=DigestFrequency.WEEKLY, user__in=this_week.values("user"))
    recipients = (
        members_with(Right.VIEW, site, superusers=True)
        .exclude(email="")
        .exclude(pk__in=digests.filter(key__gte=today.isoformat()).values("user"))
        .exclude(pk__in=already_sent.values("user"))
        .exclude(pk__in=choices.filter(digest=DigestFrequency.NEVER).values("user"))
    )
    if recipients.exists():
        with writing():
            older = digests.filter(status=MailStatus.WAITING, key__lt=today.isoformat())
            older.update(status=MailStatus.FAILED)
            ReminderMail.objects.filter(created_at__lt=now - _KEEP_FOR).delete()
            ReminderMail.objects.bulk_create(
                ReminderMail(site=site, user=user, kind=MailKind.DIGEST, key=today.isoformat())
                for user in recipients
            )


def plan_escalation(site: Site, subjects: list[tuple[str, int]]) -> None:
    """To the safety managers; if none has an address, to whoever else may approve."""
    if not settings.SEND_MAIL:
        return
    approvers = members_with(Right.APPROVE, site, superusers=True).exclude(email="")
    managers = approvers.filter(memberships__site=site, memberships__role=Role.SAFETY_MANAGER)
    recipients: QuerySet[User] = managers or approvers
    batch = uuid4().hex
    ReminderMail.objects.bulk_create(
        ReminderMail(site=site, user=user, kind=MailKind.ESCALATION, key=batch, subjects=subjects)
        for user in recipients
    )


def _due_mails(site: Site) -> QuerySet[ReminderMail]:
    return ReminderMail.objects.filter(
        site=site, status=MailStatus.WAITING, next_attempt_at__lte=timezone.now()
    )


def queue_sending(site: Site) -> None:
    if settings.SEND_MAIL and _due_mails(site).exists():
        with writing():
            if not Job.objects.filter(
                site=site, kind=SEND_REMINDERS, status__in=UNFINISHED
            ).exists():
                jobs.enqueue(SEND_REMINDERS, site)


def send_waiting(job: Job, control: jobs.JobControl) -> dict[str, int]:
    sent = 0
    for row in _due_mails(job.site).select_related("user", "site").order_by("id"):
        if control.cancelled():
            raise Cancelled
        waiting = ReminderMail.objects.filter(pk=row.pk, status=MailStatus.WAITING)
        lease = Lease(waiting, "next_attempt_at", _LEASE_LENGTH)
        if lease.take(attempts=F("attempts") + 1):
            sent += _send(row, lease)
    return {"sent": sent}


def _send(row: ReminderMail, lease: Lease) -> bool:
    if (email := build_email(row)) is None:
        lease.release(status=MailStatus.NOT_NEEDED, error="")
        return False
    connection = mail.get_connection()
    try:
        connection.open()
        connection.send_messages([email])
    except (OSError, ValueError) as error:
        now = timezone.now()
        give_up = _is_wrong_address(error, row.user.email) or now - row.created_at > _GIVE_UP_AFTER
        if give_up:
            logger.error("Reminder %s was given up: %s", row.pk, error)
        else:
            logger.warning("Reminder %s was not sent: %s", row.pk, error)
        lease.release(
            status=MailStatus.FAILED if give_up else MailStatus.WAITING,
            error=ascii(_describe(error))[1:-1][:500],
            next_attempt_at=now + timedelta(minutes=min(2**row.attempts, _MAX_RETRY_MINUTES)),
        )
        return False
    else:
        # Even if the lease has lapsed, so that it is not sent again.
        stored = ReminderMail.objects.filter(pk=row.pk)
        stored.update(status=MailStatus.SENT, sent_at=timezone.now(), error="")
        return True
    finally:
        # An error on QUIT does not change whether the server accepted the message.
        with suppress(OSError):
            connection.close()


def _describe(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        [(code, reply)] = error.recipients.values()
        return f"{code} {reply.decode(errors='replace')}"
    return str(error)


def _is_wrong_address(error: Exception, address: str) -> bool:
    """The only permanent failure. A relay's rules and limits, or our settings, can be fixed."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(_is_unknown_mailbox(code, text) for code, text in error.recipients.values())
    try:
        sanitize_address(address, settings.DEFAULT_CHARSET)
    except ValueError:
        return True
    return False


def _is_unknown_mailbox(code: int, reply: bytes) -> bool:
    """The code alone does not tell: relays say 550 and 553 both of a mailbox and of a policy."""
    if code < 500:
        return False
    if status := _ENHANCED_STATUS.search(reply):
        return status[1] in _WRONG_ADDRESS_STATUSES
    return bool(_NO_SUCH_USER.search(reply)) and b"sender" not in reply.lower()


def failing_mails() -> QuerySet[ReminderMail]:
    """Mails that keep failing or were given up recently, except digests since replaced."""
    later = ReminderMail.objects.filter(
        user=OuterRef("user"), status=MailStatus.SENT, sent_at__gt=OuterRef("created_at")
    )
    failing = Q(status=MailStatus.WAITING, attempts__gte=_ALERT_AFTER_FAILURES)
    return ReminderMail.objects.exclude(error="").filter(
        failing | Q(status=MailStatus.FAILED, next_attempt_at__gt=timezone.now() - _ALERT_FOR),
        Q(kind=MailKind.ESCALATION) | ~Exists(later),
    )
