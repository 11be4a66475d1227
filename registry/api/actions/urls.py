from django.urls import path

from registry.api.actions import actions, incidents

urlpatterns = [
    path("actions/", actions.ActionList.as_view(), name="actions"),
    path("actions/<int:id>/", actions.ActionDetail.as_view(), name="action"),
    *(
        path(f"actions/<int:id>/{name}/", view.as_view(), name=f"action-{name}")
        for name, view in actions.STEPS.items()
    ),
    path("incidents/", incidents.IncidentList.as_view(), name="incidents"),
    path("incidents/<int:id>/", incidents.IncidentDetail.as_view(), name="incident"),
    path(
        "incidents/<int:id>/withdraw/",
        incidents.IncidentWithdraw.as_view(),
        name="incident-withdraw",
    ),
]
