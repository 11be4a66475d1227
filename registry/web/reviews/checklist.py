"""Filling in a review's checklist."""

from collections import defaultdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from registry.listing.paging import get_page
from registry.models import State
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import Right
from registry.services.base.validation import MAX_REASON_LENGTH
from registry.services.reviews import flow
from registry.services.reviews.briefing import Briefing
from registry.services.reviews.checklist import (
    QUESTIONS,
    ChecklistLine,
    checklist_of,
    revision_under_review,
)
from registry.web.common.access import require_right, user_of
from registry.web.common.form_views import form_page, posted
from registry.web.reviews.review import ReviewPage, find_review


def _question(label: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=[("True", _("Yes")), ("False", _("No"))],
        coerce=lambda answer: answer == "True",
        empty_value=None,
        required=False,
        widget=forms.RadioSelect,
        show_hidden_initial=True,
    )


class LineForm(forms.Form):
    """Its fields are named by the barrier's fingerprint, so they cannot answer for a later one."""

    effective = _question(_("Effective"))
    independent = _question(_("Independent"))
    auditable = _question(_("Auditable"))
    note = forms.CharField(
        label=_("Note"),
        required=False,
        widget=forms.Textarea({"rows": 1, "maxlength": MAX_REASON_LENGTH}),
        show_hidden_initial=True,
    )

    def __init__(self, data: QueryDict | None, line: ChecklistLine) -> None:
        prefix = line.fingerprint[:16]
        initial: dict[str, Any] = dict(zip(QUESTIONS, line.answers, strict=True))
        initial["note"] = line.check.note if line.check else ""
        sent = data is not None and f"{prefix}-note" in data
        super().__init__(data if sent else None, initial=initial, prefix=prefix)
        self.line = line

    def questions(self) -> list[forms.BoundField]:
        return [self[name] for name in QUESTIONS]

    def answer(self) -> dict[str, Any]:
        changed = {name: self.cleaned_data[name] for name in self.changed_data}
        return {"barrier": self.line.barrier.code, **changed}


def _facts(briefing: Briefing) -> dict[str, dict[str, Any]]:
    """By barrier, what a reviewer should weigh: its PFD, and what speaks against it."""
    facts: dict[str, dict[str, Any]] = defaultdict(lambda: defaultdict(int))
    if result := briefing.result_in(State.DESIGN):
        for figure in result.data["barriers"]:
            facts[figure["code"]]["figure"] = figure
        for warning in result.data["warnings"]:
            if warning["kind"] == "shared_dependency":
                for code in warning["codes"]:
                    facts[code]["dependent"] = True
    for code, count in briefing.failed_tests_by_barrier().items():
        facts[code]["failed_tests"] = count
    for incident in briefing.incidents:
        for demand in incident.demands.all():
            if briefing.is_own(demand.barrier_id):
                facts[demand.code]["failed_demands"] += demand.performance == "failed"
    return {code: dict(known) for code, known in facts.items()}


@form_page
def checklist(request: HttpRequest, pk: int) -> HttpResponse:
    user, review, data = user_of(request), find_review(request, pk), posted(request)
    require_right(request, Right.EDIT, review.site)
    if data is None and (review.is_submitted or not ReviewPage(user, review).may_work):
        return redirect("web:review", pk)
    revision = revision_under_review(review)
    lines = checklist_of(review, revision)
    page = get_page(request, lines)
    sent = [form for line in lines if data and (form := LineForm(data, line)).is_bound]
    refusal = ""
    if data is not None and all(form.is_valid() for form in sent):
        try:
            flow.answer(user, review, [form.answer() for form in sent], revision=revision.number)
        except ServiceError as error:
            refusal = " ".join(problem.message for problem in error.problems)
        else:
            if data.get("revision") != str(revision.number):
                message = _(
                    "The bow-tie changed while you were answering. Your answers are saved, except "
                    "those on barriers that changed: look at these again."
                )
                messages.warning(request, message)
                return redirect(request.get_full_path())
            messages.success(request, _("The checklist is saved."))
            if page.has_next():
                return redirect(f"{request.path}?page={page.next_page_number()}")
            return redirect("web:review", pk)
    facts = _facts(Briefing(review))
    context = {
        "review": review,
        "hazard": review.hazard,
        "revision": revision,
        "page": page,
        "rows": [(LineForm(data, line), facts.get(line.barrier.code, {})) for line in page],
        "refusal": refusal,
    }
    return render(request, "registry/reviews/checklist.html", context)
