from django.urls import path

from registry.api.decisions import lopa, measures, quality, totals

urlpatterns = [
    path("hazards/<api_code:code>/lopa/", lopa.HazardLopa.as_view(), name="hazard-lopa"),
    path(
        "hazards/<api_code:code>/quality/", quality.HazardQuality.as_view(), name="hazard-quality"
    ),
    path("quality/", quality.PlantQuality.as_view(), name="quality"),
    path("barriers/<int:id>/owner/", quality.BarrierOwnerView.as_view(), name="barrier-owner"),
    path("totals/", totals.PlantTotalsView.as_view(), name="totals"),
    path("measures/", measures.MeasureList.as_view(), name="measures"),
    path("measures/<int:id>/", measures.MeasureDetail.as_view(), name="measure"),
    *(
        path(f"measures/<int:id>/{name}/", view.as_view(), name=f"measure-{name}")
        for name, view in measures.STEPS.items()
    ),
    path("scales/<api_code:site>/", measures.ScalesDetail.as_view(), name="scales"),
]
