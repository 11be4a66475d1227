"""The page where a site sets its scales."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models.decisions import SiteScales
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Right, can
from registry.services.decisions.scales import scales_row, set_scales
from registry.web.common.access import chosen_site, user_of
from registry.web.common.fields import NumberField
from registry.web.common.form_views import form_page, posted, submit
from registry.web.decisions.measure_forms import SCALE_LABELS
from solver import Problem

_METHODS = {"alarp": _("ALARP"), "fine": _("Fine"), "pickers": _("Pickers")}
_TITLES = SCALE_LABELS | {
    "casualties": _("Price of harm to one person"),
    "classes": _("Classes"),
    "justification": _("Justification"),
    "cost_factors": _("Cost factors"),
}
_COLUMNS = {
    "label": _("Name"),
    "value": _("Value"),
    "factor": _("Factor"),
    "limit": _("From"),
    "exclusive": _("Only above it"),
}
_FACTOR = "alarp.disproportion_factor"


@dataclass(frozen=True)
class ScaleTable:
    """One scale. Its rows are the stored `entries` and a blank one to add by."""

    method: str
    key: str
    entries: list[dict[str, Any]]

    @property
    def title(self) -> str:
        return f"{_METHODS[self.method]}: {_TITLES[self.key]}"

    @property
    def columns(self) -> list[str]:
        return [column for column in _COLUMNS if column in self.entries[0]]

    def rows(self) -> list[tuple[dict[str, Any], dict[str, str]]]:
        """Each entry, with the name of its field for each column."""
        return [
            (entry, {column: f"{self.method}-{self.key}-{n}-{column}" for column in self.columns})
            for n, entry in enumerate([*self.entries, {}])
        ]


class ScalesForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    currency = forms.CharField(label=_("Currency"), required=False, max_length=10)

    def __init__(self, data: QueryDict | None, row: SiteScales) -> None:
        stored = row.definition
        initial = {"version": row.version, "currency": stored["currency"]}
        super().__init__(data, initial=initial | {_FACTOR: stored["alarp"]["disproportion_factor"]})
        self.fields[_FACTOR] = NumberField(_("Disproportion factor"))
        self._tables = [
            ScaleTable(method, key, stored[method][key])
            for method in _METHODS
            for key in _TITLES
            if key in stored[method]
        ]
        for table in self._tables:
            for number, (entry, names) in enumerate(table.rows(), 1):
                for column, name in names.items():
                    self.fields[name] = field = _cell(column, entry.get(column))
                    field.widget.attrs["aria-label"] = f"{table.title}, {field.label} {number}"

    def factor(self) -> forms.BoundField:
        return self[_FACTOR]

    def tables(self) -> list[tuple[str, list[Any], list[list[forms.BoundField]]]]:
        return [
            (
                table.title,
                [_COLUMNS[column] for column in table.columns],
                [[self[name] for name in names.values()] for _entry, names in table.rows()],
            )
            for table in self._tables
        ]

    def _entries(self, table: ScaleTable) -> list[dict[str, Any]]:
        entries = []
        for old, names in table.rows():
            entry = {column: self.cleaned_data.get(name) for column, name in names.items()}
            empty = [c for c, value in entry.items() if value in ("", None)]
            if len(empty) == len(entry.keys() - {"exclusive"}):
                continue
            for column in empty:
                if names[column] not in self.errors:
                    self.add_error(names[column], _("Fill the row, or empty all of it."))
            if "label" in old and entry["label"] == gettext(old["label"]):
                entry["label"] = old["label"]
            if "value" in entry:
                slug = slugify(entry["label"] or "", allow_unicode=True).replace("-", "_")
                entry["code"] = old.get("code") or slug or entry["label"]
            entries.append(entry)
        return sorted(entries, key=lambda entry: -(entry.get("limit") or 0))

    def clean(self) -> None:
        self.definition: dict[str, Any] = {method: {} for method in _METHODS}
        self.definition["currency"] = self.cleaned_data.get("currency", "")
        self.definition["alarp"]["disproportion_factor"] = self.cleaned_data.get(_FACTOR)
        for table in self._tables:
            self.definition[table.method][table.key] = self._entries(table)

    def with_scale_title(self, problem: Problem) -> Problem:
        """With the scale's title in place of its path."""
        for table in self._tables:
            if problem.path.startswith(f"{table.method}.{table.key}"):
                return Problem(table.title, problem.message)
        return problem


def _cell(column: str, value: Any) -> forms.Field:
    label = _COLUMNS[column]
    if column == "exclusive":
        return forms.BooleanField(label=label, required=False, initial=value)
    if column == "label":
        shown = value and gettext(value)
        return forms.CharField(label=label, required=False, max_length=100, initial=shown)
    return NumberField(label, initial=value)


@form_page
def scales(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    site, context = chosen_site(request, Right.VIEW)
    form = ScalesForm(posted(request), scales_row(site))

    def save(version: int, **_cells: Any) -> None:
        try:
            set_scales(user, site, form.definition, expected_version=version)
        except Invalid as error:
            raise Invalid([form.with_scale_title(problem) for problem in error.problems]) from None

    context |= {"form": form, "may_configure": can(user, Right.CONFIGURE, site)}
    return submit(request, form, save, request.get_full_path()) or render(
        request, "registry/decisions/scales.html", context
    )
