from django.urls import include, path, re_path, register_converter
from django.urls.converters import StringConverter

from registry.api import (
    accounts,
    audit,
    barriers,
    documents,
    equipment,
    hazards,
    index,
    jobs,
    risk,
    search,
    shared_items,
    sites,
)


class CodeConverter(StringConverter):
    regex = r"[\w.\-]+"


register_converter(CodeConverter, "api_code")

app_name = "api"
# Nothing but a code follows `hazards/`, so no code is reserved.
_ROUTES = (
    ("", index.Index, "index"),
    ("schema/", index.Schema, "schema"),
    ("docs/", index.Docs, "docs"),
    ("hazards/", hazards.HazardList, "hazards"),
    ("hazards/<api_code:code>/", hazards.HazardDetail, "hazard"),
    ("hazards/<api_code:code>/document/", documents.HazardDocument, "hazard-document"),
    ("hazards/<api_code:code>/revisions/", documents.HazardRevisions, "hazard-revisions"),
    ("hazards/<api_code:code>/result/", risk.HazardResult, "hazard-result"),
    ("hazards/<api_code:code>/solve/", risk.HazardSolve, "hazard-solve"),
    ("hazards/<api_code:code>/history/", audit.HazardHistory, "hazard-history"),
    ("hazards/<api_code:code>/uncertainty/", jobs.HazardUncertainty, "hazard-uncertainty"),
    ("imports/", hazards.Imports, "imports"),
    ("barriers/", barriers.BarrierList, "barriers"),
    ("barriers/<int:id>/", barriers.BarrierDetail, "barrier"),
    ("shared-items/", shared_items.SharedItemList, "shared-items"),
    ("shared-items/<api_code:code>/", shared_items.SharedItemDetail, "shared-item"),
    ("equipment/", equipment.EquipmentList, "equipment"),
    ("equipment/<int:id>/", equipment.EquipmentDetail, "equipment-item"),
    ("areas/", sites.AreaList, "areas"),
    ("areas/<int:id>/", sites.AreaDetail, "area"),
    ("sites/", sites.SiteList, "sites"),
    ("sites/<api_code:code>/", sites.SiteDetail, "site"),
    ("matrices/", sites.MatrixList, "matrices"),
    ("matrices/<api_code:site>/", sites.MatrixDetail, "matrix"),
    ("jobs/", jobs.JobList, "jobs"),
    ("jobs/<int:id>/", jobs.JobDetail, "job"),
    ("jobs/<int:id>/cancel/", jobs.JobCancel, "job-cancel"),
    ("audit/", audit.AuditList, "audit"),
    ("search/", search.Search, "search"),
    ("barrier-ranking/", barriers.BarrierRanking, "barrier-ranking"),
    ("me/", accounts.Me, "me"),
    ("users/", accounts.UserList, "users"),
    ("users/<int:id>/", accounts.UserDetail, "user"),
    ("roles/", accounts.RoleList, "roles"),
    ("roles/<int:id>/", accounts.RoleDetail, "role"),
    ("tokens/", accounts.TokenList, "tokens"),
    ("tokens/<int:id>/", accounts.TokenDetail, "token"),
    ("tokens/<int:id>/revoke/", accounts.TokenRevoke, "token-revoke"),
)
_TOPICS = (
    "explore",
    "live",
    "integration",
    "reviews",
    "actions",
    "decisions",
    "reports",
    "worksheets",
    "studies",
    "exports",
)
urlpatterns = [
    *(path(route, view.as_view(), name=name) for route, view, name in _ROUTES),
    *(path("", include(f"registry.api.{topic}.urls")) for topic in _TOPICS),
    re_path(r"", index.NoSuchRoute.as_view()),
]
