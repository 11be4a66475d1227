"""One person's open reviews and actions, for the page, the API, the digest and the calendar."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, reduce
from operator import or_
from typing import Any, NamedTuple, TypeVar

from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, Value, When
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.models import Hazard, Membership, Revision, Site, User
from registry.models.actions import Action, ActionStatus
from registry.models.actions.actions import TO_DO
from registry.models.reviews import Review, ReviewPolicy, ReviewStatus, Timing
from registry.models.reviews.reviews import SOON_DAYS, timing_of
from registry.models.site_dates import today_at
from registry.services.base.permissions import Right, roles_with, site_list
from registry.services.reviews.policy import self_approval_allowed

Listed = TypeVar("Listed", "WorkItem", "WorkSummary")


class WorkKind(models.TextChoices):
    """In the order in which they are shown."""

    APPROVE = "approve", _("Reviews to approve")
    REVIEW = "review", _("Reviews to carry out")
    ACT = "act", _("Actions to do")
    VERIFY = "verify", _("Actions to verify")
    ESCALATED = "escalated", _("Escalated to you")
    ASSIGN = "assign", _("Reviews that need a reviewer")
    WAIT = "wait", _("Waiting for approval")


@dataclass(frozen=True)
class WorkItem:
    task: WorkKind
    row: Review | Action

    @property
    def kind(self) -> str:
        return "review" if isinstance(self.row, Review) else "action"

    @property
    def title(self) -> str:
        return self.row.hazard.name if isinstance(self.row, Review) else self.row.title

    @property
    def hazard(self) -> Hazard | None:
        return self.row.hazard

    @property
    def responsible(self) -> User | None:
        return self.row.assignee if isinstance(self.row, Review) else self.row.owner

    @property
    def due_date(self) -> date | None:
        """An action that is done is no longer due."""
        return None if self.task == WorkKind.VERIFY else self.row.due_date

    @property
    def timing(self) -> Timing | None:
        return timing_of(self.due_date, today_at(self.row.site)) if self.due_date else None

    @property
    def path(self) -> str:
        return reverse(f"web:{self.kind}", args=[self.row.pk])

    @property
    def needs_reminder(self) -> bool:
        return _needs_reminder(self.task, self.row.status, self.timing)


class WorkSummary(NamedTuple):
    """A `WorkItem` without its row: a safety manager can have thousands, and is shown a few."""

    task: WorkKind
    kind: str
    pk: int
    status: str
    due_date: date | None
    timing: Timing | None

    @property
    def needs_reminder(self) -> bool:
        return _needs_reminder(self.task, self.status, self.timing)


def _needs_reminder(task: WorkKind, status: str, timing: Timing | None) -> bool:

    waits = task in (WorkKind.APPROVE, WorkKind.VERIFY) or status == "sent_back"
    return waits or (task != WorkKind.WAIT and timing not in (None, Timing.LATER))


def work_summaries(
    user: User, site: Site | None = None, *, with_owned: bool = False
) -> list[WorkSummary]:
    """Each thing once, the earliest first. `with_owned` adds all reviews of the user's hazards."""
    work = _WorkQueries(user, site)
    return _earliest_first([*work.reviews(with_owned=with_owned), *work.actions()])


def urgent_reviews(user: User) -> list[WorkSummary]:
    """The user's reviews that are due or overdue, were sent back, or await approval."""
    work = _WorkQueries(user, None)
    needs_answer = Q(status__in=(ReviewStatus.SUBMITTED, ReviewStatus.SENT_BACK))
    return _earliest_first(
        line
        for line in work.reviews(needs_answer | work.due_within(0))
        if line.task == WorkKind.APPROVE
        or line.status == ReviewStatus.SENT_BACK
        or (line.task != WorkKind.WAIT and line.timing in (Timing.OVERDUE, Timing.DUE))
    )


def _earliest_first(lines: Iterable[WorkSummary]) -> list[WorkSummary]:
    return sorted(lines, key=lambda line: (line.due_date or date.max, line.kind, line.pk))


def load_items(lines: Sequence[WorkSummary]) -> list[WorkItem]:
    tables: dict[str, Any] = {
        "review": Review.objects.select_related("site", "hazard", "assignee"),
        "action": Action.objects.select_related("site", "hazard", "owner"),
    }
    rows = {
        kind: table.defer("hazard__search_text").in_bulk(keys)
        for kind, table in tables.items()
        if (keys := [line.pk for line in lines if line.kind == kind])
    }
    return [WorkItem(line.task, rows[line.kind][line.pk]) for line in lines]


def work_of(user: User, site: Site | None = None, *, with_owned: bool = False) -> list[WorkItem]:
    return load_items(work_summaries(user, site, with_owned=with_owned))


