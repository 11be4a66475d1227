from django.urls import path

from registry.web.worksheets import wizard

pages = [
    path("import/", wizard.start, name="worksheet-import"),
    path("import/<int:pk>/", wizard.review, name="worksheet-review"),
    path(
        "import/mappings/<int:pk>/delete/", wizard.delete_mapping, name="worksheet-mapping-delete"
    ),
]
