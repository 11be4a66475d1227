from django.urls import path

from registry.web.decisions import lopa, measures, quality, scales, totals

pages = [
    path("measures/", measures.measures, name="measures"),
    path("measures/new/", measures.new, name="measure-new"),
    path("measures/<int:pk>/", measures.measure, name="measure"),
    path("measures/<int:pk>/edit/", measures.edit, name="measure-edit"),
    path("totals/", totals.totals, name="totals"),
    path("quality/", quality.QualityListView.as_view(), name="quality"),
    path("barriers/<int:pk>/owner/", quality.barrier_owner, name="barrier-owner"),
    path("settings/scales/", scales.scales, name="scales"),
]
hazard = [
    path("lopa/", lopa.lopa, name="hazard-lopa"),
    path("measures/", measures.of_hazard, name="hazard-measures"),
    path("quality/", quality.of_hazard, name="hazard-quality"),
]
