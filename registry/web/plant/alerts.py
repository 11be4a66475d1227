"""What needs the user, for the home page.

To add a kind: write a function from a user to `Alert`s, and name it in SOURCES.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from django.db.models import Q
from django.urls import reverse
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from registry.models import Hazard, RiskClass, SolveStatus, User
from registry.models.hazards import HazardQuerySet
from registry.models.risk import rank
from registry.services.permissions import Right, visible

# By name, since the sources import `Alert` from here.
SOURCES = (
    "registry.web.plant.alerts.own_hazards",
    "registry.web.plant.alerts.ownerless_hazards",
)
MOST_OF_A_KIND = 10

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
    found: list[Alert] = [alert for name in SOURCES for alert in import_string(name)(user)]
    return sorted(found, key=lambda alert: get_args(Level).index(alert.level))


def own_hazards(user: User) -> Iterator[Alert]:
    hazards = _in_trouble(visible(user, Hazard.objects.filter(owner=user)))
    yield from _listed(hazards, f"{reverse('web:register')}?owner={user.pk}", owned=True)


def ownerless_hazards(user: User) -> Iterator[Alert]:
    """What is nobody's is the safety manager's."""
    hazards = _in_trouble(visible(user, Hazard.objects.filter(owner=None), Right.APPROVE))
    yield from _listed(hazards, reverse("web:register"), owned=False)


def _in_trouble(hazards: HazardQuerySet) -> HazardQuerySet:
    # By rank, so that an intolerable hazard does not drop out while it is solved anew.
    trouble = (
        Q(risk_rank=rank(RiskClass.INTOLERABLE))
        | Q(solve_status=SolveStatus.FAILED)
        | Q(solve_status=SolveStatus.SOLVED, risk_class=RiskClass.UNASSESSED)
    )
    return hazards.in_service().filter(trouble).worst_first().defer("search_text")


def _listed(hazards: HazardQuerySet, list_url: str, *, owned: bool) -> Iterator[Alert]:
    total = hazards.count()
    for hazard in hazards[:MOST_OF_A_KIND]:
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
