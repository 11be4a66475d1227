from django.urls import URLPattern, URLResolver, path

from registry.web.reports import views

pages: list[URLPattern | URLResolver] = [
    path("reports/", views.reports, name="reports"),
    path("reports/plant/", views.plant_report, name="plant-report"),
    path("reports/evidence/", views.evidence_pack, name="evidence-pack"),
]
hazard: list[URLPattern | URLResolver] = [
    path("report/", views.hazard_report, name="hazard-report"),
]
