from django.urls import URLPattern, URLResolver, path

from registry.web.decisions import lopa, measures, quality, scales, totals

pages: list[URLPattern | URLResolver] = [
    path("measures/", measures.measures, name="measures"),
    path("measures/new/", measures.new, name="measure-new"),
    path("measures/<int:pk>/", measures.measure, name="measure"),
    path("measures/<int:pk>/edit/", measures.edit, name="measure-edit"),
    path("totals/", totals.totals, name="totals"),
    path("quality/", quality.plant, name="quality"),
    path("barriers/<int:pk>/owner/", quality.barrier_owner, name="barrier-owner"),
    path("settings/scales/", scales.scales, name="scales"),
]
hazard: list[URLPattern | URLResolver] = [
    path("lopa/", lopa.lopa, name="hazard-lopa"),
    path("measures/", measures.of_hazard, name="hazard-measures"),
    path("quality/", quality.of_hazard, name="hazard-quality"),
]
