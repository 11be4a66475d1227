"""Showing a form, and handing what was typed to a service."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from registry.models import Hazard
from registry.services.base.permissions import Right, visible
from registry.web.common.access import user_of
from registry.web.common.fields import HazardField, MomentField, set_choices
from registry.web.common.forms import ModelForm, catch_problems

Service = Callable[..., Any]
# An address, or a function that makes one of what the service returned.
SuccessUrl = str | Callable[[Any], str]
# What makes a step's form, and the service that takes the step.
Step = tuple[Callable[..., forms.BaseForm], Service]

form_page = require_http_methods(["GET", "HEAD", "POST"])


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def submit(
    request: HttpRequest,
    form: forms.BaseForm,
    save: Service,
    success_url: SuccessUrl,
    message: Any = "",
) -> HttpResponse | None:
    """Call `save` with a valid form's values, and redirect. Else None: the form has the errors."""
    if form.is_valid():
        with catch_problems(form):
            result = save(**form.get_values() if isinstance(form, ModelForm) else form.cleaned_data)
            messages.success(request, message or _("Saved."))
            return redirect(success_url if isinstance(success_url, str) else success_url(result))
    return None


def show_form(
    request: HttpRequest,
    form: forms.BaseForm,
    save: Service,
    *,
    back: str,
    success_url: SuccessUrl = "",
    template: str = "registry/form.html",
    time_zone: str | None = None,
    **context: Any,
) -> HttpResponse:
    """A page with one form, which goes `back` once it is saved. See the template for `context`."""
    has_times = any(isinstance(field, MomentField) for field in form.fields.values())
    context = {"form": form, "back": back, "zone": time_zone if has_times else ""} | context
    with timezone.override(time_zone):
        return submit(request, form, save, success_url or back) or render(
            request, template, context
        )


def choose_hazard(request: HttpRequest, right: Right, title: Any, back: str) -> HttpResponse:
    """Ask which hazard, and come back to the same address with `hazard` set."""
    form = forms.Form()
    form.fields["hazard"] = HazardField(
        _("Hazard"), required=True, empty_label="---------", to_field_name="code"
    )
    hazards = visible(user_of(request), Hazard.objects.in_service(), right)
    set_choices(form, hazard=hazards.only("code", "name").order_by("code"))
    context = {"title": title, "form": form, "back": back, "button": _("Continue"), "is_get": True}
    return render(request, "registry/form.html", context)


class Steps:
    """The forms on a row's page that change its status. Each sends its name as `step`."""

    def __init__(self, request: HttpRequest, row: Any, steps: Mapping[str, Step]) -> None:
        self.request, self.row, self.steps = request, row, steps
        self.sent = request.POST.get("step", "")
        if request.method == "POST" and self.sent not in steps:
            raise BadRequest("Unknown step.")
        self.forms = {
            name: make_form(request.POST if name == self.sent else None, prefix=name)
            for name, (make_form, _service) in steps.items()
        }

    def submit(self) -> HttpResponse | None:
        if not self.sent:
            return None
        save = partial(self.steps[self.sent][1], user_of(self.request), self.row)
        return submit(self.request, self.forms[self.sent], save, self.request.path)

    def get_context(self, possible: Collection[str]) -> dict[str, Any]:
        """`refused` is a form that was sent but is no longer on the page, for its errors."""
        return {
            "steps": {name: self.forms[name] for name in possible},
            "refused": None if self.sent in possible else self.forms.get(self.sent),
        }
