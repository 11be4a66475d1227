"""The list of studies, their details, the rows that lack a bow-tie, and the site's threshold."""

from functools import partial
from typing import Any

from django import forms
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.formatting.numbers import signed
from registry.listing.base import Listing
from registry.lists.studies import StudyListing
from registry.lists.study_rows import UncoveredRowListing
from registry.models import Site
from registry.models.studies import Study, StudyRow
from registry.services.base.permissions import Right, sites_for
from registry.services.studies import queries
from registry.services.studies.studies import add_row, create_study, set_threshold, update_study
from registry.web.common.access import find_row, may_submit, require_sites, user_of
from registry.web.common.fields import SiteField, set_site_choices
from registry.web.common.form_views import form_page, posted, show_form, submit
from registry.web.common.forms import ModelForm
from registry.web.common.lists import ListView
from registry.web.common.navigation import switch


class NewStudyForm(ModelForm):
    site = SiteField()

    class Meta(ModelForm.Meta):
        model = Study
        fields: tuple[str, ...] = ("name", "kind", "description")
        labels = {"name": _("Name"), "kind": _("Method"), "description": _("Scope and team")}


class StudyForm(ModelForm):
    class Meta(NewStudyForm.Meta):
        fields = ("name", "description", "prefix", "retired")
        labels = NewStudyForm.Meta.labels | {"prefix": _("Code prefix"), "retired": _("Retired")}
        help_texts = {
            "prefix": _(
                "Starts the codes of its bow-ties. Needed only if two studies name a node alike."
            )
        }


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
    user, form = user_of(request), NewStudyForm(posted(request))
    set_site_choices(form, require_sites(request, Right.EDIT))

    def save(**values: Any) -> StudyRow:
        return add_row(user, create_study(user, **values))

    def success_url(row: StudyRow) -> str:
        return f"{reverse('web:study', args=[row.study_id])}#row-{row.pk}"

    title, back = _("Start a study"), reverse("web:studies")
    return show_form(request, form, save, title=title, back=back, success_url=success_url)


@form_page
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    study = find_row(request, Study.objects.all(), pk, Right.EDIT)
    form, save = StudyForm(posted(request), study), partial(update_study, user_of(request), study)
    return show_form(request, form, save, title=study.name, back=reverse("web:study", args=[pk]))


@form_page
def criticality(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    sites = sites_for(user).order_by("-is_default", "code")
    named = request.GET.get("site", "")
    site: Site = get_object_or_404(
        (sites.filter(code=named) if named.isprintable() and named else sites)[:1]
    )
    form = ThresholdForm(posted(request), initial={"threshold": queries.threshold_of(site)})
    may_edit = may_submit(request, Right.CONFIGURE, site)
    form.fields["threshold"].disabled = not may_edit
    if done := submit(request, form, partial(set_threshold, user, site), request.get_full_path()):
        return done
    links = switch(request, "site", [(one.code, one.name) for one in sites], site.code)
    context = {"form": form, "may_edit": may_edit, "sites": links if len(links) > 1 else []}
    return render(request, "registry/studies/criticality.html", context)
