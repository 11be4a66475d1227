"""The risk matrix: its schema, its validation and the default one."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from django.db.models import TextChoices
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop
from pydantic import Field, model_validator

from solver.fields import Label, Positive, Strict, Text
from solver.quantities import significant

ClassName = Literal["acceptable", "tolerable", "intolerable"]
CLASS_ORDER: tuple[ClassName, ...] = ("acceptable", "tolerable", "intolerable")


class RiskClass(TextChoices):
    """From best to worst. Unassessed ranks worse than acceptable."""

    ACCEPTABLE = "acceptable", gettext_lazy("Acceptable")
    UNASSESSED = "unassessed", gettext_lazy("Unassessed")
    TOLERABLE = "tolerable", gettext_lazy("Tolerable")
    INTOLERABLE = "intolerable", gettext_lazy("Intolerable")


class Category(Strict):
    code: Label
    label: Label


class Severity(Category):
    """`descriptions` says, by category, what the level means."""

    descriptions: dict[Label, Text] = Field(default_factory=dict)


class Likelihood(Category):
    """A row, which includes its `upper_limit` per year. `classes` has one entry per severity."""

    upper_limit: Positive | None = None
    classes: list[ClassName]


class ClassStyle(Strict):
    label: Label
    colour: Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]


class Matrix(Strict):
    """Severities go from mildest to worst, likelihoods from most to least frequent."""

    categories: list[Category] = Field(min_length=1, max_length=20)
    severities: list[Severity] = Field(min_length=1, max_length=20)
    likelihoods: list[Likelihood] = Field(min_length=1, max_length=20)
    styles: dict[ClassName, ClassStyle] = Field(default_factory=dict)

    def row_for(self, frequency: float) -> Likelihood:
        value = significant(frequency)
        return next(
            row
            for row in reversed(self.likelihoods)
            if row.upper_limit is None or value <= significant(row.upper_limit)
        )

    def row_named(self, code: str | None) -> Likelihood | None:
        return next((row for row in self.likelihoods if row.code == code), None)

    def column_of(self, category: str, severity: str) -> int | None:
        if all(known.code != category for known in self.categories):
            return None
        return next((i for i, level in enumerate(self.severities) if level.code == severity), None)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for entries in (self.categories, self.severities, self.likelihoods):
            codes = [entry.code for entry in entries]
            if twice := next((code for code in codes if codes.count(code) > 1), None):
                raise ValueError(_("The code '{code}' is used twice.").format(code=twice))
        self._check_limits()
        self._check_cells()
        return self

    def _check_limits(self) -> None:
        if self.likelihoods[0].upper_limit is not None:
            raise ValueError(_("The first likelihood is the most frequent and has no upper limit."))
        for above, row in pairwise(self.likelihoods):
            if row.upper_limit is None or row.upper_limit >= (above.upper_limit or float("inf")):
                raise ValueError(
                    _("'{row}' needs an upper limit below that of '{above}'.").format(
                        row=row.code, above=above.code
                    )
                )

    def _check_cells(self) -> None:
        """Classing by an upper bound, or by the worst severity, is safe only in this order."""
        above = [len(CLASS_ORDER)] * len(self.severities)
        for row in self.likelihoods:
            ranks = [CLASS_ORDER.index(name) for name in row.classes]
            if len(ranks) != len(above):
                raise ValueError(
                    _("'{row}' needs {count} classes, one per severity.").format(
                        row=row.code, count=len(above)
                    )
                )
            if ranks != sorted(ranks) or any(a < b for a, b in zip(above, ranks, strict=True)):
                raise ValueError(
                    _(
                        "In '{row}', a worse severity has a better class, "
                        "or a class is worse than in the more frequent row above."
                    ).format(row=row.code)
                )
            above = ranks


def default_matrix() -> Matrix:
    """Its labels are stored in English and translated when shown."""
    ok, alarp, no = CLASS_ORDER
    categories = [gettext_noop("People"), gettext_noop("Environment"), gettext_noop("Assets")]
    severities = [
        (gettext_noop("Low"), gettext_noop("An operating upset")),
        (gettext_noop("Moderate"), gettext_noop("A temporary injury")),
        (gettext_noop("High"), gettext_noop("A permanent disability")),
        (gettext_noop("Catastrophic"), gettext_noop("A death")),
    ]
    rows = [
        (gettext_noop("Frequent"), None, [alarp, no, no, no]),
        (gettext_noop("Periodic"), 1e-2, [ok, alarp, no, no]),
        (gettext_noop("Occasional"), 1e-3, [ok, alarp, alarp, no]),
        (gettext_noop("Remote"), 1e-4, [ok, ok, alarp, alarp]),
        (gettext_noop("Improbable"), 1e-5, [ok, ok, ok, alarp]),
    ]
    return Matrix(
        categories=[Category(code=label.lower(), label=label) for label in categories],
        severities=[
            Severity(code=label.lower(), label=label, descriptions={"people": harm})
            for label, harm in severities
        ],
        likelihoods=[
            Likelihood(code=label.lower(), label=label, upper_limit=limit, classes=classes)
            for label, limit, classes in rows
        ],
    )
