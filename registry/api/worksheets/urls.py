from django.urls import path

from registry.api.worksheets import imports

urlpatterns = [
    path("worksheet-imports/", imports.ImportList.as_view(), name="worksheet-imports"),
    path("worksheet-imports/<int:pk>/", imports.ImportDetail.as_view(), name="worksheet-import"),
    path(
        "worksheet-imports/<int:pk>/store/", imports.ImportStore.as_view(), name="worksheet-store"
    ),
    path("worksheet-mappings/", imports.MappingList.as_view(), name="worksheet-mappings"),
    path("worksheet-mappings/<int:pk>/", imports.MappingDetail.as_view(), name="worksheet-mapping"),
    path("hazards/<api_code:code>/origin/", imports.HazardOrigin.as_view(), name="hazard-origin"),
]
