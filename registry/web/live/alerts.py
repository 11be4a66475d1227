"""What the home page says of impairments and tests."""

from collections.abc import Iterator, Sequence

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from registry.models import HazardStatus, User
from registry.models.live import DueStatus, Effect, Impairment
from registry.services.base.permissions import visible
from registry.services.live import status
from registry.web.common.alerts import MOST_OF_A_KIND, Alert, Level


def alerts(user: User) -> Iterator[Alert]:
    rows = visible(user, Impairment.objects.all())
    yield from _of_impairments(
        [row.pk for row in status.awaiting_decision(rows)],
        "danger",
        _("Decision needed"),
        _("A risk is intolerable with it. A safety manager must record a decision."),
    )
    present = Effect.objects.filter(threat_present=True).exclude(
        hazard__status=HazardStatus.RETIRED
    )
    yield from _of_impairments(
        _keys(rows.filter(pk__in=present.values("impairment"))),
        "danger",
        _("Threat present"),
        _("Its failure starts a threat, so that threat is present now."),
    )
    yield from _of_impairments(
        _keys(rows.filter(pk__in=status.unacknowledged(rows).values("impairment"))),
        "caution",
        _("Check"),
        _("A revision renamed or removed it while it is impaired."),
    )
    yield from _of_impairments(
        _keys(rows.overrun()),
        "caution",
        _("Overrun"),
        _("It is past its expected end, and still counts. Restore it or extend it."),
    )
    yield from _of_tests(user)


def _keys(rows: QuerySet[Impairment]) -> list[int]:
    return list(rows.values_list("pk", flat=True))


def _of_impairments(keys: Sequence[int], level: Level, label: str, detail: str) -> Iterator[Alert]:
    shown = Impairment.objects.filter(pk__in=keys[:MOST_OF_A_KIND])
    for row in shown.select_related("equipment", "barrier") if keys else ():
        title = f"{row.target}: {row.get_kind_display()}"
        yield Alert(title, reverse("web:impairment", args=[row.pk]), detail, level, label)
    if len(keys) > MOST_OF_A_KIND:
        more = _("More impairments: {count}").format(count=len(keys) - MOST_OF_A_KIND)
        yield Alert(more, reverse("web:impairments"), detail, level, label)


def _of_tests(user: User) -> Iterator[Alert]:
    overdue = visible(user, status.schedule(DueStatus.OVERDUE))
    names = list(dict.fromkeys(t or n for t, n in overdue.values_list("equipment__tag", "name")))
    if names:
        title = _("Proof tests overdue: {count}").format(count=len(names))
        listed = ", ".join(names[:MOST_OF_A_KIND]) + ("…" if len(names) > MOST_OF_A_KIND else "")
        yield Alert(title, reverse("web:tests"), listed, "caution", _("Overdue"))
