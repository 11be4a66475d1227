"""The hazards that need the user, for the home page."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from registry.models import Hazard, RiskClass, SolveStatus, User
from registry.models.hazards import HazardQuerySet
from registry.models.risk import rank
from registry.services.base.permissions import Right, site_list, visible
from registry.web.common.alerts import MAX_ALERTS_PER_KIND, Alert, Level

_COLUMNS = ("code", "name", "solve_status", "risk_class")


def alerts(user: User) -> Iterator[Alert]:
    """For the user's own hazards and, for a safety manager, those with no owner."""
    register = reverse("web:register")
    own = visible(user, Hazard.objects.filter(owner=user))
    yield from _hazard_alerts(_needing_attention(own), f"{register}?owner={user.pk}", owned=True)
    if managed := site_list(user, Right.APPROVE):
        ownerless = Hazard.objects.filter(owner=None, site__in=managed)
        yield from _hazard_alerts(_needing_attention(ownerless), register, owned=False)


def _needing_attention(hazards: HazardQuerySet) -> HazardQuerySet:
    # By rank, so that an intolerable hazard does not drop out while it is solved anew.
    trouble = (
        Q(risk_rank=rank(RiskClass.INTOLERABLE))
        | Q(solve_status=SolveStatus.FAILED)
        | Q(solve_status=SolveStatus.SOLVED, risk_class=RiskClass.UNASSESSED)
    )
    return hazards.in_service().filter(trouble).worst_first().only(*_COLUMNS)


def _hazard_alerts(hazards: HazardQuerySet, list_url: str, *, owned: bool) -> Iterator[Alert]:
    first = list(hazards[:MAX_ALERTS_PER_KIND])
    total = hazards.count() if len(first) == MAX_ALERTS_PER_KIND else len(first)
    for hazard in first:
        level, label, advice = _describe_problem(hazard)
        whose = _("You own it.") if owned else _("It has no owner.")
        url = reverse("web:hazard", args=[hazard.code])
        yield Alert(hazard.name, url, f"{whose} {advice}", level, label)
    if total > MAX_ALERTS_PER_KIND:
        more = _("More hazards that need attention: {count}").format(
            count=total - MAX_ALERTS_PER_KIND
        )
        yield Alert(more, list_url, level="info")


def _describe_problem(hazard: Hazard) -> tuple[Level, str, str]:
    if hazard.solve_status == SolveStatus.FAILED:
        return "danger", _("Not solved"), _("Its risk is not known: see why, and try again.")
    if hazard.solve_status == SolveStatus.PENDING:
        return "danger", _("Being solved"), _("It was intolerable when last solved.")
    if hazard.risk_class == RiskClass.INTOLERABLE:
        return "danger", _("Intolerable"), _("Its risk must be reduced.")
    return "caution", _("Unassessed"), _("It lacks an outcome, a severity or a number.")
