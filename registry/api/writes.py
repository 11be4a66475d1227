"""The usual writes: read the body with a serializer, call a service, and show the row."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api.base import Input, RegisterView, SerializerClass
from registry.api.fields import reason_field
from registry.models import Site
from registry.services.base.permissions import Right, choose_site

Service = Callable[..., Any]
Handler = Callable[..., Response]


class StepReason(Input):
    reason = serializers.CharField()


class StepNote(Input):
    reason = reason_field()


def create_handler(
    service: Service,
    shape: SerializerClass,
    shown: SerializerClass,
    description: str,
    site_right: Right | None = None,
) -> Handler:
    """A list's `post`. With `site_right`, `site` may be left out where it is clear which."""

    @extend_schema(request=shape, responses={201: shown})
    def post(view: RegisterView, request: Request) -> Response:
        data = view.read(shape, request.data)
        if site_right:
            data["site"] = choose_site(view.actor, site_right, data.get("site"))
        return view.show_stored(service(view.actor, **data), 201)

    post.__doc__ = description
    return post


def change_handler(service: Service, shape: SerializerClass | None, summary: str = "") -> Handler:
    """A row's `patch` or `post`. In a PATCH no field is required."""

    @extend_schema(summary=summary, request=shape)
    def change(view: RegisterView, request: Request, **path: Any) -> Response:
        row = view.get_object()
        site = row if isinstance(row, Site) else row.site
        data = view.read_in_site_zone(
            site, shape or Input, request.data, partial=request.method == "PATCH"
        )
        service(view.actor, row, **data)
        return view.show(view.get_object())

    return change


def step_view(
    parent: type[RegisterView], service: Service, shape: SerializerClass | None, description: str
) -> type[RegisterView]:
    """A view of `parent`'s rows that takes one step by POST."""
    return type("Step", (parent,), {"__doc__": description, "post": change_handler(service, shape)})
