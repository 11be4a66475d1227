"""Accounts and their roles."""

from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db.models import Exists, F, OuterRef, Prefetch, Q, QuerySet
from django.db.models.functions import Lower
from django.utils.translation import gettext as _

from registry.models import Membership, Site, User
from registry.models.users import Proof
from registry.services.accounts.confirming import require_confirmation
from registry.services.base import audit, permissions
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import SYSTEM, Actor, Right, refusal
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields, check_text
from solver import Problem

PROFILE_FIELDS = ("email", "first_name", "last_name", "language")
USER_FIELDS = (*PROFILE_FIELDS, "is_active", "is_superuser")


def create_user(
    actor: Actor,
    *,
    username: str,
    password: str | None = None,
    email: str = "",
    first_name: str = "",
    last_name: str = "",
    is_superuser: bool = False,
) -> User:
    """With no password the account can be used only through tokens."""
    if not permissions.can_everywhere(actor, Right.ADMINISTER) and (
        is_superuser or not permissions.sites_for(actor, Right.ADMINISTER).exists()
    ):
        raise refusal()
    user = User(
        username=User.normalize_username(username),
        email=email,
        first_name=first_name,
        last_name=last_name,
        is_superuser=is_superuser,
    )
    _hash_password(user, password)
    check_fields(user)
    with writing():
        # Sign-in ignores case, so two names that differ only in case could not be told apart.
        if User.objects.filter(username__iexact=user.username).exists():
            raise Conflict(_("There is already a user with this name."), "username")
        require_confirmation(actor)
        user.save()
        audit.record(actor, "user.created", user.username, after=audit.snapshot(user, USER_FIELDS))
    return user


def create_member(actor: Actor, site: Site | None, role: str | None, **account: Any) -> User:
    """Create an account with its first role. Without one, a site's administrator cannot see it."""
    with writing():
        user = create_user(actor, **account)
        if role:
            set_role(actor, user, permissions.choose_site(actor, Right.ADMINISTER, site), role)
        elif not permissions.can_everywhere(actor, Right.ADMINISTER):
            raise Invalid(_("Give the user a role."), "role")
        return user


def create_administrator(username: str, password: str) -> User:
    return create_user(SYSTEM, username=username, password=password, is_superuser=True)


def update_user(actor: Actor, user: User, **changes: Any) -> User:
    """Accounts are never deleted: set `is_active` to false."""
    with writing():
        user = User.objects.get(pk=user.pk)
        own_profile = permissions.is_self(actor, user) and set(changes) <= set(PROFILE_FIELDS)
        if not own_profile and not permissions.can_manage_user(actor, user):
            raise refusal()
        if changes.get("is_superuser") and not permissions.can_everywhere(actor, Right.ADMINISTER):
            raise refusal()
        if changes.get("language") not in (None, "", *(codes := dict(settings.LANGUAGES))):
            raise Invalid(_("Must be one of: {codes}.").format(codes=", ".join(codes)), "language")
        if changes.get("is_active") is False and permissions.as_user(actor) == user:
            raise Conflict(_("You cannot deactivate your own account."), "is_active")
        superusers = User.objects.filter(is_superuser=True, is_active=True)
        had_superuser = superusers.exists()
        if logged := audit.apply_changes(user, changes, USER_FIELDS):
            check_fields(user)
            if "email" in logged["after"]:  # it is where a link to a new password goes
                require_confirmation(actor, Proof.GIVEN_NOW)
            if logged["after"].get("is_active") or logged["after"].get("is_superuser"):
                require_confirmation(actor)
            user.save(update_fields=list(logged["after"]))
            if had_superuser and not superusers.exists():
                raise Conflict(_("The last active superuser must stay one."))
            if not user.is_active:
                end_sessions(user)  # or they would come back with the account
            audit.record(actor, "user.updated", user.username, **logged)
        return user


def end_sessions(user: User) -> None:
    """Part of a change that the caller audits. Changes `user` in place, as `set_password` does."""
    User.objects.filter(pk=user.pk).update(session_epoch=F("session_epoch") + 1)
    user.refresh_from_db(fields=["session_epoch"])


def set_password(
    actor: Actor, user: User, password: str, *, action: str = "user.password_changed"
) -> None:
    """Changes `user` in place, so that the caller can keep the session alive."""
    require_account_access(actor, user)
    _hash_password(user, password)
    with writing():
        user.save(update_fields=["password"])
        audit.record(actor, action, user.username)


