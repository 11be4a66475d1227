"""The filters above a list's page, where they differ from the API's."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from operator import methodcaller
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters

from registry.models import Area, User
from registry.widgets import LongSelect

# A page's filters by name, in the order shown. A label stands for the API's filter of that name,
# and None for the same in a hidden field.
PageFilters = Mapping[str, Any]
ALL = _("All")


class SearchBox(filters.CharFilter):
    def __init__(self, placeholder: Any = None, **options: Any) -> None:
        widget = forms.SearchInput({"placeholder": placeholder} if placeholder else None)
        super().__init__(label=_("Search"), max_length=500, widget=widget, **options)


class Select(filters.ChoiceFilter):
    """`choices` are pairs, or a function of the listing that gives them."""

    def __init__(self, label: Any, choices: Any, empty_label: Any = ALL, **options: Any) -> None:
        super().__init__(
            label=label, choices=choices, empty_label=empty_label, widget=LongSelect, **options
        )

    @property
    def field(self) -> Any:
        if callable(choices := self.extra["choices"]):
            self.extra["choices"] = choices(self.parent.listing)
        return super().field


class Subsets(Select):
    """Each choice has a label and a function of the rows. That of "" applies when none is made."""

    def __init__(self, label: Any, subsets: Mapping[str, tuple[Any, Callable[[Any], Any]]]) -> None:
        choices = [(key, name) for key, (name, _rows) in subsets.items() if key]
        super().__init__(label, choices, subsets[""][0], field_name="pk")
        self.subsets = subsets

    def filter(self, rows: Any, value: str) -> Any:
        return self.subsets[value][1](rows)


def subsets_by_field(field: str, choices: Any) -> dict[str, tuple[Any, Callable[[Any], Any]]]:
    """A subset for each value of a field."""
    return {value: (label, methodcaller("filter", **{field: value})) for value, label in choices}


def user_choices(users: QuerySet[User]) -> list[tuple[int, str]]:
    named = users.only("username", "first_name", "last_name").order_by("username")
    return [(user.pk, user.display_name) for user in named]


def _site_choices(listing: Any) -> list[tuple[int, str]]:
    return [(site.pk, site.name) for site in listing.sites]


def _area_choices(listing: Any) -> list[tuple[int, str]]:
    condition = Q(retired=False)
    # A link may filter a list by a retired area.
    if (named := listing.request.GET.get("area", "")).isdecimal() and len(named) < 10:
        condition |= Q(pk=int(named))
    sites = {site.pk: f"{site.name}: " if listing.many_sites else "" for site in listing.sites}
    areas = Area.objects.filter(condition, site__in=list(sites)).values_list("pk", "site", "name")
    return [(pk, sites[site] + name) for pk, site, name in areas]


SITE = Select(_("Site"), _site_choices, field_name="site")
SEARCH_AND_PLACE: PageFilters = {
    "search": SearchBox(),
    "site": SITE,
    "area": Select(_("Area"), _area_choices),
}


def page_filterset(filterset: type[filters.FilterSet], page_filters: PageFilters) -> Any:
    """A subclass of the API's filter set with only the page's filters."""
    subclass: Any = type(f"Page{filterset.__name__}", (filterset,), {})
    subclass.base_filters = {
        name: _page_filter(name, declared, filterset.base_filters.get(name))
        for name, declared in page_filters.items()
    }
    return subclass


def _page_filter(name: str, declared: Any, shared: Any) -> Any:
    if isinstance(declared, filters.Filter):
        own = deepcopy(declared)
        # One that names no field and no method finds the same rows as the API's.
        if shared and not own.field_name and not own.method:
            own.field_name, own.method = shared.field_name, shared.method
        own.field_name = own.field_name or name
        return own
    own = deepcopy(shared)
    own.label = declared or name
    if declared is None:
        own.extra["widget"] = forms.HiddenInput
    elif isinstance(own, filters.ChoiceFilter):
        own.extra |= {"widget": LongSelect, "empty_label": ALL}
    return own
