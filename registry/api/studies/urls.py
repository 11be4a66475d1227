from django.urls import path

from registry.api.studies import rows, studies

urlpatterns = [
    path("studies/", studies.StudyList.as_view(), name="studies"),
    path("studies/<int:id>/", studies.StudyDetail.as_view(), name="study"),
    path("studies/<int:id>/promote/", studies.Promote.as_view(), name="study-promote"),
    path("studies/<int:id>/link/", studies.Link.as_view(), name="study-link"),
    path("studies/<int:id>/keep-edits/", studies.KeepEdits.as_view(), name="study-keep-edits"),
    path("study-rows/", rows.RowList.as_view(), name="study-rows"),
    path("study-rows/<int:id>/", rows.RowDetail.as_view(), name="study-row"),
    path("uncovered-rows/", rows.UncoveredList.as_view(), name="uncovered-rows"),
    path("guide-words/", studies.GuideWords.as_view(), name="guide-words"),
    path("criticality/<str:site>/", studies.Criticality.as_view(), name="criticality"),
]
