"""Syncs accounts with an OpenID Connect provider, and roles with its groups."""

import logging
import re
from dataclasses import dataclass, field

from django.conf import settings
from django.db.models import Q
from django.utils.translation import gettext as _

from registry.models import Site, User
from registry.services.accounts import users
from registry.services.accounts.confirming import require_confirmation
from registry.services.base import audit, permissions
from registry.services.base.errors import Conflict, Forbidden, Invalid
from registry.services.base.permissions import ROLE_RIGHTS, SYSTEM, Actor, Right
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields

logger = logging.getLogger(__name__)

# Reasons are stored, so they are not translated.
_BY_GROUP = "Single sign-on: group {group}"
_GROUP_LOST = "Single sign-on: no group gives a role here"
_NO_GROUP = "Single sign-on: no group gives a role at any site"


@dataclass(frozen=True)
class Identity:
    """The provider's claims about a user. Accounts are matched by `subject` only."""

    subject: str
    username: str
    groups: frozenset[str] = frozenset()
    profile: dict[str, str] = field(default_factory=dict)
    # When the user last authenticated at the provider, as a Unix time, if it says so.
    authenticated_at: float | None = None


class NoGroup(Forbidden):
    def __init__(self) -> None:
        super().__init__(_("You are in no group that gives a role in this register."))


class Deactivated(Forbidden):
    def __init__(self) -> None:
        super().__init__(_("This account is switched off"))


class NotLinked(Conflict):
    def __init__(self) -> None:
        super().__init__(_("An account with your name or e-mail address already exists here."))


def sync_account(identity: Identity) -> User:
    """Return the identity's account, created or updated to match the provider."""
    with writing():
        user, granted = _linked_user(identity.subject), _roles_from_groups(identity.groups)
        if user and not user.is_active:
            raise Deactivated
        if granted:
            user = user or _create_account(identity)
            _sync_roles(user, granted)
            _drop_password(user)
            return users.update_user(SYSTEM, user, **identity.profile)
        if user:
            # Also remove roles given by hand, or tokens and open sessions would keep their access.
            for membership in user.memberships.select_related("site"):
                users.store_role(SYSTEM, user, membership.site, None, reason=_NO_GROUP)
    raise NoGroup


def link_own(user: User, identity: Identity) -> User:
    """For a user who has just signed in both here and at the provider."""
    with writing():
        if not _roles_from_groups(identity.groups):
            raise NoGroup
        _store_link(user, user, identity.subject)
        return sync_account(identity)


def link(actor: Actor, user: User, subject: str) -> User:
    """Link the user to a subject, or unlink them if it is empty.

    Superusers only: a site's administrator could link their own account to someone else's groups.
    """
    if not permissions.can_everywhere(actor, Right.ADMINISTER):
        raise permissions.refusal()
    if subject and not settings.OIDC:
        raise Invalid(_("Single sign-on is not set up."), "sso_subject")
    require_confirmation(actor)
    return _store_link(actor, user, subject)


def _store_link(actor: Actor, user: User, subject: str) -> User:
    with writing():
        user = User.objects.get(pk=user.pk)
        was_linked = user.uses_sso
        wanted = {"sso_issuer": _issuer() if subject else "", "sso_subject": subject}
        if not (logged := audit.apply_changes(user, wanted, wanted)):
            return user
        check_fields(user)
        if subject and _linked_user(subject):
            raise Conflict(_("This identity is already linked to another account."), "sso_subject")
        user.save(update_fields=list(wanted))
        audit.record(actor, "user.linked" if subject else "user.unlinked", user.username, **logged)
        if was_linked:
            _sync_roles(user, {})
            users.end_sessions(user)
        return user


def _issuer() -> str:
    return settings.OIDC.issuer if settings.OIDC else ""


def _linked_user(subject: str) -> User | None:
    return User.objects.filter(sso_issuer=_issuer(), sso_subject=subject).first()


def _roles_from_groups(groups: frozenset[str]) -> dict[Site, tuple[str, str]]:
    """At each site, the highest role that a group gives, and that group."""
    sites = list(Site.objects.all())
    grants = settings.OIDC.grants if settings.OIDC else ()
    granted: dict[Site, tuple[str, str]] = {}
    for group, code, role in sorted(grants, key=lambda grant: len(ROLE_RIGHTS[grant.role])):
        named = [site for site in sites if (code in ("*", site.code) if code else site.is_default)]
        if not named:
            logger.warning("BOWTIE_OIDC_ROLES names the site %r, which does not exist.", code)
        if group in groups:
            granted |= dict.fromkeys(named, (role, group))
    return granted


def _sync_roles(user: User, granted: dict[Site, tuple[str, str]]) -> None:
    for membership in user.memberships.filter(from_group=True).select_related("site"):
        if membership.site not in granted:
            users.store_role(SYSTEM, user, membership.site, None, reason=_GROUP_LOST)
    for site, (role, group) in granted.items():
        reason = _BY_GROUP.format(group=group)
        users.store_role(SYSTEM, user, site, role, from_group=True, reason=reason)


def _create_account(identity: Identity) -> User:
    username = re.sub(r"[^\w.@+-]", "_", User.normalize_username(identity.username))[:150]
    lookalike = Q(username__iexact=username)
    # AD FS often sends no email claim, and the address as the name (upn).
    for email in filter(None, (identity.profile.get("email"), identity.username)):
        # A person's address may also be on an emergency account, or on another system's.
        personal = Q(is_superuser=False) & ~Q(password__startswith="!")
        ours = Q(sso_issuer=_issuer())
        elsewhere = ~Q(sso_subject="")
        lookalike |= Q(email__iexact=email) & (Q(is_active=False) | ~ours & (personal | elsewhere))
    if User.objects.filter(lookalike).exists():
        raise NotLinked
    user = users.create_user(SYSTEM, username=username, is_superuser=False, **identity.profile)
    return _store_link(SYSTEM, user, identity.subject)


def _drop_password(user: User) -> None:
    """A password would still work after the provider removed the user. Superusers keep theirs."""
    if user.has_usable_password() and not user.is_superuser:
        user.set_unusable_password()
        user.save(update_fields=["password"])
        audit.record(SYSTEM, "user.password_removed", user.username)
