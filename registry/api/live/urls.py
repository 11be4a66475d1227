from django.urls import path

from registry.api.live import impairments, planning, proof_tests

_ROUTES = (
    ("impairments/", impairments.ImpairmentList, "impairments"),
    ("impairments/<int:id>/", impairments.ImpairmentDetail, "impairment"),
    ("impairments/<int:id>/restore/", impairments.ImpairmentRestore, "impairment-restore"),
    ("impairments/<int:id>/cancel/", impairments.ImpairmentCancel, "impairment-cancel"),
    ("impairments/<int:id>/decide/", impairments.ImpairmentDecide, "impairment-decide"),
    (
        "impairments/<int:id>/acknowledge/",
        impairments.ImpairmentAcknowledge,
        "impairment-acknowledge",
    ),
    ("proof-tests/", proof_tests.ProofTestList, "proof-tests"),
    ("proof-tests/<int:id>/", proof_tests.ProofTestDetail, "proof-test"),
    ("proof-tests/<int:id>/void/", proof_tests.ProofTestVoid, "proof-test-void"),
    ("test-schedule/", proof_tests.DueTestList, "test-schedule"),
    ("failure-rates/", proof_tests.FailureRateList, "failure-rates"),
    ("planner/", planning.Planner, "planner"),
    ("backlog/", planning.Backlog, "backlog"),
    ("risk-over-time/", planning.SiteRiskOverTime, "risk-over-time"),
    (
        "hazards/<api_code:code>/risk-over-time/",
        planning.HazardRiskOverTime,
        "hazard-risk-over-time",
    ),
    ("risk-budgets/<api_code:site>/", planning.RiskBudget, "risk-budget"),
)
urlpatterns = [path(route, view.as_view(), name=name) for route, view, name in _ROUTES]
