import json
from functools import cached_property
from typing import cast

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.matrix import RiskClass as RiskClass
from solver.result import Result as ResultData


class State(models.TextChoices):
    CURRENT = "current", _("Current")
    DESIGN = "design", _("Design")
    INHERENT = "inherent", _("Inherent")


def rank(risk_class: str) -> int:
    return RiskClass.values.index(risk_class)


class SolveStatus(models.TextChoices):
    PENDING = "pending", _("Being solved")
    SOLVED = "solved", _("Solved")
    FAILED = "failed", _("Could not be solved")


class Result(models.Model):
    """The solver's answer, under the hash of its inputs.

    `budget` is empty for an exact answer; for bounds it names the budget that gave them.
    `figures` is the small part that classing needs. A `hypothetical` one answered a what-if or a
    forecast, and no hazard has been in that state, so it may be pruned.
    """

    input_hash = models.CharField(max_length=64)
    budget = models.CharField(max_length=100, blank=True)
    solver_version = models.CharField(max_length=40)
    text = models.TextField()
    figures = models.JSONField()
    seconds = models.FloatField()
    hypothetical = models.BooleanField(default=False, db_default=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = (
            models.Index(
                fields=["created_at", "hypothetical", "solver_version"], name="result_to_prune"
            ),
        )
        constraints = (
            models.UniqueConstraint(fields=["input_hash", "budget"], name="one_result_per_input"),
        )

    def __str__(self) -> str:
        return self.input_hash

    @cached_property
    def data(self) -> ResultData:
        return cast(ResultData, json.loads(self.text))


class Classed(models.Model):
    """A risk class, with the caveats that must be shown beside it."""

    state = models.CharField(max_length=20, choices=State)
    risk_class = models.CharField(max_length=20, choices=RiskClass, default=RiskClass.UNASSESSED)
    incomplete = models.BooleanField(
        default=False, help_text="Some harm could not be classed, so the truth may be worse."
    )
    bound = models.BooleanField(default=False, help_text="Rests on an upper bound.")
    judged = models.BooleanField(default=False, help_text="Rests on a judged likelihood.")

    class Meta:
        abstract = True


class Assessment(Classed):
    """A hazard's risk in one state.

    Unless `status` is solved there is no result and no figure, and the class is `unassessed`:
    an old answer survives only as `last_known_class`.
    """

    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="assessments")
    status = models.CharField(max_length=20, choices=SolveStatus, default=SolveStatus.PENDING)
    revision_number = models.PositiveIntegerField(default=0)
    input_hash = models.CharField(max_length=64)
    solver_version = models.CharField(max_length=40, db_index=True)
    result = models.ForeignKey(Result, models.PROTECT, null=True, blank=True, related_name="+")
    error = models.TextField(blank=True)
    last_known_class = models.CharField(max_length=20, choices=RiskClass, blank=True)
    top_frequency = models.FloatField(null=True, blank=True, help_text="Per year.")
    top_is_bound = models.BooleanField(default=False)
    warning_count = models.PositiveIntegerField(default=0)
    updated_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        indexes = (
            models.Index(
                fields=["hazard"], condition=models.Q(status="pending"), name="assessment_pending"
            ),
            models.Index(fields=["state", "risk_class", "hazard"], name="assessment_class"),
        )
        constraints = (
            models.UniqueConstraint(fields=["hazard", "state"], name="one_assessment_per_state"),
        )

    def __str__(self) -> str:
        return f"{self.state}: {self.risk_class}"


class OutcomeRisk(Classed):
    """An outcome's present risk in one state. `likelihood` and `worst_severity` name its cell.

    One that is not `harmful` is `unassessed` and does not count toward the hazard's class.
    """

    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="outcome_risks")
    code = models.CharField(max_length=100)
    position = models.PositiveIntegerField(default=0)
    name = models.TextField()
    harmful = models.BooleanField(default=True)
    severity = models.JSONField(default=dict)
    target_frequency = models.FloatField(null=True, blank=True)
    frequency = models.FloatField(
        null=True, blank=True, help_text="Per year; an upper bound if `bound`."
    )
    likelihood = models.CharField(max_length=100, blank=True)
    worst_severity = models.CharField(max_length=100, blank=True)
    meets_target = models.BooleanField(null=True, blank=True)

    class Meta:
        ordering = ("position", "id")
        indexes = (
            models.Index(
                fields=["state", "likelihood", "worst_severity", "hazard", "harmful"],
                name="outcome_in_cell",
            ),
        )
        constraints = (
            models.UniqueConstraint(
                fields=["hazard", "state", "code"], name="one_risk_per_outcome"
            ),
        )

    def __str__(self) -> str:
        return f"{self.code} {self.state}: {self.risk_class}"
