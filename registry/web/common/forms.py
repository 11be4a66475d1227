"""What the plant's forms have in common."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from registry.services.base.errors import ServiceError
from registry.web.common.fields import show_problems

form_page = require_http_methods(["GET", "HEAD", "POST"])


class ChangeForm(forms.Form):
    """Saves only what was changed on the page, so it cannot undo a colleague's other change."""

    def __init__(self, data: QueryDict | None, row: Any) -> None:
        names = [name for name in self.base_fields if hasattr(row, name) and name != "password"]
        super().__init__(data, initial={name: row.serializable_value(name) for name in names})
        for name in names:
            self.fields[name].show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data}


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def submit(request: HttpRequest, form: forms.Form, save: Callable[[], str]) -> HttpResponse | None:
    """Save a valid form and go to the address that `save` gives; else None, with errors shown."""
    if not form.is_valid():
        return None
    try:
        url = save()
    except ServiceError as error:
        show_problems(form, error)
        return None
    messages.success(request, _("Saved."))
    return redirect(url)
