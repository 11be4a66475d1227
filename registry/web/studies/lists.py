"""The list of studies, their details, the rows that lack a bow-tie, and the site's threshold."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.formatting.numbers import signed
from registry.listing.base import Listing
from registry.lists.studies import StudyListing
from registry.lists.study_rows import UncoveredRowListing
from registry.models import Site
from registry.models.studies import Study, StudyKind
from registry.services.base.permissions import Right, can, sites_for
from registry.services.studies import queries
from registry.services.studies.studies import add_row, create_study, set_threshold, update_study
from registry.web.actions.common import find, long_text
from registry.web.common.access import user_of
from registry.web.common.forms import ChangeForm, form_page, posted, submit
from registry.web.common.lists import ListView
from registry.web.common.navigation import switch

_PREFIX_HELP = _("Starts the codes of its bow-ties. Needed only if two studies name a node alike.")


class NewStudyForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    kind = forms.ChoiceField(label=_("Method"), choices=StudyKind.choices)
    description = long_text(_("Scope and team"))

    def __init__(self, data: QueryDict | None, sites: Any) -> None:
        super().__init__(data)
        if len(sites) > 1:
            self.fields["site"] = forms.ModelChoiceField(sites, label=_("Site"), empty_label=None)


class StudyForm(ChangeForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    description = long_text(_("Scope and team"))
    prefix = forms.CharField(  # type: ignore[assignment]  # Django moves fields off the class
        label=_("Code prefix"), help_text=_PREFIX_HELP, max_length=20, required=False
    )
    retired = forms.BooleanField(label=_("Retired"), required=False)


class ThresholdForm(forms.Form):
    threshold = forms.TypedChoiceField(
        label=_("Measures are due from a criticality index of"),
        choices=[("", _("Not set")), *((n, signed(n)) for n in range(-6, 3))],
        coerce=int,
        empty_value=None,
        required=False,
    )


class StudyListView(ListView):
    listing_class = StudyListing
    template_name = "registry/studies/list.html"

    def get_context(self, listing: Listing) -> dict[str, Any]:
        page = listing.page
        rows = queries.classed_rows(listing.sites).filter(study__in=[study.pk for study in page])
        serious, unassessed = (
            dict(
                queries.uncovered(rows, unassessed=flag)
                .order_by()
                .values_list("study")
                .annotate(Count("pk"))
            )
            for flag in (False, True)
        )
        return {
            "lines": [(one, serious.get(one.pk, 0), unassessed.get(one.pk, 0)) for one in page],
            "may_edit": sites_for(listing.actor, Right.EDIT).exists(),
        }


class UncoveredRowListView(ListView):
    listing_class = UncoveredRowListing
    template_name = "registry/studies/uncovered.html"

    def get_context(self, listing: UncoveredRowListing) -> dict[str, Any]:
        matrices = {site.pk: site.current_matrix().matrix for site in listing.sites}
        unassessed = queries.uncovered(listing.found, unassessed=True)
        return {
            "lines": [(row, matrices[row.site_id]) for row in listing.page],
            "unassessed": 0 if listing.chosen("unassessed") else unassessed.count(),
        }


@form_page
def new(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not (sites := sites_for(user, Right.EDIT)):
        raise PermissionDenied
    form = NewStudyForm(posted(request), sites)

    def save() -> str:
        study = create_study(user, **form.cleaned_data)
        return f"{reverse('web:study', args=[study.pk])}#row-{add_row(user, study).pk}"

    context = {"form": form, "title": _("Start a study"), "back": reverse("web:studies")}
    return submit(request, form, save) or render(request, "registry/studies/form.html", context)


@form_page
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(request, Study.objects.all(), pk, Right.EDIT)
    form, back = StudyForm(posted(request), study), reverse("web:study", args=[pk])

    def save() -> str:
        update_study(user_of(request), study, **form.changes())
        return back

    context = {"form": form, "title": study.name, "back": back}
    return submit(request, form, save) or render(request, "registry/studies/form.html", context)


@form_page
def criticality(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    sites = sites_for(user).order_by("-is_default", "code")
    named = request.GET.get("site", "")
    site: Site = get_object_or_404(
        (sites.filter(code=named) if named.isprintable() and named else sites)[:1]
    )
    form = ThresholdForm(posted(request), initial={"threshold": queries.threshold_of(site)})
    may_edit = can(user, Right.CONFIGURE, site)
    if request.method == "POST" and not may_edit:
        raise PermissionDenied
    form.fields["threshold"].disabled = not may_edit

    def save() -> str:
        set_threshold(user, site, form.cleaned_data["threshold"])
        return request.get_full_path()

    links = switch(request, "site", [(one.code, one.name) for one in sites], site.code)
    context = {"form": form, "may_edit": may_edit, "sites": links if len(links) > 1 else []}
    template = "registry/studies/criticality.html"
    return submit(request, form, save) or render(request, template, context)
