"""A site's rules for reviews."""

from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from registry.models import Site, User
from registry.models.reviews import ReviewPolicy
from registry.services.base import audit
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, require, roles_with
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields, checked_text
from registry.services.reviews.due_dates import update_site_due_dates

FIELDS = (
    "intolerable_months",
    "tolerable_months",
    "acceptable_months",
    "unassessed_months",
    "failed_tests",
    "failed_tests_months",
    "independent_approval",
    "escalate_after_days",
    "digest_hour",
)


def members_with(right: Right, site: Site, *, superusers: bool = False) -> QuerySet[User]:
    found = Q(pk__in=site.memberships.filter(role__in=roles_with(right)).values("user"))
    users = User.objects.filter(found | Q(is_superuser=True) if superusers else found)
    return users.filter(is_active=True).order_by("username")


def has_one_approver(site: Site) -> bool:
    return members_with(Right.APPROVE, site).count() <= 1


def self_approval_allowed(site: Site, policy: ReviewPolicy | None = None) -> bool:
    """Only if the site has switched it on, and only while nobody else there may approve."""
    return not (policy or ReviewPolicy.of(site)).independent_approval and has_one_approver(site)


def set_policy(actor: Actor, site: Site, *, reason: str = "", **changes: Any) -> ReviewPolicy:
    with writing():
        require(actor, Right.CONFIGURE, site)
        policy = ReviewPolicy.of(site)
        if logged := audit.apply_changes(policy, changes, FIELDS):
            check_fields(policy)
            _check_interval_order(policy)
            if logged["after"].get("independent_approval") is False:
                _check_self_approval(site, reason)
            policy.save()
            audit.record(
                actor, "review_policy.changed", site.code, site=site, reason=reason, **logged
            )
            update_site_due_dates(site)
        return policy


def _check_interval_order(policy: ReviewPolicy) -> None:
    for worse, better in (("intolerable", "tolerable"), ("tolerable", "acceptable")):
        if policy.months_for(worse) > policy.months_for(better):
            message = _("A worse class cannot wait longer for its review than a better one.")
            raise Invalid(message, f"{worse}_months")


def _check_self_approval(site: Site, reason: str) -> None:
    if not has_one_approver(site):
        message = _("This can be switched off only where one person alone may approve.")
        raise Invalid(message, "independent_approval")
    checked_text(reason, "reason", missing=_("Say why nobody else can approve."))
