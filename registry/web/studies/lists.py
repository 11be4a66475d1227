"""The list of studies, their details, the rows that lack a bow-tie, and the site's threshold."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.formatting.numbers import signed
from registry.models import Site
from registry.models.studies import Study, StudyKind
from registry.services.base.permissions import Right, can, sites_for, visible
from registry.services.studies import queries
from registry.services.studies.studies import add_row, create_study, set_threshold, update_study
from registry.web.actions.common import find, long_text, page_of
from registry.web.common.access import user_of
from registry.web.common.forms import ChangeForm, form_page, posted, submit
from registry.web.common.navigation import switch
from registry.web.exports.lists import offered

_PREFIX_HELP = _("Starts the codes of its bow-ties. Needed only if two studies name a node alike.")


class Search(forms.Form):
    search = forms.CharField(
        label=_("Search"), required=False, max_length=500, widget=forms.SearchInput
    )

    def narrowed(self, rows: Any) -> Any:
        return rows.search(self.cleaned_data["search"]) if self.is_valid() else rows.none()


class UncoveredFilter(Search):
    unassessed = forms.ChoiceField(
        label=_("Rows"),
        choices=[("", _("Serious, and not covered")), ("on", _("Unassessed, and not covered"))],
        required=False,
    )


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


@require_safe
def studies(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), Search(request.GET)
    sites = list(sites_for(user))
    found = form.narrowed(visible(user, queries.counted_studies()))
    page = offered(
        request, page_of(request, found.order_by("retired", "-updated_at", "pk")), "api:studies"
    )
    rows = queries.classed_rows(sites).filter(study__in=[study.pk for study in page])
    serious, unassessed = (
        dict(
            queries.uncovered(rows, unassessed=flag)
            .order_by()
            .values_list("study")
            .annotate(Count("pk"))
        )
        for flag in (False, True)
    )
    context = {
        "form": form,
        "page": page,
        "lines": [(one, serious.get(one.pk, 0), unassessed.get(one.pk, 0)) for one in page],
        "many_sites": len(sites) > 1,
        "may_edit": sites_for(user, Right.EDIT).exists(),
    }
    return render(request, "registry/studies/list.html", context)


@require_safe
def uncovered(request: HttpRequest) -> HttpResponse:
    sites, form = list(sites_for(user_of(request))), UncoveredFilter(request.GET)
    rows = form.narrowed(queries.classed_rows(sites))
    unassessed = bool(form.cleaned_data.get("unassessed"))
    found = queries.uncovered(rows, unassessed=unassessed)
    page = offered(request, page_of(request, found), "api:uncovered-rows")
    matrices = {site.pk: site.current_matrix().matrix for site in sites}
    context = {
        "form": form,
        "page": page,
        "lines": [(row, matrices[row.site_id]) for row in page],
        "unassessed": 0 if unassessed else queries.uncovered(rows, unassessed=True).count(),
    }
    return render(request, "registry/studies/uncovered.html", context)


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
