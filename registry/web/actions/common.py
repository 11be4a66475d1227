"""What the pages of actions, incidents and measures have in common."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from registry.models import Hazard, Site, User
from registry.models.explore import SavedScenario
from registry.services.base.permissions import Right, can, visible
from registry.web.common.access import user_of
from registry.web.common.polling import Live
from registry.web.hazards.hazard_page import HazardPage
from registry.widgets import LongSelect


def find(request: HttpRequest, rows: QuerySet[Any], pk: int, right: Right = Right.VIEW) -> Any:
    """Another site's row is not found."""
    row = get_object_or_404(visible(user_of(request), rows), pk=pk)
    if not can(user_of(request), right, row.site):
        raise PermissionDenied
    return row


def linked(request: HttpRequest, name: str, rows: QuerySet[Any]) -> Any:
    """The row whose id the address gives under this name, if it gives one."""
    given = request.GET.get(name, "")
    known = given.isascii() and given.isdigit() and len(given) < 19
    return find(request, rows, int(given) if known else 0) if given else None


def render_tab(
    page: HazardPage, template: str, context: dict[str, Any], live: Live | None = None
) -> HttpResponse:
    """`live` is for a tab that depends on more than the hazard's own history and results."""
    live = live or page.live()
    common = {"view": page, "hazard": page.hazard, "live": live}
    return live.unchanged(page.request) or render(page.request, template, common | context)


def members_of(site: Site, also: int | None = None) -> QuerySet[User]:
    at_site = Q(memberships__site=site) | Q(is_superuser=True)
    users = User.objects.filter(at_site & Q(is_active=True) | Q(pk=also))
    return users.distinct().order_by("username")


def scenarios_for(hazard: Hazard, also: int | None) -> QuerySet[SavedScenario]:
    return hazard.saved_scenarios.filter(Q(retired=False) | Q(pk=also))


def long_text(label: Any, help_text: Any = "", *, required: bool = False) -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    return LongText(label=label, help_text=help_text, required=required, widget=widget)


class LongText(forms.CharField):
    """A browser sends line ends as CR LF, which would otherwise count as a change."""

    def to_python(self, value: Any) -> str:
        return str(super().to_python(value) or "").replace("\r\n", "\n")


def scenario_field() -> "forms.ModelChoiceField[SavedScenario]":
    return forms.ModelChoiceField(
        SavedScenario.objects.none(),
        label=_("What-if scenario"),
        help_text=_("Save one on the hazard's What if tab, and the risk it removes is shown."),
        empty_label=_("None"),
        required=False,
    )


class HazardChoice(forms.ModelChoiceField[Hazard]):
    widget = LongSelect

    def label_from_instance(self, hazard: Hazard) -> str:
        return f"{hazard.code}: {hazard.name[:100]}"


def hazard_chooser(request: HttpRequest, right: Right, title: Any, back: str) -> HttpResponse:
    """Asks which hazard, and comes back to the same address with `hazard` set."""
    hazards = visible(user_of(request), Hazard.objects.in_service(), right)
    form = forms.Form()
    form.fields["hazard"] = HazardChoice(
        hazards.only("code", "name").order_by("code"), label=_("Hazard"), to_field_name="code"
    )
    context = {"title": title, "form": form, "back": back}
    return render(request, "registry/actions/choose_hazard.html", context)
