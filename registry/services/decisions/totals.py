"""A site's totals, from the stored frequencies of its outcomes."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from django.db.models import QuerySet

from registry.decisions import totals
from registry.decisions.totals import Caveat, FnPoint, Harm, Total, of_severity, total
from registry.matrix import Category, Matrix
from registry.models import Area, Assessment, Hazard, OutcomeRisk, Site, SolveStatus, State
from registry.services.core.classing import Figures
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
    area: Area | None
    sums: Sums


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
        return [AreaSums(area, self._sums(harms[key])) for area, key in places if key in harms]

    @cached_property
    def by_category(self) -> list[CategorySums]:
        return [
            CategorySums(
                category,
                total(self.harms, of_severity(self.matrix, None, category.code)),
                self._by_severity(self.harms, category.code),
            )
            for category in self.matrix.categories
        ]

    @cached_property
    def fn_curve(self) -> list[FnPoint]:
        return totals.fn_curve(self.harms)

    @property
    def pending(self) -> bool:
        return Caveat.PENDING in self.overall.frequency.caveats

    def _sums(self, harms: list[Harm]) -> Sums:
        return Sums(
            total(harms),
            self._by_severity(harms, None),
            total(harms, totals.loss),
            total(harms, totals.deaths),
        )

    def _by_severity(self, harms: list[Harm], category: str | None) -> dict[str, Total]:
        return {
            severity.code: total(harms, of_severity(self.matrix, column, category))
            for column, severity in enumerate(self.matrix.severities)
        }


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
    risks = defaultdict(list)
    outcomes = OutcomeRisk.objects.filter(hazard__in=hazards, state=state, harmful=True)
    assessments = Assessment.objects.filter(hazard__in=hazards, state=state)
    # Read in this order, a save in between shows as two revisions, and so as pending.
    rows = list(
        assessments.order_by("hazard__code").values_list(
            "hazard", "hazard__code", "hazard__area", "status", "revision_number", "result__figures"
        )
    )
    for key, *described in outcomes.values_list("hazard", "code", "name", "severity"):
        risks[key].append(described)
    digests = digests_of(hazards, seconds)
    harms = []
    for key, code, area_id, status, revision, figures in rows:
        digest = digests.get(key)
        base = Harm(code, area_id)
        if status == SolveStatus.FAILED:
            harms.append(replace(base, missing=Caveat.FAILED))
        elif figures is None or digest is None or digest["revision"] != revision:
            harms.append(replace(base, missing=Caveat.PENDING))
        elif not risks[key]:
            harms.append(replace(base, missing=Caveat.NO_OUTCOME))
        else:
            harms += [_harm(base, figures, digest, *described) for described in risks[key]]
    return PlantTotals(site, str(state), site.current_matrix().matrix, len(rows), harms)


def _harm(
    base: Harm, figures: Figures, digest: Digest, code: str, name: str, severity: dict[str, str]
) -> Harm:
    frequency = figures["outcomes"].get(code)
    return replace(
        base,
        code=code,
        name=name,
        severity=severity,
        limits=(frequency["lower"], frequency["upper"]) if frequency else None,
        may_overlap=digest["may_overlap"],
        has_gap=digest["has_gap"],
        **digest["amounts"].get(code, {}),
    )
