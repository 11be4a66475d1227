from django.urls import path

from registry.web.studies import lists, worksheet

pages = [
    path("studies/", lists.StudyListView.as_view(), name="studies"),
    path("studies/new/", lists.new, name="study-new"),
    path("studies/uncovered/", lists.UncoveredRowListView.as_view(), name="uncovered-rows"),
    path("studies/<int:pk>/", worksheet.study, name="study"),
    path("studies/<int:pk>/edit/", lists.edit, name="study-edit"),
    path("studies/rows/<int:pk>/", worksheet.save_cell, name="study-cell"),
    path("settings/criticality/", lists.criticality, name="criticality"),
]
