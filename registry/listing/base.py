"""A list, declared once for its page, its API route and its downloads."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from django import forms
from django.core.paginator import Page
from django.db.models import QuerySet
from django.http import HttpRequest
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.page_filters import PageFilters, page_filterset
from registry.listing.paging import PAGE_SIZE, get_page
from registry.models import Site
from registry.services.base.permissions import Actor, Right, site_list, visible


@dataclass(frozen=True)
class Column:
    """`value` is a dotted path from the row. `sort` is the `ordering` that its heading asks for."""

    label: Any
    value: str
    number: bool = False
    sort: str = ""


class Listing:
    """A subclass declares a list. An instance is that list as one request asks for it."""

    # The name of a download.
    name: ClassVar[str]
    # Rows with a `site`. An actor gets those of the sites where they have the `right`.
    queryset: ClassVar[QuerySet[Any]]
    right = Right.VIEW
    # A row of the API, and the columns of a download.
    serializer_class: ClassVar[type[serializers.Serializer[Any]]]
    filterset_class: ClassVar[Any] = None

    page_filters: ClassVar[PageFilters] = {}
    page_size = PAGE_SIZE
    # If the page needs fewer tables than the serializer. Planning takes longer with each one.
    joined_on_page: ClassVar[Sequence[str]] = ()
    # Large fields that a download has and the page does not show.
    deferred_on_page: ClassVar[Sequence[str]] = ()
    title: ClassVar[Any] = ""
    intro: ClassVar[Any] = ""
    empty_text: ClassVar[Any] = ""
    # For a page with no template of its own.
    columns: ClassVar[Sequence[Column]] = ()

    _page_filterset: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        shared = cls.filterset_class or filters.FilterSet
        cls._page_filterset = page_filterset(shared, cls.page_filters)

    def __init__(self, request: HttpRequest, rows: Any = None) -> None:
        """`rows` are shown as they are, in place of its own: the actor must be allowed them."""
        self.request = request
        self.actor: Actor = request.user
        self._rows = rows

    def get_queryset(self) -> Any:
        return visible(self.actor, self.queryset.all(), self.right)

    def arrange(self, rows: Any) -> Any:
        """The filtered rows in their order, where that is more than the query's own."""
        return rows

    def load(self, rows: Any) -> list[Any]:
        """What the serializer takes, for the rows of a page or a download."""
        return list(rows)

    def get_serializer_context(self) -> dict[str, Any]:
        return {"request": self.request}

    # The rest is for pages.

    def get_page_rows(self) -> Any:
        return self.arrange(self.filtered())

    @cached_property
    def rows(self) -> Any:
        return self.get_page_rows() if self._rows is None else self._rows

    @cached_property
    def page(self) -> Page[Any]:
        rows = self.rows.defer(*self.deferred_on_page) if self.deferred_on_page else self.rows
        if self.joined_on_page:
            rows = rows.select_related(None).select_related(*self.joined_on_page)
        return get_page(self.request, rows, self.page_size, self.get_count())

    def get_count(self) -> int | None:
        """The number of `rows`, where there is a quicker way than counting them."""
        return None

    @cached_property
    def sites(self) -> list[Site]:
        return site_list(self.actor, self.right)

    @property
    def many_sites(self) -> bool:
        return len(self.sites) > 1

    @property
    def chosen_site(self) -> Site | None:
        return next((site for site in self.sites if str(site.pk) == self.chosen("site")), None)

    @cached_property
    def filterset(self) -> Any:
        filterset = self._page_filterset(self.request.GET, self.queryset, request=self.request)
        filterset.listing = self
        if "site" in filterset.filters and not self.many_sites:
            del filterset.filters["site"]
        filterset.is_valid()
        return filterset

    @property
    def form(self) -> forms.Form:
        form: forms.Form = self.filterset.form
        return form

    def chosen(self, name: str) -> Any:
        return self.form.cleaned_data.get(name) or ""

    @property
    def is_filtered(self) -> bool:
        return bool(set(self.form.changed_data) - {"ordering"})

    @property
    def has_invalid_filter(self) -> bool:
        return self._rows is None and bool(self.form.errors)

    def filtered(self, *, without: Sequence[str] = ()) -> Any:
        """By the page's filters, but for those named. If any is not valid, nothing is listed."""
        rows = self.get_queryset()
        if self.form.errors:
            return rows.none()
        for name, value in self.form.cleaned_data.items():
            if name not in without:
                rows = self.filterset.filters[name].filter(rows, value)
        return rows
