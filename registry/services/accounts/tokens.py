"""API tokens. The secret is given once, and is neither stored nor logged."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from knox.crypto import hash_token
from knox.models import get_digest_token
from knox.settings import CONSTANTS

from registry.models import ApiToken, Scope, User
from registry.services.accounts.confirming import require_confirmation
from registry.services.accounts.users import manageable_users, require_account_access
from registry.services.base import audit
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, as_user
from registry.services.base.transactions import update_unless_busy, writing
from registry.services.base.validation import check_fields

_LOGGED = ("user", "name", "scope", "expiry")
# Otherwise every read would be a write.
_LAST_USE_PRECISION = timedelta(minutes=1)


def create_token(
    actor: Actor,
    user: User,
    *,
    name: str,
    scope: str = Scope.FULL,
    expires_at: datetime | None = None,
) -> tuple[ApiToken, str]:
    with writing():
        user = User.objects.get(pk=user.pk)
        require_account_access(actor, user)
        if not user.is_active:
            raise Invalid(_("The user is not active."), "user")
        if expires_at and expires_at <= timezone.now():
            raise Invalid(_("Must be in the future."), "expires_at")
        if days := settings.TOKEN_MAX_DAYS:
            latest = timezone.now() + timedelta(days=days)
            if expires_at and expires_at > latest:
                message = _("A token may be valid for {days} days at most.")
                raise Invalid(message.format(days=days), "expires_at")
            expires_at = expires_at or latest
        creator = as_user(actor)
        limit = creator.token.expiry if creator and creator.token else None
        if limit and (expires_at is None or expires_at > limit):
            raise Invalid(_("A token cannot make one that outlives it."), "expires_at")
        digest, secret = get_digest_token()
        token = ApiToken(user=user, name=name, scope=scope, expiry=expires_at, digest=digest)
        token.token_key = secret[: CONSTANTS.TOKEN_KEY_LENGTH]
        check_fields(token)
        require_confirmation(actor)
        token.save()
        audit.record(actor, "token.created", token.pk, after=audit.snapshot(token, _LOGGED))
        return token, secret


def revoke_token(actor: Actor, token: ApiToken) -> None:
    with writing():
        require_account_access(actor, token.user)
        if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
            audit.record(actor, "token.revoked", token.pk, before=audit.snapshot(token, _LOGGED))


def visible_tokens(actor: Actor) -> QuerySet[ApiToken]:
    """One's own, and those of the accounts that one manages. Revoked ones come last."""
    found: QuerySet[ApiToken] = ApiToken.objects.filter(user__in=manageable_users(actor))
    return found.select_related("user").order_by(F("revoked_at").desc(nulls_first=True), "-id")


def use_token(secret: str) -> ApiToken | None:
    """The usable token with this secret, its user now limited to its scope."""
    token: ApiToken | None = (
        ApiToken.objects.select_related("user").filter(digest=hash_token(secret)).first()
    )
    if token is None or not token.is_usable or not token.user.is_active:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > _LAST_USE_PRECISION:
        update_unless_busy(ApiToken.objects.filter(pk=token.pk), last_used_at=now)
    token.user.token = token
    return token
