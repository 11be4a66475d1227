"""The wizard's two forms: the files, and how to read them."""

from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.exchange.worksheets import fields
from registry.exchange.worksheets.commands import parse_options
from registry.exchange.worksheets.options import IGNORE, Options
from registry.exchange.worksheets.texts import key_of
from registry.matrix import Category
from registry.models import HazardStatus, Site
from registry.models.worksheets import SavedMapping, SheetImport
from registry.services.base.validation import as_invalid
from registry.web.common.fields import (
    AreaField,
    FilesField,
    SiteField,
    reason_field,
    set_area_choices,
    set_choices,
    set_site_choices,
)

# Keeps a form within the number of fields that a request may have.
MAX_COLUMNS = 300
_AUTOMATIC = ("", _("As the file shows"))
_UNITS = [
    ("", _("Unit not given")),
    *(("hour", _("Hours")), ("day", _("Days")), ("week", _("Weeks")), ("month", _("Months"))),
    *(("year", _("Years")), ("million_hours", _("Million hours"))),
]
_RATE_UNITS = [
    ("", _("Unit not given")),
    *(("hour", _("Per hour")), ("day", _("Per day")), ("week", _("Per week"))),
    *(("month", _("Per month")), ("year", _("Per year"))),
    *(("million_hours", _("Per million hours")), ("billion_hours", _("Per billion hours (FIT)"))),
]
_UNITS_OF = dict.fromkeys(("return_period", *fields.FAILURE_DATA), _UNITS)
_UNITS_OF |= dict.fromkeys(("frequency", "target", "failure_rate"), _RATE_UNITS)
_PLAIN_OPTIONS = (
    *("decimal", "dates", "conflicts", "unreadable", "encoding", "header_row", "prefix"),
    "category",
)
_SETTINGS = ("study", "area", "hazard_status", "replace", "update_shared")


class FilesForm(forms.Form):
    sources = FilesField(
        label=_("Files"),
        help_text=_("XLSX or CSV, up to 20 MB each. Files chosen together are one study."),
    )
    site = SiteField()
    area = AreaField(_("Area"), empty_label=_("As the sheet says"))
    mapping = forms.ModelChoiceField(
        SavedMapping.objects.none(),
        label=_("Saved mapping"),
        empty_label=_("None: recognise the columns"),
        required=False,
    )

    def __init__(self, sites: list[Site], **posted: Any) -> None:
        super().__init__(**posted)
        set_site_choices(self, sites)
        set_area_choices(self, sites)
        self.fields["sources"].widget.attrs["accept"] = ".xlsx,.xlsm,.csv,.tsv,.txt"
        set_choices(self, mapping=SavedMapping.objects.filter(site__in=sites))


@dataclass
class TableGroup:
    """Tables with the same headings, which are mapped together."""

    tables: list[dict[str, Any]]
    columns: list[dict[str, Any]] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return sum(table["rows"] for table in self.tables)

    def keys(self, column: dict[str, Any]) -> list[str]:
        """A heading finds its column again when columns are moved, so it is preferred."""
        headings = [key_of(other["heading"]) for other in self.tables[0]["columns"]]
        name = column["heading"]
        if (
            key_of(name)
            and headings.count(key_of(name)) == 1
            and "!" not in name
            and len(name) < 200
        ):
            return [name]
        return [f"{table['sheet']}!{column['letter']}" for table in self.tables]


def _levels(levels: list[Any] | list[Category]) -> list[tuple[str, Any]]:
    return [("", _("No level: keep as text")), *((one.code, gettext(one.label)) for one in levels)]


class SettingsForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    study = forms.CharField(label=_("Name of the study"), max_length=200)
    area = AreaField(_("Area of new hazards"), empty_label=_("As the sheet says"))
    hazard_status = forms.ChoiceField(
        label=_("Status of new hazards"),
        choices=[(status.value, status.label) for status in HazardStatus if status != "retired"],
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        choices=[
            _AUTOMATIC,
            ("point", _("Point: 1,000 is a thousand")),
            ("comma", _("Comma: 1,000 is one")),
        ],
        required=False,
    )
    dates = forms.ChoiceField(
        label=_("Dates"),
        choices=[
            _AUTOMATIC,
            ("day-first", _("Day first: 03/04 is 3 April")),
            ("month-first", _("Month first: 03/04 is 4 March")),
        ],
        required=False,
    )
    conflicts = forms.ChoiceField(
        label=_("Conflicts: one item with two numbers"),
        choices=[("refuse", _("Stop")), ("highest", _("Take the highest"))],
    )
    unreadable = forms.ChoiceField(
        label=_("Unreadable numbers"),
        choices=[("refuse", _("Stop")), ("skip", _("Leave them out, and list them"))],
    )
    encoding = forms.CharField(label=_("Encoding of a CSV file"), required=False, max_length=40)
    header_row = forms.IntegerField(
        label=_("Row of the headings"), required=False, min_value=1, max_value=10_000
    )
    prefix = forms.RegexField(  # type: ignore[assignment]  # a declared field is no attribute
        r"^\w[\w\-]{0,19}$",
        label=_("Prefix of the codes"),
        required=False,
        strip=True,
        error_messages={"invalid": _("Use up to 20 letters, digits or hyphens.")},
    )
    category = forms.ChoiceField(label=_("A severity with no category is for"), required=False)
    sheets = forms.MultipleChoiceField(
        label=_("Read only these sheets"), required=False, widget=forms.CheckboxSelectMultiple
    )
    replace = forms.BooleanField(
        label=_("Replace: revise hazards of other studies, and those edited since their import"),
        required=False,
    )
    update_shared = forms.BooleanField(
        label=_("Change the shared items, and with them every hazard that uses them"),
        required=False,
    )
    reason = reason_field(label=_("Reason (optional)"))
    mapping_name = forms.CharField(
        label=_("Save as a mapping named"), required=False, max_length=100
    )

    def __init__(self, row: SheetImport, **posted: Any) -> None:
        self._row, self.saved = row, Options.model_validate(row.options)
        initial = {name: getattr(row, name) for name in (*_SETTINGS, "version", "reason")}
        initial |= {name: getattr(self.saved, name) for name in (*_PLAIN_OPTIONS, "sheets")}
        super().__init__(initial=initial, **posted)
        summary, matrix = row.summary, row.site.current_matrix().matrix
        set_choices(self, area=row.site.areas.filter(retired=False))
        names = dict.fromkeys([*summary.get("sheets", ()), *self.saved.sheets])
        self._set_choices("sheets", [(name, name) for name in names])
        categories = _levels(matrix.categories)[1:]
        self._set_choices(
            "category",
            [("", gettext("Default: {name}").format(name=categories[0][1])), *categories],
        )
        self.layouts = self._add_columns(summary.get("tables", []))
        self.levels = {
            name: [
                self._add(f"{name}-{index}", text, level, _levels(levels))
                for index, (text, level) in enumerate(summary.get(name, ()))
            ]
            for name, levels in (
                ("severities", matrix.severities),
                ("likelihoods", matrix.likelihoods),
            )
        }
        self.offers = []
        for index, offer in enumerate(summary.get("offers", ())):
            name = f"share-{index}"
            self.fields[name] = forms.BooleanField(
                label=offer["name"], required=False, initial=offer["shared"]
            )
            self.offers.append((self[name], offer["hazards"]))

    def _set_choices(self, name: str, choices: list[tuple[str, Any]]) -> None:
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    def _add(
        self, name: str, label: str, value: str | None, choices: list[Any]
    ) -> forms.BoundField:
        self.fields[name] = forms.ChoiceField(
            label=label, choices=choices, required=False, initial=value or ""
        )
        return self[name]

    def _add_columns(self, tables: list[dict[str, Any]]) -> list[TableGroup]:
        layouts: dict[object, TableGroup] = {}
        for table in tables:
            key = tuple((c["letter"], c["heading"], c["field"]) for c in table["columns"])
            layouts.setdefault(key, TableGroup([])).tables.append(table)
        choices = [
            ("", _("Not used")),
            *((n, gettext(label)) for n, label in fields.FIELDS.items()),
        ]
        columns = [(one, column) for one in layouts.values() for column in one.tables[0]["columns"]]
        for index, (layout, column) in enumerate(columns[:MAX_COLUMNS]):
            label = column["heading"] or column["letter"]
            shown = {"select": self._add(f"columns-{index}", label, column["field"], choices)}
            if units := _UNITS_OF.get(column["field"]):
                label = gettext("Unit of {heading}").format(heading=label)
                shown["units"] = self._add(f"units-{index}", label, column["unit"], units)
            layout.columns.append(column | shown)
        return [layout for layout in layouts.values() if layout.columns]

    def _changed(self, bound: forms.BoundField | None) -> bool:
        return bound is not None and bound.name in self.changed_data

    def options(self) -> Options:
        """The stored options, with what the person changed. What was recognised stays automatic."""
        values, data = self.cleaned_data, self.saved.model_dump()
        data |= {name: values[name] or None for name in _PLAIN_OPTIONS} | {
            "sheets": values["sheets"]
        }
        for layout in self.layouts:
            for column in layout.columns:
                for key in layout.keys(column):
                    if self._changed(column["select"]):
                        data["columns"][key] = values[column["select"].name] or IGNORE
                    if self._changed(column.get("units")):
                        data["units"][key] = values[column["units"].name]
        for name, selects in self.levels.items():
            for select in filter(self._changed, selects):
                data[name][str(select.label)[:1000]] = values[select.name] or IGNORE
        data["units"] = {key: unit for key, unit in data["units"].items() if unit}
        offered = {key_of(str(box.label)) for box, _count in self.offers}
        data["share"] = [name for name in data["share"] if key_of(name) not in offered]
        data["share"] += [str(box.label)[:1000] for box, _count in self.offers if values[box.name]]
        with as_invalid():
            return parse_options(data)

    def settings(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in (*_SETTINGS, "reason")}

    def changes_preview(self) -> bool:
        return bool(set(self.changed_data) - {"reason", "mapping_name", "version"})
