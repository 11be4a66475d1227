from django.urls import path

from registry.web.reports import views

pages = [
    path("reports/", views.reports, name="reports"),
    path("reports/plant/", views.plant_report, name="plant-report"),
    path("reports/evidence/", views.evidence_pack, name="evidence-pack"),
]
hazard = [
    path("report/", views.hazard_report, name="hazard-report"),
]
