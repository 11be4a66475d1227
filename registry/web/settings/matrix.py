"""A site's risk matrix, and its editor. A change is previewed before it can be saved."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.matrix import Matrix
from registry.models import RiskMatrix, State
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import Right, can
from registry.services.core.matrices import preview_matrix, set_matrix
from registry.text import digest
from registry.web.common.access import chosen_site, user_of
from registry.web.common.capped import MAX_ROWS, Capped
from registry.web.common.fields import reason_field
from registry.web.common.form_views import form_page
from registry.web.common.matrix_grid import matrix_rows
from registry.web.settings.matrix_draft import MAX_LINES, MatrixDraft


class ConfirmMatrixForm(forms.Form):
    allow_unclassed = forms.BooleanField(
        label=_("Save it although these outcomes lose their class until they are edited")
    )
    reason = reason_field(_("Kept in the audit log."), required=True)


@require_safe
def matrix(request: HttpRequest) -> HttpResponse:
    site, context = chosen_site(request, Right.VIEW)
    stored = site.current_matrix()
    context |= {
        "stored": stored,
        "matrix_rows": matrix_rows(request, stored.matrix, {}),
        "draft": MatrixDraft.of(stored.matrix),
        "may_edit": can(user_of(request), Right.CONFIGURE, site),
    }
    return render(request, "registry/settings/matrix.html", context)


@form_page
def edit_matrix(request: HttpRequest) -> HttpResponse:
    site, context = chosen_site(request, Right.CONFIGURE)
    stored = site.current_matrix()
    back = f"{reverse('web:matrix')}?site={site.pk}"
    draft, version = MatrixDraft.of(stored.matrix), str(stored.version)
    if request.method == "POST":
        draft, version = MatrixDraft.posted(request.POST), request.POST.get("version", "")
        if not version.isdecimal() or len(version) > 9:
            raise BadRequest("The version is missing.")
        action = request.POST.get("action", "review")
        if action not in ("review", "save"):
            draft.reshape(action)
        elif errors := draft.check():
            context["errors"] = errors
        else:
            try:
                review = _review_or_save(request, stored, draft.definition(stored.matrix))
            except ServiceError as error:
                context["errors"] = [str(problem) for problem in error.problems]
            else:
                if review is None:
                    messages.success(request, _("Saved. Every hazard has been classed anew."))
                    return redirect(back)
                context |= review
    context |= {"draft": draft, "version": version, "max_lines": MAX_LINES, "back": back}
    return render(request, "registry/settings/matrix_editor.html", context)


def _review_or_save(
    request: HttpRequest, stored: RiskMatrix, definition: dict[str, Any]
) -> dict[str, Any] | None:
    """None once it is saved, which takes a review of this very draft against this very version."""
    user, data = user_of(request), request.POST
    effect = preview_matrix(user, stored.site, definition)
    proposed = Matrix.model_validate(definition)
    reviewed = digest([stored.version, definition])
    confirming = data.get("action") == "save" and data.get("reviewed") == reviewed
    form = ConfirmMatrixForm(
        data if confirming else None,
        initial={"reason": data.get("reason")},
        use_required_attribute=False,
    )
    if not effect.lacking:
        del form.fields["allow_unclassed"]
    if form.is_valid():
        version = stored.version
        set_matrix(user, stored.site, definition, expected_version=version, **form.cleaned_data)
        return None
    changes = [
        (change, ", ".join(str(State(state).label) for state in change.states))
        for change in effect.reclassed[:MAX_ROWS]
    ]
    return {
        "effect": effect,
        "reclassed": Capped(changes, len(effect.reclassed)),
        "hazards_reclassed": len({change.hazard.pk for change in effect.reclassed}),
        "old": stored.matrix,
        "proposed": proposed,
        "matrix_rows": matrix_rows(request, proposed, {}),
        "overtaken": data["version"] != str(stored.version),
        "reviewed": reviewed,
        "form": form,
    }
