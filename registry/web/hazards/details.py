"""A hazard's area, owner and status."""

from functools import partial

from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.translation import gettext_lazy as _

from registry.models import Hazard
from registry.services.base.permissions import Right
from registry.services.core.hazards import update_hazard
from registry.web.common.access import find_hazard, user_of
from registry.web.common.fields import (
    AreaField,
    UserField,
    history_reason_field,
    members_of,
    not_retired,
    set_choices,
)
from registry.web.common.form_views import form_page, posted, submit
from registry.web.common.forms import ModelForm
from registry.web.hazards.hazard_page import HazardPage, render_tab


class DetailsForm(ModelForm):
    area = AreaField(_("Area"))
    owner = UserField(_("Owner"))
    reason = history_reason_field(required=False)

    class Meta(ModelForm.Meta):
        model = Hazard
        fields = ("area", "owner", "status")
        help_texts = {
            "status": _("A retired hazard leaves the register and its matrix. Its history is kept.")
        }

    def __init__(self, data: QueryDict | None, hazard: Hazard) -> None:
        super().__init__(data, hazard)
        set_choices(self, area=not_retired(hazard.site.areas, hazard.area_id))
        set_choices(self, owner=members_of(hazard.site, hazard.owner_id))


@form_page
def details(request: HttpRequest, code: str) -> HttpResponse:
    right = Right.EDIT if request.method == "POST" else Right.VIEW
    page = HazardPage(request, find_hazard(request, code, right))
    if unchanged := page.live().unchanged(request):
        return unchanged
    form = DetailsForm(posted(request), page.hazard)
    save = partial(update_hazard, user_of(request), page.hazard)
    changed = form.is_bound and set(form.changed_data) - {"reason"}
    message = _("Saved.") if changed else _("Nothing was changed.")
    done = submit(request, form, save, request.path, message)
    return done or render_tab(page, "registry/hazard/details.html", {"form": form})
