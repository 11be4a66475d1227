"""What waits for one person: for the page, the API, the digest and the calendar alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, reduce
from operator import or_
from typing import Any, NamedTuple, TypeVar

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.models import Hazard, Membership, Revision, Site, User
from registry.models.actions import Action, ActionStatus
from registry.models.reviews import Review, ReviewPolicy, ReviewStatus, Timing
from registry.models.reviews.reviews import SOON_DAYS, timing_of
from registry.models.site_dates import by_site_day, today_at
from registry.services.base.permissions import ROLE_RIGHTS, Right, sites_for
from registry.services.reviews.policy import self_approval_allowed

Listed = TypeVar("Listed", "WorkItem", "Line")


class Task(models.TextChoices):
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
    task: Task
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
        return None if self.task == Task.VERIFY else self.row.due_date

    @property
    def timing(self) -> Timing | None:
        return timing_of(self.due_date, today_at(self.row.site)) if self.due_date else None

    @property
    def path(self) -> str:
        return reverse(f"web:{self.kind}", args=[self.row.pk])

    @property
    def is_pressing(self) -> bool:
        return _is_pressing(self.task, self.row.status, self.timing)


class Line(NamedTuple):
    """A `WorkItem` without its row: a safety manager can have thousands, and is shown a few."""

    task: Task
    kind: str
    pk: int
    status: str
    due_date: date | None
    timing: Timing | None

    @property
    def is_pressing(self) -> bool:
        return _is_pressing(self.task, self.status, self.timing)


def _is_pressing(task: Task, status: str, timing: Timing | None) -> bool:
    """Worth a reminder."""
    waits = task in (Task.APPROVE, Task.VERIFY) or status == "sent_back"
    return waits or (task != Task.WAIT and timing not in (None, Timing.LATER))


def lines_of(
    user: User, site: Site | None = None, *, with_owned: bool = False, only_reviews: bool = False
) -> list[Line]:
    """Each thing once, the earliest first. `with_owned` adds all reviews of the user's hazards."""
    todays = {one.pk: today_at(one) for one in sites_for(user) if site in (None, one)}
    found: dict[tuple[str, int], Line] = {}
    timing = cache(timing_of)
    for task, rows in _sources(user, with_owned):
        kind, is_due = "review" if rows.model is Review else "action", task != Task.VERIFY
        if only_reviews and kind != "review":
            continue
        facts = rows.filter(site__in=todays).order_by()
        for pk, status, due, where in facts.values_list("pk", "status", "due_date", "site"):
            if (kind, pk) not in found:
                when = (due, timing(due, todays[where])) if due and is_due else (None, None)
                found[kind, pk] = Line(task, kind, pk, status, *when)
    return sorted(found.values(), key=lambda line: (line.due_date or date.max, line.kind, line.pk))


def items_of(lines: Sequence[Line]) -> list[WorkItem]:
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
    return items_of(lines_of(user, site, with_owned=with_owned))


def by_task(items: list[Listed]) -> list[tuple[Task, list[Listed]]]:
    groups = [(task, [item for item in items if item.task == task]) for task in Task]
    return [(task, some) for task, some in groups if some]


def _sources(user: User, with_owned: bool) -> Iterator[tuple[Task, Any]]:
    managed = list(sites_for(user, Right.APPROVE))
    reviews, actions = Review.objects.pending(), Action.objects.all()
    submitted = Q(status=ReviewStatus.SUBMITTED)
    waiting = submitted & Q(revision_number=models.F("hazard__revision_number"))
    if managed:
        written = Revision.objects.filter(
            hazard=OuterRef("hazard"), number=OuterRef("revision_number"), author=user
        )
        alone = Q(site__in=[site for site in managed if self_approval_allowed(site)])
        independent = ~Q(submitted_by=user) & ~Exists(written)
        yield Task.APPROVE, reviews.filter(waiting, independent | alone, site__in=managed)
    yield Task.REVIEW, reviews.filter(assignee=user).exclude(waiting)
    yield Task.ACT, actions.to_do().filter(owner=user)
    in_charge = Q(site__in=managed) | Q(hazard__owner=user, site__in=sites_for(user, Right.EDIT))
    done = actions.filter(in_charge, status=ActionStatus.COMPLETED)
    yield Task.VERIFY, done.exclude(completed_by=user)
    if managed:
        late = reduce(or_, (Q(site=site, due_date__lte=escalation_day(site)) for site in managed))
        yield Task.ESCALATED, reviews.filter(late)
        yield Task.ESCALATED, actions.to_do().filter(late)
    # A reviewer who has left the site is no reviewer.
    able = Q(assignee__is_superuser=True) | Exists(_editors().filter(user=OuterRef("assignee")))
    nobodys = reviews.exclude(submitted).exclude(able & Q(assignee__is_active=True))
    yield Task.ASSIGN, nobodys.filter(in_charge, by_site_day("due_date__lte", SOON_DAYS))
    yield Task.WAIT, reviews.filter(waiting, assignee=user)
    if with_owned:
        yield Task.ASSIGN, reviews.filter(hazard__owner=user)


def _editors() -> models.QuerySet[Membership]:
    roles = [role for role, rights in ROLE_RIGHTS.items() if Right.EDIT in rights]
    return Membership.objects.filter(site=OuterRef("site"), role__in=roles)


def escalation_day(site: Site) -> date:
    """What was due on or before it is escalated."""
    return today_at(site) - timedelta(days=ReviewPolicy.of(site).escalate_after_days)
