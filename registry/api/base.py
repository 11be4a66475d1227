"""What the views have in common."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import idempotency
from registry.api.errors import PreconditionRequired
from registry.listing.base import Listing
from registry.models import Site
from registry.services.base import permissions
from registry.services.base.errors import Invalid, Stale
from registry.services.base.permissions import Actor
from solver.errors import suggestion

HISTORY_KEYS = ("revision", "as_of")
MISSPELLING_SIMILARITY = 0.75
MAX_ENTRIES = 10_000

SerializerClass = type[serializers.Serializer[Any]]


class Input(serializers.Serializer[Any]):
    # Refuses unknown keys: a misspelt `dry_run` must not store anything.
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [k for k in data if k not in self.fields]):
            message = _("Unknown key. Known keys: {keys}.").format(keys=", ".join(self.fields))
            raise serializers.ValidationError(
                {key[:100]: [message + suggestion(key, self.fields)] for key in unknown[:20]}
            )
        if isinstance(data, Mapping):
            self._check_lengths(data)
        return super().to_internal_value(data)

    def _check_lengths(self, data: Mapping[str, Any]) -> None:
        """DRF checks every entry first, and keeps an error for each."""
        for key, value in data.items():
            field = self.fields[key]
            if hasattr(field, "child") and isinstance(value, list | dict):
                limit = getattr(field, "max_length", None) or MAX_ENTRIES
                if len(value) > limit:
                    message = _("Give at most {limit} entries.").format(limit=f"{limit:,}")
                    raise serializers.ValidationError({key: [message]})


class Query(serializers.Serializer[Any]):
    """The query of a read."""

    # Unknown keys pass, as paging needs. A misspelt or history key would give a wrong answer.
    def to_internal_value(self, data: Any) -> Any:
        for key in data:
            if key in self.fields:
                continue
            nearest = suggestion(key, self.fields, MISSPELLING_SIMILARITY)
            if nearest or key in HISTORY_KEYS:
                message = _("This route does not take that key.") + nearest
                raise serializers.ValidationError({key[:100]: [message]})
        return super().to_internal_value(data)


class RegisterView(GenericAPIView[Any]):
    # Rows of other sites are not in `get_queryset`, so they are 404 rather than 403.
    # The docstrings of views and serializers go into the schema.

    # Gives the rows, the serializer and the filters, for a list that also has a page.
    listing_class: type[Listing] | None = None

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if listing := self.listing_class:
            self.queryset, self.filterset_class = listing.queryset, listing.filterset_class
            self.serializer_class = self.serializer_class or listing.serializer_class

    @property
    def actor(self) -> Actor:
        return self.request.user

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        name = str(request.method).lower()
        keyed = request.method in idempotency.WRITES and idempotency.HEADER in request.headers
        if keyed and not request.content_type.startswith("multipart/"):
            request.body  # noqa: B018  # keeps it, since the CSRF check may use up the stream
        super().initial(request, *args, **kwargs)
        if keyed and hasattr(self, name):
            setattr(self, name, idempotency.idempotent(getattr(self, name)))

    def get_queryset(self) -> QuerySet[Any]:
        if self.listing_class:
            rows: QuerySet[Any] = self.listing_class(self.request).get_queryset()
            return rows
        return permissions.visible(self.actor, super().get_queryset())

    def get_object(self) -> Any:
        return get_object_or_404(self.get_queryset(), **self.kwargs)

    def get_site(self) -> Site:
        """The site whose code is in the address."""
        code = self.kwargs["site"]
        return get_object_or_404(
            permissions.sites_for(self.actor), code=code if code.isprintable() else ""
        )

    def read(self, shape: SerializerClass, data: Any, *, partial: bool = False) -> dict[str, Any]:
        serializer = shape(data=data, context=self.get_serializer_context(), partial=partial)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def read_in_site_zone(
        self, site: Site, shape: SerializerClass, data: Any, *, partial: bool = False
    ) -> dict[str, Any]:
        """A time without an offset is in the site's time zone."""
        with timezone.override(site.time_zone):
            values = self.read(shape, data, partial=partial)
        return {k: v.astimezone(UTC) if isinstance(v, datetime) else v for k, v in values.items()}

    def read_query(self, shape: SerializerClass) -> dict[str, Any]:
        """From the query, and from the plain fields of an upload."""
        data = self.request.query_params.dict()
        if self.request.content_type.startswith("multipart/"):
            data |= self.request.POST.dict()
        return self.read(shape, data)

    def show(self, row: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
        return Response(self.get_serializer(row).data, status, headers=headers)

    def show_stored(
        self, row: Any, status: int = 200, headers: dict[str, str] | None = None
    ) -> Response:
        """Read again, since a service's row lacks what the queryset adds."""
        return self.show(self.get_queryset().get(pk=row.pk), status, headers)

    def show_version(self, row: Any) -> Response:
        return self.show(row, headers={"ETag": version_etag(row)})


class ListView(ListModelMixin, RegisterView):
    def get(self, request: Request, **path: Any) -> Response:
        return self.list(request)

    def paginate_queryset(self, queryset: Any) -> Any:
        if not self.listing_class:
            return super().paginate_queryset(queryset)
        listing = self.listing_class(self.request)
        return listing.load(super().paginate_queryset(listing.arrange(queryset)))


class DetailView(RegisterView):
    def get(self, request: Request, **path: Any) -> Response:
        return self.show(self.get_object())


@contextmanager
def problems_under(key: str) -> Iterator[None]:
    """For a service that checks one key of the body, and gives paths from there."""
    try:
        yield
    except Invalid as error:
        raise Invalid(
            [
                p
                if p.file or p.path == "reason"
                else replace(p, path=f"{key}.{p.path}".rstrip("."))
                for p in error.problems
            ]
        ) from None


def version_etag(row: Any) -> str:
    return f'"{row.pk}-{row.version}"'


def require_match(request: Request, etag: str, version: int) -> None:
    """The service checks the version again, inside its transaction."""
    header = request.headers.get("If-Match", "").strip()
    if not header:
        raise PreconditionRequired
    # A proxy that compresses makes tags weak, and some clients drop the quotes.
    sent_tags = {tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")}
    if header != "*" and etag.strip('"') not in sent_tags:
        raise Stale(version)
