from django.urls import URLPattern, path

from registry.api.exports import files

urlpatterns: list[URLPattern] = [
    path("exports/register.xlsx", files.RegisterWorkbook.as_view(), name="register-workbook"),
    path("exports/template/", files.WorksheetTemplate.as_view(), name="worksheet-template"),
]
