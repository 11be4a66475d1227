from django.urls import path

from registry.web.actions import actions, incidents

pages = [
    path("actions/", actions.ActionListView.as_view(), name="actions"),
    path("actions/new/", actions.new, name="action-new"),
    path("actions/<int:pk>/", actions.action, name="action"),
    path("actions/<int:pk>/edit/", actions.edit, name="action-edit"),
    path("incidents/", incidents.IncidentListView.as_view(), name="incidents"),
    path("incidents/new/", incidents.new, name="incident-new"),
    path("incidents/<int:pk>/", incidents.incident, name="incident"),
    path("incidents/<int:pk>/edit/", incidents.edit, name="incident-edit"),
    path("incidents/<int:pk>/diagram.svg", incidents.diagram, name="incident-diagram"),
]
hazard = [
    path("actions/", actions.of_hazard, name="hazard-actions"),
    path("incidents/", incidents.of_hazard, name="hazard-incidents"),
]
