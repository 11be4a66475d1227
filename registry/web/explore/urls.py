from django.urls import path

from registry.web.explore import past, revision_pages, scenario_pages, what_if

_SCENARIO = "what-if/scenarios/<int:scenario_id>/"

pages = [path("register-as-of/", past.register, name="register-as-of")]
hazard = [
    path("what-if/", what_if.what_if, name="hazard-what-if"),
    path("what-if/diagram.svg", what_if.diagram, name="hazard-what-if-diagram"),
    path("what-if/scenarios/", scenario_pages.comparison, name="hazard-scenarios"),
    path(_SCENARIO, scenario_pages.scenario, name="hazard-scenario"),
    path(f"{_SCENARIO}update/", scenario_pages.update, name="hazard-scenario-update"),
    path(f"{_SCENARIO}promote/", revision_pages.promote, name="hazard-scenario-promote"),
    path("history/comparison/", revision_pages.comparison, name="hazard-comparison"),
    path("history/<int:number>/restore/", revision_pages.restore, name="hazard-restore"),
]
