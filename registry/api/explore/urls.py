from django.urls import path

from registry.api.explore import diagram, history, scenarios, what_if

_OF_A_HAZARD = (
    ("diagram.svg", diagram.HazardDiagram, "hazard-diagram"),
    ("what-if/", what_if.AskWhatIf, "hazard-what-if"),
    ("what-if/<slug:key>/", what_if.WhatIfAnswer, "what-if"),
    ("scenarios/", scenarios.ScenarioList, "scenarios"),
    ("scenarios/<int:id>/", scenarios.ScenarioDetail, "scenario"),
    ("scenarios/<int:id>/result/", scenarios.ScenarioResult, "scenario-result"),
    ("scenarios/<int:id>/promote/", scenarios.ScenarioPromotion, "scenario-promote"),
    ("scenario-comparison/", scenarios.ScenarioComparison, "scenario-comparison"),
    ("timeline/", history.HazardTimeline, "hazard-timeline"),
    ("comparison/", history.RevisionComparison, "hazard-comparison"),
    ("revisions/<int:number>/restore/", history.RevisionRestore, "revision-restore"),
)
urlpatterns = [
    path("register-as-of/", history.RegisterAsOf.as_view(), name="register-as-of"),
    *(
        path(f"hazards/<api_code:code>/{route}", view.as_view(), name=name)
        for route, view, name in _OF_A_HAZARD
    ),
]
