from django.urls import include, path

from bowtie.health import healthz, metrics, readyz, web_readyz

handler500 = "registry.outages.server_error"

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("readyz", readyz, name="readyz"),
    path("readyz/web", web_readyz, name="readyz-web"),
    path("metrics", metrics, name="metrics"),
    path("api/v1/", include("registry.api.urls")),
    path("", include("registry.web.urls")),
]
