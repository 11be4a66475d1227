"""What needs the user, for the home page. `topics.py` says how a topic adds its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.models import Hazard, RiskClass, SolveStatus, User
from registry.models.hazards import HazardQuerySet
from registry.models.risk import rank
from registry.services.permissions import Right, visible
from registry.web.plant.topics import offered

ACTIONS = {
    "area.created": gettext_lazy("Area added"),
    "area.updated": gettext_lazy("Area changed"),
    "demo.loaded": gettext_lazy("Demo plant loaded"),
    "equipment.created": gettext_lazy("Equipment added"),
    "equipment.updated": gettext_lazy("Equipment changed"),
    "hazard.created": gettext_lazy("Hazard added"),
    "hazard.reclassed": gettext_lazy("Risk class changed"),
    "hazard.result_replaced": gettext_lazy("Stored result replaced"),
    "hazard.revised": gettext_lazy("Bow-tie revised"),
    "hazard.simulated": gettext_lazy("Uncertainty run started"),
    "hazard.solve_requested": gettext_lazy("Asked to be solved again"),
    "hazard.updated": gettext_lazy("Details changed"),
    "job.cancelled": gettext_lazy("Job cancelled"),
    "matrix.changed": gettext_lazy("Risk matrix changed"),
    "role.changed": gettext_lazy("Role changed"),
    "shared_item.changed": gettext_lazy("Shared item changed"),
    "shared_item.created": gettext_lazy("Shared item added"),
    "shared_item.retired": gettext_lazy("Shared item retired"),
    "site.created": gettext_lazy("Site added"),
    "site.solve_requested": gettext_lazy("Asked to be solved again"),
    "site.updated": gettext_lazy("Site changed"),
    "token.created": gettext_lazy("Token made"),
    "token.revoked": gettext_lazy("Token revoked"),
    "user.created": gettext_lazy("User added"),
    "user.password_changed": gettext_lazy("Password changed"),
    "user.updated": gettext_lazy("User changed"),
}
NEWS = {"hazard.created": "", "hazard.revised": "", "hazard.updated": "", "matrix.changed": ""}
MOST_OF_A_KIND = 10
_NAMED = ("code", "name", "solve_status", "risk_class")

Level = Literal["danger", "caution", "info"]


@dataclass(frozen=True)
class Alert:
    """`label` is a word or two for the badge."""

    title: str
    url: str
    detail: str = ""
    level: Level = "caution"
    label: str = ""


def alerts_for(user: User) -> list[Alert]:
    """The most pressing first."""
    found: list[Alert] = [alert for source in offered("alerts") for alert in source(user)]
    return sorted(found, key=lambda alert: get_args(Level).index(alert.level))


def alerts(user: User) -> Iterator[Alert]:
    """The user's own hazards. What is nobody's is the safety manager's."""
    register = reverse("web:register")
    own = visible(user, Hazard.objects.filter(owner=user))
    yield from _listed(_in_trouble(own), f"{register}?owner={user.pk}", owned=True)
    ownerless = visible(user, Hazard.objects.filter(owner=None), Right.APPROVE)
    yield from _listed(_in_trouble(ownerless), register, owned=False)


def _in_trouble(hazards: HazardQuerySet) -> HazardQuerySet:
    # By rank, so that an intolerable hazard does not drop out while it is solved anew.
    trouble = (
        Q(risk_rank=rank(RiskClass.INTOLERABLE))
        | Q(solve_status=SolveStatus.FAILED)
        | Q(solve_status=SolveStatus.SOLVED, risk_class=RiskClass.UNASSESSED)
    )
    return hazards.in_service().filter(trouble).worst_first().only(*_NAMED)


def _listed(hazards: HazardQuerySet, list_url: str, *, owned: bool) -> Iterator[Alert]:
    first = list(hazards[:MOST_OF_A_KIND])
    total = hazards.count() if len(first) == MOST_OF_A_KIND else len(first)
    for hazard in first:
        level, label, advice = _trouble_of(hazard)
        whose = _("You own it.") if owned else _("It has no owner.")
        url = reverse("web:hazard", args=[hazard.code])
        yield Alert(hazard.name, url, f"{whose} {advice}", level, label)
    if total > MOST_OF_A_KIND:
        more = _("More hazards that need attention: {count}").format(count=total - MOST_OF_A_KIND)
        yield Alert(more, list_url, level="info")


def _trouble_of(hazard: Hazard) -> tuple[Level, str, str]:
    if hazard.solve_status == SolveStatus.FAILED:
        return "danger", _("Not solved"), _("Its risk is not known: see why, and try again.")
    if hazard.solve_status == SolveStatus.PENDING:
        return "danger", _("Being solved"), _("It was intolerable when last solved.")
    if hazard.risk_class == RiskClass.INTOLERABLE:
        return "danger", _("Intolerable"), _("Its risk must be reduced.")
    return "caution", _("Unassessed"), _("It lacks an outcome, a severity or a number.")
