from django.urls import path

from registry.web.hazards import details, downloads, history, register, results, uncertainty, upload

pages = [
    path("hazards/", register.RegisterView.as_view(), name="register"),
    path("upload/", upload.upload, name="upload"),
]
hazard = [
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
]
