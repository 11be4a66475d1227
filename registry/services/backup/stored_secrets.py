"""Reports stored secrets that cannot be decrypted, and re-encrypts secrets with a new key."""

import logging
from collections.abc import Iterator
from contextlib import suppress

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.utils.translation import gettext as _

from registry.encryption import Unreadable, encrypt
from registry.models.integration import Source, Webhook
from registry.services.accounts.second_factor import SECRET_NAMES, secret_of
from registry.services.base.transactions import writing

logger = logging.getLogger(__name__)

_MAX_NAMED = 20


def describe_unreadable() -> str:
    """For the operator. Empty if everything can be read."""
    if not (lines := list(_unreadable())):
        return ""
    cause = _("Some stored secrets cannot be read: this process lacks their encryption key.")
    remedy = _(
        "They are kept, and work again with that key. Add it to BOWTIE_ENCRYPTION_KEY for every "
        "process of the register, and restart. It is in that variable, or in the file "
        "encryption_key in the data folder, where the secrets were stored. If it is lost: make "
        "each webhook a new secret, enter each source's key again, and run "
        "the command `reset_totp USER` for each user."
    )
    return "\n".join([cause, *(f"  {line}" for line in lines), remedy])


def _unreadable() -> Iterator[str]:
    second_steps = Authenticator.objects.values_list("user__username", "type", "data")
    for message, secrets in {
        _("Webhooks that send nothing: {names}"): Webhook.objects.values_list("name", "secret"),
        _("Sources that cannot pull: {names}"): Source.objects.values_list("code", "pull_secret"),
        _("Users who cannot pass two-step sign-in: {names}"): [
            (name, secret_of(Authenticator(type=kind, data=data)))
            for name, kind, data in second_steps
        ],
    }.items():
        if names := sorted({name for name, secret in secrets if isinstance(secret, Unreadable)}):
            more = len(names) - _MAX_NAMED
            rest = " " + _("(and {count} more)").format(count=more) if more > 0 else ""
            yield message.format(names=", ".join(map(repr, names[:_MAX_NAMED])) + rest)


def warn_at_start() -> None:
    """Only a warning: risk figures need no secrets, and the pages are needed to replace them."""
    with suppress(DatabaseError):  # the health checks tell of a database that is not ready
        if text := describe_unreadable():
            logger.error("%s", text)
    connection.close()  # the caller may fork


def describe_key() -> str:
    place = "BOWTIE_ENCRYPTION_KEY"
    if (file := settings.ENCRYPTION_KEY_FILE).exists():
        place = f"{place}, {file}" if len(settings.ENCRYPTION_KEYS) > 1 else str(file)
    return _(
        "The encryption key is not in the archive. Keep it apart ({place}): webhook secrets, "
        "pull keys and two-step sign-in cannot be read without it."
    ).format(place=place)


def reencrypt() -> None:
    """Encrypt every secret with the first key. Unreadable ones stay as they are."""
    with writing():
        for webhook in Webhook.objects.all():
            webhook.save(update_fields=["secret", "old_secret"])
        for source in Source.objects.all():
            source.save(update_fields=["pull_secret"])
        for row in Authenticator.objects.filter(type__in=SECRET_NAMES):
            row.data[SECRET_NAMES[row.type]] = encrypt(secret_of(row))
            row.save(update_fields=["data"])
