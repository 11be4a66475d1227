from django.urls import URLPattern, path

from registry.api.reports import files

urlpatterns: list[URLPattern] = [
    path("hazards/<api_code:code>/report.pdf", files.HazardReport.as_view(), name="hazard-report"),
    path("reports/plant.pdf", files.PlantReport.as_view(), name="plant-report"),
    path("reports/evidence.zip", files.EvidencePack.as_view(), name="evidence-pack"),
]
