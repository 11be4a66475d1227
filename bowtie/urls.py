from django.urls import include, path

from bowtie.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include("registry.api.urls")),
    path("", include("registry.web.urls")),
]
