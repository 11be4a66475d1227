"""A hazard's area, owner and status."""

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from registry.models import Area, Hazard, HazardStatus, User
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import Right
from registry.services.core.hazards import update_hazard
from registry.web.common.access import find_hazard, user_of
from registry.web.common.fields import AreaField, UserField, choice_of, reason_field
from registry.web.hazards.hazard_page import HazardPage

FACTS = ("area", "owner", "status")


class DetailsForm(forms.Form):
    """Saves only what was changed on the page, so it cannot undo a colleague's other change."""

    area = AreaField(Area.objects.none(), label=_("Area"), empty_label=_("None"), required=False)
    owner = UserField(
        User.objects.none(), label=_("Owner"), empty_label=_("Nobody"), required=False
    )
    status = forms.ChoiceField(
        label=_("Status"),
        choices=HazardStatus,
        help_text=_("A retired hazard leaves the register and its matrix. Its history is kept."),
    )
    reason = reason_field(required=False)

    def __init__(self, data: QueryDict | None, hazard: Hazard) -> None:
        initial = {"area": hazard.area_id, "owner": hazard.owner_id, "status": hazard.status}
        super().__init__(data, initial=initial)
        areas = hazard.site.areas.filter(Q(retired=False) | Q(pk=hazard.area_id))
        colleagues = Q(is_superuser=True) | Q(pk__in=hazard.site.memberships.values("user"))
        owners = User.objects.filter(colleagues & Q(is_active=True) | Q(pk=hazard.owner_id))
        choice_of(self, "area").queryset = areas
        choice_of(self, "owner").queryset = owners.order_by("username")
        for name in FACTS:
            self.fields[name].show_hidden_initial = True


@require_http_methods(["GET", "HEAD", "POST"])
def details(request: HttpRequest, code: str) -> HttpResponse:
    posted = request.method == "POST"
    page = HazardPage(request, find_hazard(request, code, Right.EDIT if posted else Right.VIEW))
    if unchanged := page.live().unchanged(request):
        return unchanged
    form = DetailsForm(request.POST if posted else None, page.hazard)
    if form.is_valid():
        changes = {name: form.cleaned_data[name] for name in FACTS if name in form.changed_data}
        try:
            update_hazard(
                user_of(request), page.hazard, reason=form.cleaned_data["reason"], **changes
            )
        except ServiceError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("Saved.") if changes else _("Nothing was changed."))
            return redirect(request.path)
    return page.render("details", {"form": form})
