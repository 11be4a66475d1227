"""The problems, notes and unused cells found while reading worksheets."""

from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from registry.exchange.worksheets.cells import Place
from solver import Problem
from solver.errors import MAX_PROBLEMS

# A remark is stored by its key, and worded when shown.
MESSAGES = {
    "no_table": gettext_noop("No row of known headings was found."),
    "empty_sheet": gettext_noop("The sheet is empty."),
    "hidden_sheet": gettext_noop("The sheet is hidden."),
    "not_chosen": gettext_noop("The sheet was not chosen."),
    "above_headings": gettext_noop("It is above the headings."),
    "repeated_headings": gettext_noop("It repeats the headings."),
    "not_a_record": gettext_noop("It is a title or a note, not a record."),
    "no_event": gettext_noop("It names no deviation, failure mode, question or risk."),
    "no_cause": gettext_noop("It names no cause."),
    "no_barrier": gettext_noop("There is no barrier for this factor to degrade."),
    "no_equipment": gettext_noop("It names no equipment."),
    "unknown_heading": gettext_noop("The heading is not known."),
    "no_heading": gettext_noop("It has no heading."),
    "ignored": gettext_noop("The mapping leaves it out."),
    "second_column": gettext_noop("Column {letter} already gives this."),
    "result_column": gettext_noop("It is a result, or a rating after the actions."),
    "no_partner": gettext_noop("No column says what these values belong to."),
    "other_kind": gettext_noop("It has no meaning in this kind of table."),
    "no_such_column": gettext_noop("The mapping names the column '{name}', which is not here."),
    "code_page": gettext_noop("The file is not Unicode, and was read as {encoding}."),
    "paired": gettext_noop("These numbers are taken as those of the column '{name}'."),
    "one_demand": gettext_noop("These are probabilities, and are taken as for one year."),
    "per_year": gettext_noop("No unit is given, so the frequencies are taken as per year."),
    "scores": gettext_noop("These are scores or words, so they are not taken as frequencies."),
    "not_a_number": gettext_noop("'{text}' is not a number, and was left out."),
    "not_a_date": gettext_noop("'{text}' is not a date, and was kept as text."),
    "not_a_level": gettext_noop(
        "'{text}' is not a level of the risk matrix. It is kept as text, and classes nothing."
    ),
    "category": gettext_noop("No category is named, so the severity is taken as for {category}."),
    "highest": gettext_noop("{name} has several numbers; the highest, {value}, was taken."),
    "shared_by_tag": gettext_noop("{name} takes the PFD {value} that another row gives its tag."),
    "reference_reused": gettext_noop("Other risks also have the reference {text}."),
    "stored_number": gettext_noop("{name} takes its number from the register's shared item."),
    "stored_kept": gettext_noop("{name} has logic of its own in the register, which was kept."),
    "rate_only": gettext_noop(
        "A failure rate gives no probability without a test interval or a repair time, "
        "so it is stored as a parameter."
    ),
    "not_of_workbook": gettext_noop("It is not a sheet of the register workbook."),
    "rows_kept": gettext_noop("Rows were deleted here. What they stood for stays in the register."),
    "changed_since": gettext_noop(
        "{code} has changed since the workbook was made, and is at revision {number}. "
        "Only the edited cells are applied to it."
    ),
    "set_to": gettext_noop("{name}: {column} changes from {old} to {new}."),
    "action_known": gettext_noop("The action '{name}' was added before, and is left as it is."),
    "closed_action": gettext_noop("The recommendation is marked '{text}', so it is no action."),
}


class Remark(NamedTuple):
    place: Place
    key: str
    values: dict[str, str]

    @property
    def message(self) -> str:
        return _(MESSAGES[self.key]).format(**self.values)

    def __str__(self) -> str:
        return str(self.place.problem(self.message))


@dataclass
class Report:
    """`open_options` names the options that would settle the problems."""

    problems: list[Problem] = field(default_factory=list)
    open_options: set[str] = field(default_factory=set)
    notes: list[Remark] = field(default_factory=list)
    unused: list[Remark] = field(default_factory=list)
    _noted: set[object] = field(default_factory=set)

    def refuse(self, place: Place, message: str, option: str = "") -> None:
        self.open_options |= {option} - {""}
        if len(self.problems) < MAX_PROBLEMS and place.problem(message) not in self.problems:
            self.problems.append(place.problem(message))

    def note(self, place: Place, key: str, **values: str) -> None:
        """The same remark is made once for a column, at its first cell."""
        same = (place.file, place.sheet, place.column, key, *values.values())
        if same not in self._noted:
            self._noted.add(same)
            self.notes.append(Remark(place, key, values))

    def skip(self, place: Place, key: str, **values: str) -> None:
        self.unused.append(Remark(place, key, values))
