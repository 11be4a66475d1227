"""Codes from an authenticator app (TOTP), and the recovery codes that stand in for it."""

from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from django.conf import settings
from django.contrib.sessions.backends.base import SessionBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.encryption import Unreadable, decrypt
from registry.models import User
from registry.services.accounts import users
from registry.services.accounts.confirming import require_confirmation
from registry.services.base import audit, permissions
from registry.services.base.errors import Conflict
from registry.services.base.permissions import Actor
from registry.services.base.transactions import writing

# Marks a session that was opened through single sign-on.
SSO_SESSION_KEY = "signed_in_by_provider"
# Where allauth keeps the secret of each kind of authenticator.
SECRET_NAMES = {"totp": "secret", "recovery_codes": "seed"}
UNREADABLE = gettext_lazy(
    "Your codes cannot be checked, because the server lacks the key that they were encrypted "
    "with. An administrator must supply it, or switch your two-step sign-in off (reset_totp)."
)


def secret_of(authenticator: Authenticator) -> str:
    return decrypt(authenticator.data.get(SECRET_NAMES.get(authenticator.type), ""))


def is_unreadable(user: User) -> bool:
    rows = Authenticator.objects.filter(user=user)
    return any(isinstance(secret_of(row), Unreadable) for row in rows)


def is_required(user: User) -> bool:
    """Users without a password are exempt: their sign-on provider checks the second factor."""
    return bool(settings.REQUIRE_TOTP) and user.has_usable_password()


def must_set_up(user: User, session: SessionBase) -> bool:
    """Whether this session may do nothing until the user has set the second factor up."""
    return is_required(user) and not session.get(SSO_SESSION_KEY) and not user.has_totp


def enable(user: User, secret: str, code: str) -> list[str]:
    """Returns the recovery codes. Every session ends, since none of them was asked for a code."""
    with writing():
        if Authenticator.objects.filter(user=user).exists():
            raise Conflict(_("Two-step sign-in is already on."))
        TOTP.activate(user, secret).validate_code(code)  # which uses the code up
        users.end_sessions(user)
        audit.record(user, "user.totp_enabled", user.username)
        return list(RecoveryCodes.activate(user).get_unused_codes())


def disable(user: User) -> None:
    if is_required(user):
        raise Conflict(_("This register requires two-step sign-in."))
    with writing():
        if Authenticator.objects.filter(user=user).delete()[0]:
            audit.record(user, "user.totp_disabled", user.username)


def reset(actor: Actor, user: User) -> None:
    """For another user's lost phone. Users switch off their own with a code, through `disable`."""
    with writing():
        if permissions.as_user(actor) == user or not permissions.can_manage_user(actor, user):
            raise permissions.refusal()
        if not Authenticator.objects.filter(user=user).delete()[0]:
            raise Conflict(_("Two-step sign-in is not on for this user."))
        require_confirmation(actor)
        users.end_sessions(user)
        audit.record(actor, "user.totp_reset", user.username)


def renew_recovery_codes(user: User) -> list[str]:
    with writing():
        if not Authenticator.objects.filter(user=user, type="recovery_codes").delete()[0]:
            raise Conflict(_("Two-step sign-in is not on for this user."))
        audit.record(user, "user.recovery_codes_renewed", user.username)
        return list(RecoveryCodes.activate(user).get_unused_codes())


def recovery_codes_left(user: User) -> int | None:
    """None if they cannot be read."""
    row = Authenticator.objects.filter(user=user, type="recovery_codes").first()
    if row and isinstance(secret_of(row), Unreadable):
        return None
    return len(RecoveryCodes(row).get_unused_codes()) if row else 0


def record_use(authenticator: Authenticator) -> None:
    """A recovery code is audited: it means a lost phone, or a stolen list."""
    if authenticator.type == "recovery_codes":
        user = authenticator.user
        after = {"codes_left": recovery_codes_left(user)}
        audit.record(user, "user.recovery_code_used", user.username, after=after)
