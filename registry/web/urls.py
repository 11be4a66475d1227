from django.urls import URLPattern, URLResolver, include, path

from registry.web.accounts import urls as accounts
from registry.web.actions import urls as actions
from registry.web.barriers import urls as barriers
from registry.web.decisions import urls as decisions
from registry.web.editor import urls as editor
from registry.web.explore import urls as explore
from registry.web.exports import urls as exports
from registry.web.hazards import urls as hazards
from registry.web.home import urls as home
from registry.web.integration import urls as integration
from registry.web.live import urls as live
from registry.web.reports import urls as reports
from registry.web.reviews import urls as reviews
from registry.web.settings import urls as settings
from registry.web.studies import urls as studies
from registry.web.worksheets import urls as worksheets

# Any word can be a hazard's code, so nothing else may live directly under hazards/.
hazard = [
    *hazards.hazard,
    *editor.hazard,
    *explore.hazard,
    *live.hazard,
    *reviews.hazard,
    *actions.hazard,
    *decisions.hazard,
    *reports.hazard,
]
pages: list[URLPattern | URLResolver] = [
    path("hazards/<str:code>/", include(hazard)),
    *home.pages,
    *hazards.pages,
    *barriers.pages,
    *settings.pages,
    *editor.pages,
    *explore.pages,
    *live.pages,
    *integration.pages,
    *reviews.pages,
    *actions.pages,
    *decisions.pages,
    *reports.pages,
    *worksheets.pages,
    *studies.pages,
    *exports.pages,
]

urlpatterns = [path("", include((pages, "web"))), path("accounts/", include(accounts))]
