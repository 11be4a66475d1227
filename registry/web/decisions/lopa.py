"""A hazard's LOPA worksheets."""

from django.http import HttpResponse

from registry.decisions.lopa import MAX_CAUSES
from registry.models import SolveStatus
from registry.services.decisions.lopa import lopa_of
from registry.web.common.access import user_of
from registry.web.hazards.hazard_page import HazardPage, hazard_tab, render_tab


@hazard_tab
def lopa(page: HazardPage) -> HttpResponse:
    study = lopa_of(user_of(page.request), page.hazard, page.state)
    pending = study.status == SolveStatus.PENDING
    live = page.live("waiting", busy=True) if pending else page.live()
    context = {"study": study, "max_causes": MAX_CAUSES}
    return render_tab(page, "registry/decisions/lopa.html", context, live)
