"""One review: why it is due, what changed, the checklist, and the next step."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from registry.lists.reviews import reviewers_at
from registry.models import Assessment, AuditEntry, HazardStatus, SolveStatus, State, User
from registry.models.reviews import CauseKind, Review, ReviewStatus
from registry.models.risk import rank
from registry.models.site_dates import today_at
from registry.presenters.audit_titles import title_of
from registry.services.base.errors import Forbidden, ServiceError
from registry.services.base.permissions import Right, can
from registry.services.reviews import approval, checklist, due_dates, flow
from registry.services.reviews.briefing import MAX_ROWS, Briefing
from registry.services.reviews.reasons import reasons_of
from registry.web.common.access import find_row, require_right, user_of
from registry.web.common.capped import Capped
from registry.web.common.fields import set_choices
from registry.web.common.form_views import form_page
from registry.web.common.polling import Live
from registry.web.reviews import forms as shapes


@dataclass(frozen=True)
class ReviewStep:
    form: type[forms.Form]
    take: Callable[..., Review]
    right: Right
    done: Any


STEPS = {
    "assign": ReviewStep(shapes.AssignForm, flow.assign, Right.EDIT, _("The reviewer is changed.")),
    "forward": ReviewStep(
        shapes.BringForwardForm, flow.bring_forward, Right.EDIT, _("Brought forward.")
    ),
    "start": ReviewStep(forms.Form, flow.start, Right.EDIT, _("The review is started.")),
    "submit": ReviewStep(shapes.SubmitForm, flow.submit, Right.EDIT, _("Submitted for approval.")),
    "withdraw": ReviewStep(
        forms.Form, flow.withdraw, Right.EDIT, _("The submission is withdrawn.")
    ),
    "back": ReviewStep(shapes.SendBackForm, approval.send_back, Right.APPROVE, _("Sent back.")),
    "approve": ReviewStep(shapes.ApproveForm, approval.approve, Right.APPROVE, _("Approved.")),
}
_STAGES = (
    (_("Assigned"), [ReviewStatus.ASSIGNED]),
    (_("In progress"), [ReviewStatus.IN_PROGRESS, ReviewStatus.SENT_BACK]),
    (_("Submitted"), [ReviewStatus.SUBMITTED]),
    (_("Approved"), [ReviewStatus.APPROVED]),
)
_LISTS = ("revisions", "impairments", "failed_tests", "overdue_tests", "incidents", "open_actions")
_MAX_PROBLEMS = 5


def find_review(request: HttpRequest, pk: int) -> Review:
    return find_row(request, Review.objects.for_listing(), pk)


def _title(entry: AuditEntry) -> str:
    title, after = title_of(entry.action), entry.after
    if "cause" in after:
        return f"{title}: {CauseKind(after['cause']['kind']).label}"
    if entry.action == "review.assigned":
        return f"{title}: {after['assignee'] or _('Nobody')}"
    return str(title)


@dataclass
class ReviewPage:
    user: User
    review: Review

    @cached_property
    def briefing(self) -> Briefing:
        return Briefing(self.review)

    @cached_property
    def lists(self) -> dict[str, Capped]:
        rows = {name: getattr(self.briefing, name) for name in _LISTS}
        found = {
            name: Capped(list(items[:MAX_ROWS]), items.count()) for name, items in rows.items()
        }
        changes = self.briefing.changes.items()
        return found | {name: Capped(items[:MAX_ROWS], len(items)) for name, items in changes}

    @cached_property
    def lines(self) -> list[checklist.ChecklistLine]:
        return checklist.checklist_of(self.review)

    @property
    def answered(self) -> int:
        return sum(line.answered for line in self.lines)

    @property
    def shortfalls(self) -> int:
        return sum(line.falls_short for line in self.lines)

    @cached_property
    def gaps(self) -> Capped:
        gaps = checklist.checklist_problems(self.lines)
        return Capped(gaps[:_MAX_PROBLEMS], len(gaps))

    @property
    def reasons(self) -> list[Any]:
        return reasons_of(self.review)

    @property
    def worst_risk(self) -> Assessment:
        states = (self.review.hazard.risk[state] for state in (State.CURRENT, State.DESIGN))
        return max(states, key=lambda risk: rank(risk.risk_class))

    @property
    def late_causes(self) -> bool:
        return due_dates.unreviewed_causes(self.review).exists()

    @property
    def is_open(self) -> bool:
        return not self.review.is_approved and self.review.hazard.status != HazardStatus.RETIRED

    @cached_property
    def may_edit(self) -> bool:
        return self.is_open and can(self.user, Right.EDIT, self.review.site)

    @cached_property
    def may_work(self) -> bool:
        return self.is_open and flow.may_work_on(self.user, self.review)

    @cached_property
    def may_approve(self) -> bool:
        return self.is_open and can(self.user, Right.APPROVE, self.review.site)

    @property
    def may_bring_forward(self) -> bool:
        return self.may_edit and self.review.due_date > today_at(self.review.site)

    @property
    def has_aside(self) -> bool:
        """Whether there is an approval or a next step to show beside the briefing."""
        review = self.review
        return review.is_approved or review.is_submitted or self.may_work or self.may_bring_forward

    @cached_property
    def approval_error(self) -> str:
        return str(approval.approval_error(self.user, self.review) or "")

    @cached_property
    def is_involved(self) -> bool:
        return bool(approval.conflict_of_interest(self.user, self.review))

    def stages(self) -> list[tuple[Any, str]]:
        here = next(
            (n for n, (_l, statuses) in enumerate(_STAGES) if self.review.status in statuses), -1
        )
        return [
            (label, "current" if place == here else "done" if place < here else "")
            for place, (label, _statuses) in enumerate(_STAGES)
        ]

    def trail(self) -> list[tuple[Any, AuditEntry]]:
        entries = self.review.hazard.history.filter(
            object_type="review", object_id=str(self.review.pk)
        )
        shown = entries.exclude(action="review.checked")[:MAX_ROWS]
        return [(_title(entry), entry) for entry in shown]

    def live(self) -> Live:
        hazard = self.review.hazard
        risk = [(one.status, one.result_id, one.risk_class) for one in hazard.risk.values()]
        latest = hazard.history.values_list("sequence", flat=True).first()
        busy = self.is_open and any(status == SolveStatus.PENDING for status, *_rest in risk)
        return Live((latest, risk, self.review.timing), busy)

    def form(self, name: str, data: Any = None) -> forms.Form:
        review = self.review
        initial = {"assignee": review.assignee_id, "summary": review.summary}
        initial["due_date"] = today_at(review.site).isoformat()
        form = STEPS[name].form(data, initial=initial, auto_id=f"{name}-%s")
        if name == "assign":
            set_choices(form, assignee=reviewers_at([review.site]))
        return form


@form_page
def review(request: HttpRequest, pk: int) -> HttpResponse:
    user, bound, refusals = user_of(request), {}, []
    page = ReviewPage(user, find_review(request, pk))
    if request.method == "POST":
        name = request.POST.get("step", "")
        if (step := STEPS.get(name)) is None:
            raise BadRequest("Unknown step.")
        require_right(request, step.right, page.review.site)
        form = bound[name] = page.form(name, request.POST)
        if form.is_valid():
            try:
                step.take(user, page.review, **form.cleaned_data)
            except ServiceError as error:
                refusals = _add_field_errors(form, error)
                status = 403 if isinstance(error, Forbidden) else 200
                return _render(
                    request, ReviewPage(user, find_review(request, pk)), bound, refusals, status
                )
            messages.success(request, step.done)
            return redirect("web:review", pk)
    return page.live().unchanged(request) or _render(request, page, bound, refusals)


def _add_field_errors(form: forms.Form, error: ServiceError) -> list[str]:
    """Returns the errors that belong to no field, since the page may no longer show the form."""
    rest = []
    for problem in error.problems:
        if problem.path in form.fields and not form[problem.path].is_hidden:
            form.add_error(problem.path, problem.message)
        else:
            rest.append(problem.message)
    return rest[:_MAX_PROBLEMS]


def _render(
    request: HttpRequest,
    page: ReviewPage,
    bound: dict[str, forms.Form],
    refusals: list[str],
    status: int = 200,
) -> HttpResponse:
    context = {
        "view": page,
        "review": page.review,
        "hazard": page.review.hazard,
        "briefing": page.briefing,
        "forms": {name: bound.get(name) or page.form(name) for name in STEPS},
        "refusals": refusals,
        "live": page.live(),
    }
    return render(request, "registry/reviews/review.html", context, status=status)
