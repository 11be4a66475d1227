"""What an edited register workbook would do to the register as it now is. Writes nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from registry.exchange.sheets_out.edits import EditedWorkbook, RowEdit
from registry.exchange.worksheets.bowties import Bowtie
from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.report import Report
from registry.models import Hazard, HazardStatus, Revision
from registry.models.actions.actions import Priority
from registry.models.worksheets import SheetImport
from registry.services.actions.actions import import_actions, update_action
from registry.services.base.errors import Conflict, Invalid, SharedConflict
from registry.services.base.permissions import Actor, Right
from registry.services.core.catalogue import Catalogue
from registry.services.core.documents import matrix_problems
from registry.services.core.hazards import update_hazard
from registry.services.core.revisions import PendingRevision
from registry.services.core.shared_items import declare_shared_items
from registry.services.exports.workbook import action_row, hazard_details, record_value
from registry.services.reviews.policy import members_with
from registry.services.worksheets.plan import MAX_NAMED, Plan, PlannedHazard, latest_revisions
from registry.text import digest
from solver.errors import suggestion


def plan_workbook(sheet_import: SheetImport, book: EditedWorkbook, report: Report) -> Plan:
    return _Planner(sheet_import, book, report).plan


class _Planner:
    def __init__(self, sheet_import: SheetImport, book: EditedWorkbook, report: Report) -> None:
        self._import, self._book, self._report = sheet_import, book, report
        self._site, self.plan = sheet_import.site, Plan()
        self._reason = sheet_import.reason or sheet_import.study
        self._matrix = self._site.current_matrix().matrix
        people = members_with(Right.VIEW, self._site, superusers=True)
        codes = [*self._site.hazards.values_list("code", flat=True), *book.documents]
        self._known: dict[str, dict[str, Any]] = {
            "area": {area.name: area for area in self._site.areas.filter(retired=False)},
            "owner": {user.username: user for user in people},
            "status": {value: value for value in HazardStatus.values},
            "priority": {value: value for value in Priority.values},
            "hazard": {code: code for code in codes},
        }
        present = latest_revisions(book.documents, "hazard__area", "hazard__owner")
        for code in book.documents:
            self._plan_hazard(code, present.get(code))
        self._plan_shared_items()
        for edit in book.actions:
            (self._change_action if edit.before else self._add_action)(edit)

    def _conflict(self, place: Place, message: str, *options: str) -> None:
        if (problem := place.problem(message)) not in self.plan.conflicts:
            self.plan.conflicts.append(problem)
        self.plan.open_options.update(options)

    def _flag_overwrite(self, place: Place, name: str) -> None:
        if not self._import.replace:
            message = _(
                "This was also changed in the register after the workbook was made ({name}). "
                "Download it again, or set the option 'replace' to overwrite that change."
            )
            self._conflict(place, message.format(name=name), "replace")

    def _plan_hazard(self, code: str, present: Revision | None) -> None:
        book, place = self._book, self._book.places[code]
        document, details = book.documents[code], book.details[code]
        if present and present.hazard.site_id != self._site.pk:
            message = _("{code} is not at this site. The workbook was made at the site {site}.")
            self._conflict(place, message.format(code=code, site=book.record.site))
            return
        if present and present.data != book.original(code):
            data, clashes = book.merged(code, present.data)
            if code in book.record.documents:
                self._report.note(place, "changed_since", code=code, number=str(present.number))
                for edit in clashes:
                    self._flag_overwrite(edit.place, f"{code} {edit.code} {edit.key}".strip())
            elif data != present.data and not self._import.replace:
                message = _("{code} is a new row, but the register already has such a hazard.")
                self._conflict(place, message.format(code=code), "replace")
                return
            if (merged := book.checked(code, data, self._report)) is None:
                return
            document = merged
        data = document.to_data()
        one = PlannedHazard(
            Bowtie(document, {"": [place]}, []), document, digest(data), previous=present
        )
        if present:
            same = data == present.document.to_data()
            one.change = "unchanged" if same else "revised"
        self.plan.hazards.append(one)
        for problem in () if one.change == "unchanged" else matrix_problems(document, self._matrix):
            self._conflict(place, problem.message)
        now = hazard_details(present.hazard) if present else None
        values = self._changes(code, details, now)
        if not present:
            # A hazard from another register keeps those of its details that exist here.
            kept = {k: self._known[k].get(str(details.before.get(k))) for k in ("area", "status")}
            values = {key: value for key, value in kept.items() if value} | values
        if values:
            self.plan.updates.append(partial(self._update_hazard, code, values, place))

    def _plan_shared_items(self) -> None:
        changed = {one.document.code: one for one in self.plan.hazards if one.change != "unchanged"}
        drafts = [
            PendingRevision(
                one.previous.hazard if one.previous else Hazard(code=code), one.document, code
            )
            for code, one in changed.items()
        ]
        try:
            declare_shared_items(Catalogue(self._site), drafts, update=False)
        except SharedConflict as conflict:
            self.plan.followers = set(conflict.hazards) - changed.keys()
            if not self._import.update_shared:
                hint = _("Set the option 'update_shared' to change it, and with it: {hazards}.")
                hint = hint.format(hazards=", ".join(conflict.hazards[:MAX_NAMED]) or "-")
                for problem in conflict.problems:
                    place = self._book.places.get(problem.file, Place(""))
                    self._conflict(Place(place.file), f"{problem.message} {hint}", "update_shared")

    def _changes(self, name: str, edit: RowEdit, now: dict[str, Any] | None) -> dict[str, Any]:
        """The edited values that the register does not have yet, with names looked up."""
        values = {}
        for key, value in edit.values.items():
            place, held = edit.places[key], record_value(now[key]) if now else None
            if key in self._known and (value or key in ("status", "priority")):
                value = self._look_up(key, str(value or ""), place)
            elif key not in self._known and key != "due_date":
                value = value or ""
            wanted = record_value(edit.values[key])
            is_name = key in self._known
            if wanted == held or (is_name and str(wanted).casefold() == str(held).casefold()):
                continue
            if now and edit.before and held != edit.before.get(key):
                self._flag_overwrite(place, f"{name} {key}")
            values[key] = value
            texts = {"old": str(held or "–")[:80], "new": str(wanted or "–")[:80]}
            self._report.note(place, "set_to", name=name, column=key, **texts)
        return values

    def _look_up(self, key: str, text: str, place: Place) -> Any:
        known = self._known[key]
        alike = [value for name, value in known.items() if name.casefold() == text.casefold()]
        if text in known or len(alike) == 1:
            return known.get(text, alike[0])
        message = _("'{text}' is not a known {column} at this site.")
        self._conflict(place, message.format(text=text[:80], column=key) + suggestion(text, known))
        return None

    def _change_action(self, edit: RowEdit) -> None:
        place, number = next(iter(edit.places.values())), int(edit.before["id"])
        action = self._site.actions.filter(pk=number).first()
        # In another register the same id is another action.
        if action is None or str(action.created_at) != edit.before.get("created_at"):
            self._conflict(place, _("This action is not at this site."))
        elif values := self._changes(f"#{number}", edit, action_row(action)):
            put_off = (values.get("due_date", date.min) or date.max) > (action.due_date or date.max)
            if not action.is_to_do:
                message = _("What is done or cancelled cannot be changed. Reopen it first.")
                self._conflict(place, message)
            elif put_off and not self._import.reason.strip():
                self._conflict(edit.places["due_date"], _("Say why the due date is put off."))
            self.plan.updates.append(partial(self._update_action, action, values, place))

    def _add_action(self, edit: RowEdit) -> None:
        place, title = next(iter(edit.places.values())).at(0), edit.values.get("title")
        key = digest(["workbook", edit.values.get("hazard"), title])
        if not title:
            self._conflict(place, _("Fill in: {names}.").format(names="title"))
        elif self._site.actions.filter(source_key=key).exists():
            self._report.note(place, "action_known", name=title[:80])
        else:
            source = {"file": place.file[-255:], "sheet": place.sheet, "row": place.row, "key": key}
            values = self._changes(title[:40], edit, None)
            values |= {f"source_{name}": value for name, value in source.items()}
            self.plan.new_actions += 1
            self.plan.updates.append(partial(self._update_action, None, values, place))

    def _update_hazard(self, code: str, values: dict[str, Any], place: Place, actor: Actor) -> None:
        with _errors_at(place):
            update_hazard(actor, self._site.hazards.get(code=code), reason=self._reason, **values)

    def _update_action(
        self, action: Any, values: dict[str, Any], place: Place, actor: Actor
    ) -> None:
        if values.get("hazard"):
            values = values | {"hazard": self._site.hazards.get(code=values["hazard"])}
        with _errors_at(place.at(0)):
            if action:
                update_action(actor, action, reason=self._reason, **values)
            else:
                import_actions(actor, self._site, [values])


@contextmanager
def _errors_at(place: Place) -> Iterator[None]:
    try:
        yield
    except (Invalid, Conflict) as error:
        raise Invalid([place.problem(str(problem)) for problem in error.problems]) from None
