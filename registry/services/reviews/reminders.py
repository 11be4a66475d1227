"""A user's digest, and their calendar feed."""

import hashlib
import secrets
from datetime import timedelta

import icalendar
from django.conf import settings
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from registry.models import User
from registry.models.reviews import ReminderSettings
from registry.services.accounts.confirming import require_confirmation
from registry.services.accounts.users import require_account_access
from registry.services.base import audit
from registry.services.base.permissions import Actor, is_self, refusal
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields
from registry.services.reviews.emails import headline
from registry.services.reviews.work import work_of


def settings_of(user: User) -> ReminderSettings:
    return ReminderSettings.objects.filter(user=user).first() or ReminderSettings(user=user)


def _own_settings(user: User) -> ReminderSettings:
    if not is_self(user, user):
        raise refusal()
    return settings_of(user)


def set_digest(user: User, digest: str) -> ReminderSettings:
    with writing():
        row = _own_settings(user)
        if logged := audit.apply_changes(row, {"digest": digest}, ["digest"]):
            check_fields(row)
            row.save()
            audit.record(user, "reminders.changed", user.username, **logged)
        return row


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create_calendar_secret(user: User) -> str:
    """Returns the feed's new secret, which is stored only as a hash. The old one stops working."""
    with writing():
        row, secret = _own_settings(user), secrets.token_urlsafe(32)
        require_confirmation(user)
        row.calendar_hash, row.calendar_created_at = _hash(secret), timezone.now()
        row.save()
        audit.record(user, "calendar.opened", user.username)
        return secret


def revoke_calendar(user: User, actor: Actor | None = None) -> None:
    """By the user, unless another actor is given."""
    actor = actor or user
    with writing():
        require_account_access(actor, user)
        row = settings_of(user)
        if row.calendar_hash:
            row.calendar_hash, row.calendar_created_at = "", None
            row.save()
            audit.record(actor, "calendar.revoked", user.username)


def calendar_owner(secret: str) -> User | None:
    row = ReminderSettings.objects.filter(calendar_hash=_hash(secret), user__is_active=True).first()
    return row.user if row else None


def calendar_of(user: User, base_url: str) -> bytes:
    """All-day events, so that a date stays the site's own in any reader's time zone."""
    with translation.override(user.language or settings.LANGUAGE_CODE):
        feed = icalendar.Calendar()
        feed.add("prodid", "-//Bow-tie register//Reviews and actions//EN")
        feed.add("version", "2.0")
        feed.add("x-wr-calname", _("Reviews and actions"))
        feed.add("x-published-ttl", "PT1H")
        for item in work_of(user, with_owned=True):
            if day := item.due_date:
                event = icalendar.Event()
                created = item.row.created_at.timestamp()
                event.add("uid", f"{item.kind}-{item.row.pk}-{created:.0f}@bowtie-register")
                event.add("dtstamp", timezone.now())
                event.add("dtstart", day)
                if day.year < 9999:
                    event.add("dtend", day + timedelta(days=1))
                event.add("summary", "".join(filter(str.isprintable, headline(item))))
                url = base_url + item.path
                event.add("description", f"{item.row.get_status_display()}\n{url}")
                event.add("url", url)
                event.add("transp", "TRANSPARENT")
                feed.add_component(event)
        return bytes(feed.to_ical())
