from django.urls import URLPattern, URLResolver, include, path

from registry.web import details, downloads, history, register, results, uncertainty, upload
from registry.web.accounts import urls as accounts
from registry.web.actions import urls as actions
from registry.web.decisions import urls as decisions
from registry.web.editor import urls as editor
from registry.web.explore import urls as explore
from registry.web.exports import urls as exports
from registry.web.integration import urls as integration
from registry.web.live import urls as live
from registry.web.plant import urls as plant
from registry.web.reports import urls as reports
from registry.web.reviews import urls as reviews
from registry.web.studies import urls as studies
from registry.web.worksheets import urls as worksheets

_TOPICS = (
    editor,
    explore,
    plant,
    live,
    integration,
    reviews,
    actions,
    decisions,
    reports,
    worksheets,
    studies,
    exports,
)

hazard: list[URLPattern | URLResolver] = [
    path("", results.overview, name="hazard"),
    path("barriers/", results.barriers, name="hazard-barriers"),
    path("sequences/", results.sequences, name="hazard-sequences"),
    path("cut-sets/", results.cut_sets, name="hazard-cut-sets"),
    path("importance/", results.importance, name="hazard-importance"),
    path("warnings/", results.warnings, name="hazard-warnings"),
    path("solve/", results.solve, name="hazard-solve"),
    path("uncertainty/", uncertainty.uncertainty, name="hazard-uncertainty"),
    path("uncertainty/<int:job_id>/cancel/", uncertainty.cancel, name="hazard-uncertainty-cancel"),
    path("history/", history.history, name="hazard-history"),
    path("details/", details.details, name="hazard-details"),
    path("replace/", upload.replace, name="hazard-replace"),
    path("diagram.svg", downloads.diagram, name="hazard-diagram"),
    path("document.json", downloads.as_json, name="hazard-json"),
    path("open-psa.xml", downloads.as_open_psa, name="hazard-open-psa"),
    path("result.json", downloads.result, name="hazard-result"),
    *(route for topic in _TOPICS for route in topic.hazard),
]

# Any word can be a hazard's code, so nothing else may live directly under hazards/.
pages: list[URLPattern | URLResolver] = [
    path("hazards/", register.register, name="register"),
    path("hazards/<str:code>/", include(hazard)),
    path("upload/", upload.upload, name="upload"),
    *(route for topic in _TOPICS for route in topic.pages),
]

urlpatterns = [path("", include((pages, "web"))), path("accounts/", include(accounts))]
