"""Reset links. None is stored: each is signed over the present password and last sign-in."""

import logging
import re
from email.utils import make_msgid, parseaddr
from threading import Thread

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator as signer
from django.core.mail import EmailMessage
from django.db import connection
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from registry.models import AuditEntry, User
from registry.services.accounts import users
from registry.services.base import audit
from registry.services.base.errors import Conflict
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing

logger = logging.getLogger(__name__)

SENDER_THREAD = "reset-links"


def is_available() -> bool:
    """Links are built from PUBLIC_URL only, since a request's Host header can be forged."""
    return bool(settings.SEND_MAIL and settings.PUBLIC_URL)


def request_links(email: str) -> None:
    """Send in a thread, so that the response time does not reveal whether the address is known.

    It is not a job, since a site's jobs are visible to all its users.
    """
    language = translation.get_language()

    def work() -> None:
        try:
            for user in User.objects.filter(email__iexact=email).order_by("pk"):
                if _may_reset(user):
                    _send_link(user, language)
        except Exception:
            logger.exception("Reset links could not be sent.")
        finally:
            connection.close()

    Thread(target=work, name=SENDER_THREAD, daemon=True).start()


def user_for_key(key: str) -> User | None:
    """The user whose password this key can still set."""
    parts = re.fullmatch("([0-9]{1,18})-([0-9a-z-]+)", key)
    user = User.objects.filter(pk=parts[1]).first() if parts else None
    return (
        user if parts and user and _may_reset(user) and signer.check_token(user, parts[2]) else None
    )


def reset_password(key: str, password: str) -> User:
    """Ends the user's sessions, and leaves their second factor as it is."""
    with writing():
        if (user := user_for_key(key)) is None:
            raise Conflict(_("This link no longer works"))
        users.set_password(user, user, password, action="user.password_reset")
        return user


def _may_reset(user: User) -> bool:
    """A reset must not bypass single sign-on, or open an account that has only tokens."""
    follows_provider = user.uses_sso and not user.is_superuser and bool(settings.OIDC)
    has_password = user.is_active and user.has_usable_password() and not follows_provider
    return has_password and not _address_set_by_own_token(user)


def _address_set_by_own_token(user: User) -> bool:
    """A token may change its user's address, but must not gain their password that way."""
    changes = AuditEntry.objects.filter(action="user.updated", object_id=user.username)
    last = next((entry for entry in changes.order_by("-sequence") if "email" in entry.after), None)
    return last is not None and last.actor_id == user.pk and bool(last.token_name)


def _send_link(user: User, language: str | None) -> None:
    key = f"{user.pk}-{signer.make_token(user)}"
    link = settings.PUBLIC_URL + reverse("account_reset_password_from_key", args=[key])
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    with translation.override(user.language or language):
        text = _(
            "Someone asked for a new password for the user {name} of the bow-tie register.\n\n"
            "Choose it here. The link works once, for an hour:\n\n{link}\n\n"
            "If that was not you, do nothing: your password stays as it is."
        )
        message = EmailMessage(
            _("Choose a new password"),
            text.format(name=user.username, link=link),
            to=[user.email],
            headers={"Message-ID": make_msgid(domain=domain), "Auto-Submitted": "auto-generated"},
        )
    audit.record(SYSTEM, "user.password_reset_requested", user.username)
    try:
        message.send()
    except (OSError, ValueError) as error:
        logger.error("The reset link for %s was not sent: %s", user.username, error)
