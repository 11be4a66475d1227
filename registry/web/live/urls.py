from django.urls import path

from registry.web.live import impairments, planning, proof_tests

pages = [
    path("impairments/", impairments.ImpairmentListView.as_view(), name="impairments"),
    path("impairments/new/", impairments.add, name="impairment-new"),
    path("impairments/<int:pk>/", impairments.impairment, name="impairment"),
    path("impairments/<int:pk>/change/", impairments.amend, name="impairment-change"),
    path("impairments/<int:pk>/restore/", impairments.restore, name="impairment-restore"),
    path("impairments/<int:pk>/cancel/", impairments.cancel, name="impairment-cancel"),
    path("impairments/<int:pk>/decide/", impairments.decide, name="impairment-decide"),
    path("impairments/<int:pk>/confirm/", impairments.acknowledge, name="impairment-acknowledge"),
    path("tests/", proof_tests.TestListView.as_view(), name="tests"),
    path("tests/new/", proof_tests.add, name="test-new"),
    path("tests/<int:pk>/void/", proof_tests.void, name="test-void"),
    path("planner/", planning.planner, name="planner"),
    path("backlog/", planning.backlog, name="backlog"),
    path("risk-over-time/", planning.risk_over_time, name="risk-over-time"),
    path("settings/risk-budget/", planning.risk_budget, name="risk-budget"),
]
hazard = [
    path("status/", planning.hazard_status, name="hazard-status"),
    path("over-time/", planning.hazard_over_time, name="hazard-over-time"),
]
