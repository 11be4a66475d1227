"""The routes that describe the API. The schema and its docs hold no data and need no token."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.urls import URLResolver, get_resolver
from django.utils.translation import gettext as _
from drf_spectacular.renderers import OpenApiJsonRenderer2
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

# Swagger UI styles its elements inline.
_DOCS_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:"


@extend_schema(exclude=True)
class Index(APIView):
    def get(self, request: Request) -> Response:
        """Every route that can be read without naming a row."""
        routes = get_resolver().namespace_dict["api"][1].url_patterns
        links = {
            name: reverse(f"api:{name}", request=request) for name in _list_route_names(routes)
        }
        return Response(links)


def _list_route_names(routes: Iterable[Any]) -> Iterator[str]:
    for route in routes:
        if isinstance(route, URLResolver):
            yield from _list_route_names(route.url_patterns)
        elif route.name not in (None, "index") and "<" not in str(route.pattern):
            yield from [route.name] * hasattr(route.callback.cls, "get")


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
