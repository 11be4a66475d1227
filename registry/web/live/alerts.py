"""The home page's alerts about impairments and tests."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from registry.models import User
from registry.models.live import DueStatus, Impairment
from registry.services.base.permissions import visible
from registry.services.live import status
from registry.services.live.attention import needing_attention
from registry.web.common.alerts import MAX_ALERTS_PER_KIND, Alert, Level


def alerts(user: User) -> Iterator[Alert]:
    found = needing_attention(visible(user, Impairment.objects.all()))
    yield from _of_impairments(
        found.awaiting_decision,
        "danger",
        _("Decision needed"),
        _("A risk is intolerable with it. A safety manager must record a decision."),
    )
    yield from _of_impairments(
        found.threat_present,
        "danger",
        _("Threat present"),
        _("Its failure starts a threat, so that threat is present now."),
    )
    yield from _of_impairments(
        found.unacknowledged,
        "caution",
        _("Check"),
        _("A revision renamed or removed it while it is impaired."),
    )
    yield from _of_impairments(
        found.overrun,
        "caution",
        _("Overrun"),
        _("It is past its expected end, and still counts. Restore it or extend it."),
    )
    yield from _of_tests(user)


def _of_impairments(
    rows: list[Impairment], level: Level, label: str, detail: str
) -> Iterator[Alert]:
    for row in rows[:MAX_ALERTS_PER_KIND]:
        title = f"{vars(row)['target_name']}: {row.get_kind_display()}"
        yield Alert(title, reverse("web:impairment", args=[row.pk]), detail, level, label)
    if len(rows) > MAX_ALERTS_PER_KIND:
        more = _("More impairments: {count}").format(count=len(rows) - MAX_ALERTS_PER_KIND)
        yield Alert(more, reverse("web:impairments"), detail, level, label)


def _of_tests(user: User) -> Iterator[Alert]:
    overdue = visible(user, status.schedule(DueStatus.OVERDUE))
    names = list(dict.fromkeys(t or n for t, n in overdue.values_list("equipment__tag", "name")))
    if names:
        title = _("Proof tests overdue: {count}").format(count=len(names))
        listed = ", ".join(names[:MAX_ALERTS_PER_KIND]) + (
            "…" if len(names) > MAX_ALERTS_PER_KIND else ""
        )
        yield Alert(title, reverse("web:tests"), listed, "caution", _("Overdue"))
