"""The routes that describe the API. The schema and its docs hold no data and need no token."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.renderers import OpenApiJsonRenderer2
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

_LISTS = ("hazards", "barriers", "shared-items", "equipment", "areas", "sites", "matrices", "jobs")
# Swagger UI styles its elements inline.
_DOCS_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:"


@extend_schema(exclude=True)
class Index(APIView):
    def get(self, request: Request) -> Response:
        names = (*_LISTS, "audit", "schema", "docs")
        return Response({name: reverse(f"api:{name}", request=request) for name in names})


class Schema(SpectacularAPIView):
    renderer_classes = [OpenApiJsonRenderer2]


class Docs(SpectacularSwaggerSplitView):
    url_name = "api:schema"

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        response = super().get(request, *args, **kwargs)
        response["Content-Security-Policy"] = _DOCS_POLICY
        return response


@extend_schema(exclude=True)
class NoSuchRoute(APIView):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        hint = "" if request.path.endswith("/") else " " + _("Routes end with a slash.")
        raise NotFound(_("There is no such route.") + hint)
