"""The home page: what is worst, what changed, and what needs the user."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from registry.formatting.labels import label_of
from registry.matrix import Matrix
from registry.models import AuditEntry, Hazard, RiskClass, Site, SolveStatus, State
from registry.presenters.audit_titles import title_of
from registry.services.base.permissions import Right, site_list, visible
from registry.services.core.queries import matrices_of, scan_in_sequence
from registry.services.core.worst import worst_hazards
from registry.web.common.access import user_of
from registry.web.common.matrix_grid import common_matrix
from registry.web.common.polling import plant_live
from registry.web.home.alerts import alerts_for

# The audit actions that any role may see here, each with the route that takes the entry's
# `object_id`, or "" to link to its hazard.
NEWS = {
    "action.verified": "web:action",
    "campaign.completed": "web:campaign",
    "campaign.started": "web:campaign",
    "hazard.created": "",
    "hazard.revised": "",
    "hazard.updated": "",
    "impairment.decided": "web:impairment",
    "impairment.restored": "web:impairment",
    "impairment.started": "web:impairment",
    "incident.recorded": "web:incident",
    "matrix.changed": "",
    "measure.adopted": "web:measure",
    "review.approved": "web:review",
    "review.sent_back": "web:review",
    "test.overdue": "",
    "worksheet.imported": "web:worksheet-review",
}
_NEWS_COLUMNS = (
    *("at", "actor", "actor_name", "action", "object_id", "site"),
    *("before_text", "after_text", "reason", "hazard__code", "hazard__name"),
)
WORST_SHOWN = 8
NEWS_SHOWN = 10
REDRAW_SECONDS = 300


@dataclass(frozen=True)
class News:
    """`classes` is the current class before and after, if the entry is about that."""

    entry: AuditEntry
    title: str
    subject: str
    url: str
    matrix: Matrix
    classes: tuple[str, str] | None


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    sites = site_list(user)
    # Redraw now and then, since some alerts depend only on the time.
    live = plant_live(sites, also=timezone.now().timestamp() // REDRAW_SECONDS)
    if unchanged := live.unchanged(request):
        return unchanged
    matrices = matrices_of(sites)
    hazards = visible(user, Hazard.objects.in_service())
    groups = list(hazards.values_list("risk_class", "solve_status").annotate(Count("pk")))
    counts: Counter[str] = Counter()
    for risk_class, _status, count in groups:
        counts[risk_class] += count
    worst = []
    for row in worst_hazards(hazards, matrices, WORST_SHOWN):
        matrix = matrices[row.hazard.site_id]
        severity = row.outcome and label_of(matrix.severities, row.outcome.worst_severity)
        worst.append((row.hazard, row.outcome, severity, matrix))
    context = {
        "live": live,
        "sites": sites,
        "many_sites": len(sites) > 1,
        "may_edit": bool(site_list(user, Right.EDIT)),
        "matrix": common_matrix(matrices),
        "total": sum(counts.values()),
        "intolerable": counts.get(RiskClass.INTOLERABLE, 0),
        "unassessed": counts.get(RiskClass.UNASSESSED, 0),
        "unsolved": sum(count for _class, status, count in groups if status != SolveStatus.SOLVED),
        "may_be_worse": hazards.filter(
            assessments__state=State.CURRENT,
            assessments__incomplete=True,
            risk_class=RiskClass.TOLERABLE,
        ).count(),
        "tally": [(name, counts.get(name, 0)) for name in reversed(RiskClass.values)],
        "worst": worst,
        "alerts": alerts_for(user),
        "news": _news(sites, matrices),
        "may_audit": bool(site_list(user, Right.AUDIT)),
    }
    return render(request, "registry/home/home.html", context)


def _news(sites: list[Site], matrices: dict[int, Matrix]) -> list[News]:
    reclassed = Q(action="hazard.reclassed", after_text__contains=f'"{State.CURRENT}"')
    entries = AuditEntry.objects.filter(Q(action__in=NEWS) | reclassed, site__in=sites)
    latest = scan_in_sequence(entries).select_related("hazard").only(*_NEWS_COLUMNS)[:NEWS_SHOWN]
    by_id = {site.pk: site for site in sites}
    news = []
    for entry in latest:
        entry.site = site = by_id[entry.site_id or 0]
        news.append(_news_item(entry, matrices[site.pk]))
    return news


def _news_item(entry: AuditEntry, matrix: Matrix) -> News:
    classes = None
    after = entry.after or {}
    named = next(filter(None, map(after.get, ("title", "equipment", "barrier"))), None)
    subject, url = named or (entry.hazard.name if entry.hazard else entry.object_id), ""
    if entry.action == "hazard.reclassed":
        classes = (entry.before[State.CURRENT], after[State.CURRENT])
    if route := NEWS.get(entry.action):
        url = reverse(route, args=[entry.object_id])
    elif entry.hazard:
        url = reverse("web:hazard-history", args=[entry.hazard.code])
    elif entry.action == "matrix.changed" and entry.site:
        subject, url = entry.site.name, f"{reverse('web:matrix')}?site={entry.site.pk}"
    return News(entry, title_of(entry.action), subject, url, matrix, classes)
