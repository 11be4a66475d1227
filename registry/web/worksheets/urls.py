from django.urls import URLPattern, URLResolver, path

from registry.web.worksheets import wizard

pages: list[URLPattern | URLResolver] = [
    path("import/", wizard.start, name="worksheet-import"),
    path("import/<int:pk>/", wizard.review, name="worksheet-review"),
    path(
        "import/mappings/<int:pk>/delete/", wizard.delete_mapping, name="worksheet-mapping-delete"
    ),
]
hazard: list[URLPattern | URLResolver] = []
