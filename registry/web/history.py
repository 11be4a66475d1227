"""A hazard's audit entries, in words."""

from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.models import AuditEntry, HazardStatus, State
from registry.text import to_json
from registry.web.hazard_page import HazardPage, hazard_tab
from registry.web.styles import class_style

PAGE_SIZE = 30
MOST_CHANGES = 20

# An action that is not here is shown by its dotted name.
TITLES = {
    "hazard.created": gettext_lazy("Created"),
    "hazard.revised": gettext_lazy("Bow-tie revised"),
    "hazard.updated": gettext_lazy("Details changed"),
    "hazard.reclassed": gettext_lazy("Risk class changed"),
    "hazard.simulated": gettext_lazy("Uncertainty run started"),
    "hazard.solve_requested": gettext_lazy("Asked to be solved again"),
    "job.cancelled": gettext_lazy("Job cancelled"),
}
FIELDS = {
    "area": gettext_lazy("Area"),
    "owner": gettext_lazy("Owner"),
    "status": gettext_lazy("Status"),
    "trials": gettext_lazy("Trials"),
    "seed": gettext_lazy("Seed"),
    **dict(State.choices),
}


@dataclass(frozen=True)
class Change:
    """`before` is empty where there was nothing before, and `after` where nothing is left."""

    subject: str
    before: str
    after: str


@dataclass(frozen=True)
class Happening:
    entry: AuditEntry
    title: object
    revision: int | None
    changes: list[Change]
    left_out: int


@hazard_tab
def history(page: HazardPage) -> HttpResponse:
    entries = page.hazard.history.select_related("actor")
    paged = Paginator(entries, PAGE_SIZE).get_page(page.request.GET.get("page"))
    happenings = [_happening(page, entry) for entry in paged]
    return page.render("history", {"page": paged, "happenings": happenings})


def _happening(page: HazardPage, entry: AuditEntry) -> Happening:
    before, after = entry.before or {}, entry.after or {}
    if "changes" in after:
        changes = [_document_change(change) for change in after["changes"][:MOST_CHANGES]]
    else:
        changes = [
            Change(str(label), _field(page, key, before.get(key)), _field(page, key, after[key]))
            for key, label in FIELDS.items()
            if key in after and before.get(key) != after[key]
        ]
    return Happening(
        entry=entry,
        title=TITLES.get(entry.action, entry.action),
        revision=after.get("revision") if "hash" in after else None,
        changes=changes,
        left_out=after.get("change_count", len(changes)) - len(changes),
    )


def _document_change(change: dict[str, Any]) -> Change:
    sides = change["before"], change["after"]
    if not change["field"] and None in sides:
        verb = _("{code} added") if change["before"] is None else _("{code} removed")
        return Change(verb.format(code=change["code"]), *(s["name"] if s else "" for s in sides))
    subject = " · ".join(filter(None, (change["code"], change["field"])))
    return Change(subject, *map(_written, sides))


def _field(page: HazardPage, key: str, value: Any) -> str:
    if value and key in State.values:
        return class_style(value, page.matrix).label
    if value and key == "status":
        return str(HazardStatus(value).label)
    return _written(value)


def _written(value: Any) -> str:
    if isinstance(value, list) and all(isinstance(part, str) for part in value):
        return ", ".join(value)
    return "" if value is None else value if isinstance(value, str) else to_json(value)