def by_task(items: list[Listed]) -> list[tuple[WorkKind, list[Listed]]]:
    groups = [(task, [item for item in items if item.task == task]) for task in WorkKind]
    return [(task, group) for task, group in groups if group]


class _WorkQueries:
    """One query for a user's reviews, and one for their actions."""

    def __init__(self, user: User, site: Site | None) -> None:
        self._user = user
        self._today = {one.pk: today_at(one) for one in site_list(user) if site in (None, one)}
        self._managed = [one for one in site_list(user, Right.APPROVE) if one.pk in self._today]
        edited = [one.pk for one in site_list(user, Right.EDIT)]
        self._in_charge = Q(site__in=self._managed) | Q(hazard__owner=user, site__in=edited)
        self._policies = [ReviewPolicy.of(one) for one in self._managed]

    def due_within(self, days: int) -> Q:
        todays = self._today.items()
        return _any(Q(site=key, due_date__lte=day + timedelta(days)) for key, day in todays)

    def _escalated(self) -> Q:
        return _any(
            Q(
                site=policy.site_id,
                due_date__lte=self._today[policy.site_id] - timedelta(policy.escalate_after_days),
            )
            for policy in self._policies
        )

    def reviews(self, *only: Q, with_owned: bool = False) -> Iterator[WorkSummary]:
        user, tasks = self._user, []
        submitted = Q(status=ReviewStatus.SUBMITTED)
        waiting = submitted & Q(revision_number=models.F("hazard__revision_number"))
        if self._managed:
            written = Revision.objects.filter(
                hazard=OuterRef("hazard"), number=OuterRef("revision_number"), author=user
            )
            alone = [
                site
                for site, policy in zip(self._managed, self._policies, strict=True)
                if self_approval_allowed(site, policy)
            ]
            independent = (~Q(submitted_by=user) & ~Exists(written)) | Q(site__in=alone)
            tasks.append((WorkKind.APPROVE, waiting & Q(site__in=self._managed) & independent))
        tasks.append((WorkKind.REVIEW, Q(assignee=user) & ~waiting))
        if self._managed:
            tasks.append((WorkKind.ESCALATED, self._escalated()))
        # A review counts as unassigned if its reviewer has left the site.
        can_edit = Q(assignee__is_superuser=True) | Exists(
            _editors().filter(user=OuterRef("assignee"))
        )
        unassigned = ~submitted & ~(can_edit & Q(assignee__is_active=True))
        soon = self.due_within(SOON_DAYS)
        tasks.append((WorkKind.ASSIGN, self._in_charge & soon & unassigned))
        # The user's other reviews have already matched REVIEW above.
        tasks.append((WorkKind.WAIT, Q(assignee=user)))
        if with_owned:
            tasks.append((WorkKind.ASSIGN, Q(hazard__owner=user)))
        candidates = Q(assignee=user) | Q(hazard__owner=user)
        if self._managed:
            candidates |= submitted | soon
        return self._lines("review", Review.objects.pending().filter(candidates, *only), tasks)

    def actions(self) -> Iterator[WorkSummary]:
        user, to_do = self._user, Q(status__in=TO_DO)
        done = Q(status=ActionStatus.COMPLETED)
        tasks = [
            (WorkKind.ACT, to_do & Q(owner=user)),
            (WorkKind.VERIFY, done & self._in_charge & ~Q(completed_by=user)),
        ]
        if self._managed:
            tasks.append((WorkKind.ESCALATED, to_do & self._escalated()))
        return self._lines("action", Action.objects.filter(_any(q for _task, q in tasks)), tasks)

    def _lines(
        self, kind: str, rows: Any, tasks: list[tuple[WorkKind, Q]]
    ) -> Iterator[WorkSummary]:
        """Each row gets the first task whose condition it meets, or is left out."""
        first = Case(*(When(met, then=Value(place)) for place, (_task, met) in enumerate(tasks)))
        facts = rows.filter(site__in=self._today).order_by()
        timing = cache(timing_of)
        for pk, status, due, site, place in facts.values_list(
            "pk", "status", "due_date", "site", first
        ):
            if place is not None:
                task = tasks[place][0]
                is_due = due and task != WorkKind.VERIFY
                when = (due, timing(due, self._today[site])) if is_due else (None, None)
                yield WorkSummary(task, kind, pk, status, *when)


def _any(conditions: Iterable[Q]) -> Q:
    return reduce(or_, conditions, Q(pk__in=[]))


def _editors() -> models.QuerySet[Membership]:
    return Membership.objects.filter(site=OuterRef("site"), role__in=roles_with(Right.EDIT))


def escalation_day(site: Site) -> date:
    """What was due on or before it is escalated."""
    return today_at(site) - timedelta(days=ReviewPolicy.of(site).escalate_after_days)
