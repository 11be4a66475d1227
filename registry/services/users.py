"""Accounts and their roles."""

from typing import Any

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db.models import Prefetch, Q, QuerySet
from django.db.models.functions import Lower
from django.utils.translation import gettext as _

from registry.models import Membership, Site, User
from registry.services import audit, permissions
from registry.services.errors import Conflict, Invalid
from registry.services.permissions import SYSTEM, Actor, Right, refusal
from registry.services.transactions import writing
from registry.services.validation import check_fields, check_text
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
        user.save()
        audit.record(actor, "user.created", user.username, after=audit.snapshot(user, USER_FIELDS))
    return user


def create_member(actor: Actor, site: Site | None, role: str | None, **account: Any) -> User:
    """An account with its first role, without which a site's administrator would lose it."""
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
            user.save(update_fields=list(logged["after"]))
            if had_superuser and not superusers.exists():
                raise Conflict(_("The last active superuser must stay one."))
            audit.record(actor, "user.updated", user.username, **logged)
        return user


def set_password(actor: Actor, user: User, password: str) -> None:
    """Changes `user` in place, so that the caller can keep the session alive."""
    require_account_access(actor, user)
    _hash_password(user, password)
    with writing():
        user.save(update_fields=["password"])
        audit.record(actor, "user.password_changed", user.username)


def update_account(actor: Actor, user: User, password: str | None = None, **changes: Any) -> User:
    """As `update_user`, and a new password for someone else: one's own needs the old one."""
    with writing():
        user = update_user(actor, user, **changes)
        if password is not None:
            if permissions.as_user(actor) == user:
                raise Invalid(_("Change your own password on its page."), "password")
            set_password(actor, user, password)
        return user


def set_role(actor: Actor, user: User, site: Site, role: str | None) -> Membership | None:
    """`None` takes the user's role at the site away."""
    with writing():
        permissions.require(actor, Right.ADMINISTER, site)
        membership = Membership.objects.filter(user=user, site=site).first()
        old = membership.role if membership else None
        if role == old:
            return membership
        membership = membership or Membership(user=user, site=site)
        if role is None:
            membership.delete()
        else:
            membership.role = role
            check_fields(membership)
            membership.save()
        before, after = {"role": old}, {"role": role}
        audit.record(actor, "role.changed", user.username, site=site, before=before, after=after)
        return membership if role else None


def user_named(username: str) -> User:
    """Any site's, so that a colleague from elsewhere can be given a role here."""
    check_text(username, "user")
    if user := User.objects.filter(username__iexact=User.normalize_username(username)).first():
        return user
    raise Invalid(_("There is no user with this name."), "user")


def visible_roles(actor: Actor) -> QuerySet[Membership]:
    """One's own, and all at the sites that one administers."""
    administered = Q(site__in=permissions.sites_for(actor, Right.ADMINISTER))
    own = Q(user=permissions.as_user(actor))
    return Membership.objects.filter(administered | own).select_related("site")


def visible_users(actor: Actor) -> QuerySet[User]:
    """Oneself, and whoever has a visible role. Their `memberships` hold only those roles."""
    roles = visible_roles(actor)
    found = User.objects.prefetch_related(Prefetch("memberships", roles.order_by("site__code")))
    if not permissions.can_everywhere(actor, Right.ADMINISTER):
        found = found.filter(Q(pk__in=roles.values("user")) | Q(username=actor.username))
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
