"""A site's totals, from the stored frequencies of its outcomes."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import groupby
from typing import Any

from django.db.models import (
    Case,
    FilteredRelation,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    TextField,
    When,
)
from django.db.models.functions import Cast

from registry.decisions import totals
from registry.decisions.totals import Caveat, FnPoint, Harm, SeverityColumns, Total, total
from registry.matrix import Category, Matrix
from registry.models import Area, Hazard, Result, Site, SolveStatus, State
from registry.services.base.bulk import reduced_garbage_collection
from registry.services.decisions.digests import REQUEST_SECONDS, Digest, digests_of


@dataclass(frozen=True)
class Sums:
    """Per year. `by_severity` is in the order of the matrix's columns, by each outcome's worst."""

    frequency: Total
    by_severity: dict[str, Total]
    expected_loss: Total
    potential_loss_of_life: Total


@dataclass(frozen=True)
class CategorySums:
    category: Category
    frequency: Total
    by_severity: dict[str, Total]


@dataclass(frozen=True)
class AreaSums:
    """Summed when asked for, since a page shows only some areas."""

    area: Area | None
    _sum: Callable[[], Sums]

    @cached_property
    def sums(self) -> Sums:
        return self._sum()


@dataclass
class PlantTotals:
    site: Site
    state: str
    matrix: Matrix
    hazards: int
    harms: list[Harm]

    @cached_property
    def overall(self) -> Sums:
        return self._sums(self.harms)

    @cached_property
    def by_area(self) -> list[AreaSums]:
        harms = defaultdict(list)
        for harm in self.harms:
            harms[harm.area].append(harm)
        places = [*((area, area.pk) for area in self.site.areas.all()), (None, None)]
        return [
            AreaSums(area, partial(self._sums, harms[key])) for area, key in places if key in harms
        ]

    @cached_property
    def by_category(self) -> list[CategorySums]:
        found = []
        for category in self.matrix.categories:
            columns, of_any = SeverityColumns(self.matrix, category.code).split(self.harms)
            found.append(CategorySums(category, total(of_any), self._by_severity(columns)))
        return found

    @cached_property
    def fn_curve(self) -> list[FnPoint]:
        return totals.fn_curve(self.harms)

    @property
    def pending(self) -> bool:
        return Caveat.PENDING in self.overall.frequency.caveats

    @cached_property
    def _by_worst(self) -> SeverityColumns:
        return SeverityColumns(self.matrix)

    def _sums(self, harms: list[Harm]) -> Sums:
        return Sums(
            total(harms),
            self._by_severity(self._by_worst.split(harms)[0]),
            total(harms, totals.loss),
            total(harms, totals.deaths),
        )

    def _by_severity(self, columns: list[list[Harm]]) -> dict[str, Total]:
        levels = zip(self.matrix.severities, columns, strict=True)
        return {severity.code: total(harms) for severity, harms in levels}


def plant_totals(
    site: Site,
    state: str = State.CURRENT,
    *,
    area: Area | None = None,
    seconds: float = REQUEST_SECONDS,
) -> PlantTotals:
    """Over the hazards that are not retired. `seconds` is as for `digests_of`."""
    hazards: QuerySet[Hazard] = Hazard.objects.in_service().filter(site=site)
    hazards = hazards.filter(area=area) if area else hazards
    with reduced_garbage_collection():
        # Read in this order, a save in between shows as two revisions, and so as pending.
        rows = list(_outcome_rows(hazards, state))
        digests = digests_of(hazards, ("revision", "amounts", "may_overlap", "has_gap"), seconds)
        harms = list(_harms(rows, digests))
    count = len({row[0] for row in rows})
    return PlantTotals(site, str(state), site.current_matrix().matrix, count, harms)


def _outcome_rows(hazards: QuerySet[Hazard], state: str) -> QuerySet[Hazard, Any]:
    """A row for each harmful outcome, or one without. One query, so that they are of one moment."""
    harmful = Q(outcome_risks__state=state, outcome_risks__harmful=True)
    joined = hazards.alias(
        assessed=FilteredRelation("assessments", condition=Q(assessments__state=state)),
        harm=FilteredRelation("outcome_risks", condition=harmful),
    )
    # Only bounds need the result: an outcome's row has just the upper one.
    figures = Result.objects.filter(pk=OuterRef("assessed__result")).values("figures")
    described = joined.annotate(
        figures=Case(When(harm__bound=True, then=Subquery(figures))),
        severity_text=Cast("harm__severity", TextField()),
    )
    return described.order_by("code", "harm__position").values_list(
        *("pk", "code", "area", "assessed__status", "assessed__revision_number"),
        *("harm__code", "harm__name", "severity_text", "harm__frequency", "figures"),
    )


def _harms(rows: list[Any], digests: dict[int, Digest]) -> Iterator[Harm]:
    # A plant has few distinct severities.
    severity_of = cache(json.loads)
    solved = SolveStatus.SOLVED.value
    for (key, hazard, area, status, revision), outcomes in groupby(rows, lambda row: row[:5]):
        digest = digests.get(key)
        if status != solved or digest is None or digest["revision"] != revision:
            failed = status == SolveStatus.FAILED
            yield Harm(hazard, area, missing=Caveat.FAILED if failed else Caveat.PENDING)
            continue
        for row in outcomes:
            code, name, severity, upper, figures = row[5:]
            if code is None:
                yield Harm(hazard, area, missing=Caveat.NO_OUTCOME)
                continue
            lower = figures["outcomes"][code]["lower"] if figures else upper
            yield Harm(
                hazard,
                area,
                code,
                name,
                severity_of(severity),
                None if upper is None else (lower, upper),
                may_overlap=digest["may_overlap"],
                has_gap=digest["has_gap"],
                **digest["amounts"].get(code, {}),
            )
