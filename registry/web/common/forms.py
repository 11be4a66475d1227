"""What the plant's lists and forms have in common."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from registry.models import Area, Site
from registry.services.base.errors import ServiceError
from registry.web.common.fields import AreaField, offer_places, show_problems

form_page = require_http_methods(["GET", "HEAD", "POST"])


class PlaceFilter(forms.Form):
    """The filters above a list. One that is not valid shows its error, and lists nothing."""

    search = forms.CharField(
        label=_("Search"), required=False, max_length=500, widget=forms.SearchInput
    )
    site = forms.ModelChoiceField(
        Site.objects.none(), label=_("Site"), empty_label=_("All"), required=False
    )
    area = AreaField(Area.objects.none(), label=_("Area"), empty_label=_("All"), required=False)

    def __init__(self, query: QueryDict, sites: list[Site]) -> None:
        super().__init__(query)
        offer_places(self, sites)

    def at_site(self, rows: Any) -> Any:
        if not self.is_valid():
            return rows.none()
        site = self.cleaned_data.get("site")
        return rows.filter(site=site) if site else rows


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
