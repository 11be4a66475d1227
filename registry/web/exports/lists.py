"""Downloads of the rows that a list page shows, on all its pages."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib import messages
from django.core.paginator import Page
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import resolve, reverse
from django.utils.deprecation import MiddlewareMixin

from registry.listing.downloads import FORMAT, all_rows, list_file, wanted_format
from registry.listing.links import changed_url
from registry.services.base.errors import Invalid

Paged = TypeVar("Paged", bound="Page[Any]")


class Download(Exception):
    """Ends a view where its list is known, however deep in its helpers that is."""

    def __init__(self, response: HttpResponse) -> None:
        self.response = response


class Downloads(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponseBase | None:
        return error.response if isinstance(error, Download) else None


def offered(
    request: HttpRequest,
    page: Paged,
    route: str,
    prepare: Callable[[list[Any]], Any] = list,
    **context: Any,
) -> Paged:
    """Gives the pager its download links, and answers them with the columns of an API list."""
    vars(page)["downloadable"] = True
    try:
        if (ending := wanted_format(request.GET)) is None:
            return page
        rows = prepare(all_rows(page.paginator.object_list))
    except Invalid as error:
        messages.error(request, error.problems[0].message)
        raise Download(redirect(changed_url(request, **{FORMAT: None}))) from None
    shape = vars(resolve(reverse(route)).func)["cls"].serializer_class
    serializer = shape(rows, many=True, context={"request": request, **context})
    raise Download(list_file(route.removeprefix("api:"), ending, serializer))