def update_account(actor: Actor, user: User, password: str | None = None, **changes: Any) -> User:
    """As `update_user`, and a new password for someone else: one's own needs the old one."""
    with writing():
        user = update_user(actor, user, **changes)
        if password is not None:
            if permissions.as_user(actor) == user:
                raise Invalid(_("Change your own password on its page."), "password")
            set_password(actor, user, password)
            require_confirmation(
                actor
            )  # last, so that nobody confirms a password that is then refused
        return user


def set_role(actor: Actor, user: User, site: Site, role: str | None) -> Membership | None:
    """`None` takes the user's role at the site away."""
    with writing():
        permissions.require(actor, Right.ADMINISTER, site)
        held = Membership.objects.filter(user=user, site=site).first()
        if held and held.role == role:
            return held
        if held and held.from_group and role and settings.OIDC:
            message = _("This role comes from a group. Change the user's groups at the provider.")
            raise Conflict(message, "role")
        if role:
            require_confirmation(actor)
        return store_role(actor, user, site, role)


def store_role(
    actor: Actor,
    user: User,
    site: Site,
    role: str | None,
    *,
    from_group: bool = False,
    reason: str = "",
) -> Membership | None:
    """Inside `writing()`, for a caller that has checked the right."""
    membership = Membership.objects.filter(user=user, site=site).first()
    old = membership.role if membership else None
    membership = membership or Membership(user=user, site=site)
    if role == old and from_group == membership.from_group:
        return membership if role else None
    before: dict[str, Any] = {"role": old}
    after: dict[str, Any] = {"role": role}
    if from_group != membership.from_group:
        before["from_group"], after["from_group"] = membership.from_group, from_group
    if role is None:
        membership.delete()
    else:
        membership.role, membership.from_group = role, from_group
        check_fields(membership)
        membership.save()
    audit.record(
        actor, "role.changed", user.username, site=site, before=before, after=after, reason=reason
    )
    return membership if role else None


def user_named(username: str) -> User:
    """Searches all sites, so that a colleague from elsewhere can be given a role here."""
    check_text(username, "user")
    if user := User.objects.filter(username__iexact=User.normalize_username(username)).first():
        return user
    raise Invalid(_("There is no user with this name."), "user")


def visible_roles(actor: Actor) -> QuerySet[Membership]:
    """The actor's own roles, and all roles at the sites that they administer."""
    administered = Q(site__in=permissions.sites_for(actor, Right.ADMINISTER))
    own = Q(user=permissions.as_user(actor))
    return Membership.objects.filter(administered | own).select_related("site")


def visible_users(actor: Actor) -> QuerySet[User]:
    """The actor, and users with a visible role. Their `memberships` hold only those roles."""
    roles = visible_roles(actor)
    found = User.objects.prefetch_related(Prefetch("memberships", roles.order_by("site__code")))
    if not permissions.can_everywhere(actor, Right.ADMINISTER):
        found = found.filter(Q(pk__in=roles.values("user")) | Q(username=actor.username))
    totp = Authenticator.objects.filter(user=OuterRef("pk"), type="totp")
    # Fills the cached property, which would cost a query for each user.
    found = found.annotate(has_totp=Exists(totp))  # type: ignore[no-redef]
    return found.order_by(Lower("username"))


def manageable_users(actor: Actor) -> QuerySet[User]:
    """Those for whom `require_account_access` holds."""
    if permissions.can_everywhere(actor, Right.ADMINISTER):
        return User.objects.all()
    mine = permissions.sites_for(actor, Right.ADMINISTER)
    here = Q(pk__in=Membership.objects.filter(site__in=mine).values("user"), is_superuser=False)
    elsewhere = Q(pk__in=Membership.objects.exclude(site__in=mine).values("user"))
    user = permissions.as_user(actor)
    oneself = Q(pk__in=[user.pk] if user and permissions.is_self(actor, user) else [])
    return User.objects.filter(here & ~elsewhere | oneself)


def require_account_access(actor: Actor, user: User) -> None:
    if not permissions.is_self(actor, user) and not permissions.can_manage_user(actor, user):
        raise refusal()


def _hash_password(user: User, password: str | None) -> None:
    if password is not None:
        check_text(password, "password")
        try:
            validate_password(password, user)
        except ValidationError as error:
            raise Invalid([Problem("password", message) for message in error.messages]) from None
    user.set_password(password)
