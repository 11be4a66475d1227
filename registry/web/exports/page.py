"""The page with the register workbook and the empty worksheets."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from registry.exchange.sheets_out.templates import TEMPLATES, template_table
from registry.exchange.sheets_out.writing import MEDIA_TYPES, to_file
from registry.listing.downloads import attachment
from registry.models import Area
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Right, sites_for, visible
from registry.services.exports.workbook import register_workbook, workbook_name
from registry.web.common.access import user_of


@require_safe
def exports(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    sites = list(sites_for(user).prefetch_related("areas"))
    if wanted := request.GET.get("workbook"):
        scopes = {f"site-{site.pk}": (site, None) for site in sites} | {
            f"area-{area.pk}": (area.site, area)
            for area in visible(user, Area.objects.select_related("site"))
        }
        if wanted not in scopes:
            raise Http404
        site, area = scopes[wanted]
        try:
            return attachment(register_workbook(user, site, area), workbook_name(site))
        except Invalid as error:
            messages.error(request, error.problems[0].message)
            return redirect("web:exports")
    if kind := request.GET.get("template"):
        ending = request.GET.get("format", "xlsx")
        if kind not in TEMPLATES or ending not in MEDIA_TYPES:
            raise Http404
        return attachment(to_file(template_table(kind), ending), f"{kind}.{ending}")
    context = {
        "workbook_sites": sites,
        "templates": [(kind, template.label) for kind, template in TEMPLATES.items()],
        "may_edit": sites_for(user, Right.EDIT).exists(),
    }
    return render(request, "registry/exports/page.html", context)
