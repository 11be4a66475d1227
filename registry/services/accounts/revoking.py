"""Revokes all of a user's access, after a lost laptop or a leaked secret."""

from registry.models import ApiToken, User
from registry.services.accounts import tokens, users
from registry.services.base import audit, hooks
from registry.services.base.permissions import Actor
from registry.services.base.transactions import writing


def revoke_access(actor: Actor, user: User) -> int:
    """Ends the user's sessions, tokens and calendar feed. Returns the number of tokens."""
    with writing():
        users.require_account_access(actor, user)
        usable = [t for t in ApiToken.objects.filter(user=user).order_by("id") if t.is_usable]
        for token in usable:
            tokens.revoke_token(actor, token)
        hooks.access_revoked(user, actor)
        users.end_sessions(user)
        audit.record(actor, "user.access_revoked", user.username)
        return len(usable)
