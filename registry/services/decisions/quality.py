"""The quality check of one bow-tie, and of many."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from registry.decisions.quality import SERIOUS, Finding, Rule, check_design
from registry.models import Barrier, BarrierUse, Equipment, EquipmentUse, Hazard, State
from registry.models.live import ProofTest
from registry.services.decisions.digests import (
    REQUEST_SECONDS,
    barrier_tags,
    count_findings,
    digests_of,
)
from registry.services.decisions.owners import standing_owners


class _Upkeep:
    """Owners and tests for some hazards, in a fixed number of queries."""

    def __init__(self, hazards: QuerySet[Hazard]) -> None:
        within = {"hazard__in": hazards.values("pk")}
        barriers = BarrierUse.objects.filter(**within).values("barrier")
        owners = standing_owners().filter(barrier__in=barriers)
        self._owned = set(owners.values_list("barrier", flat=True))
        tests = ProofTest.objects.filter(voided_at=None).order_by()
        self._tested = set(tests.filter(barrier__in=barriers).values_list("barrier", flat=True))
        untested = Equipment.objects.filter(
            ~Exists(tests.filter(equipment=OuterRef("pk"))),
            ~Exists(tests.filter(covers=OuterRef("pk"))),
            pk__in=EquipmentUse.objects.filter(**within).values("equipment"),
        )
        named = untested.values_list("site", "key", "tag")
        self._untested = {(site, key): tag for site, key, tag in named}

    def faults(self, barrier: int, site: int, keys: list[str]) -> Iterator[tuple[Rule, list[str]]]:
        """Testing all the tagged equipment of a barrier tests the barrier."""
        if barrier not in self._owned:
            yield Rule.NO_OWNER, []
        untested = [self._untested[site, key] for key in keys if (site, key) in self._untested]
        if barrier not in self._tested and (untested or not keys):
            yield Rule.NO_TEST, untested


@dataclass(frozen=True)
class Check:
    """Unless `complete` there is no result, so dependence and credit are only partly checked."""

    hazard: Hazard
    revision: int
    complete: bool
    findings: list[Finding]
    barriers: dict[str, Barrier]

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(finding.rule.value for finding in self.findings)
        return {rule: found[rule] for rule in Rule.values}


def check_hazard(hazard: Hazard) -> Check:
    design = hazard.risk[State.DESIGN]
    revision = hazard.revisions.get(number=design.revision_number)
    findings = check_design(revision.document, design.result.data if design.result else None)
    barriers = {row.code: row for row in Barrier.objects.filter(uses__hazard=hazard)}
    upkeep = _Upkeep(Hazard.objects.filter(pk=hazard.pk))
    for code, keys in barrier_tags(hazard, revision).items():
        if barrier := barriers.get(code):
            for rule, tags in upkeep.faults(barrier.pk, hazard.site_id, keys):
                findings.append(Finding(rule, code, barrier.name, _upkeep_text(rule, tags)))
    findings.sort(key=lambda finding: Rule.values.index(finding.rule))
    return Check(hazard, revision.number, design.result is not None, findings, barriers)


def _upkeep_text(rule: Rule, tags: list[str]) -> str:
    if rule == Rule.NO_OWNER:
        return _("Nobody answers for it.")
    if tags:
        return _("No test or inspection is on record for {tags}.").format(tags=", ".join(tags))
    return _("No test or inspection is on record.")


@dataclass(frozen=True)
class Tally:
    """`counts` is None for a hazard that has not been checked yet."""

    hazard: Hazard
    complete: bool
    counts: dict[str, int] | None

    @property
    def serious(self) -> int:
        return sum(self.counts[rule] for rule in SERIOUS) if self.counts else 0


def check_plant(hazards: QuerySet[Hazard], seconds: float = REQUEST_SECONDS) -> list[Tally]:
    """Most serious findings first. A shared barrier counts in each hazard that has it."""
    rows = list(hazards.select_related("site", "area").defer("search_text"))
    digests = digests_of(hazards, seconds)
    upkeep = _Upkeep(hazards)
    uses = defaultdict(list)
    found = BarrierUse.objects.filter(hazard__in=hazards.values("pk"))
    for hazard, barrier, code in found.values_list("hazard", "barrier", "barrier__code"):
        uses[hazard].append((barrier, code))
    tallies = []
    for row in rows:
        if (digest := digests.get(row.pk)) is None:
            tallies.append(Tally(row, complete=False, counts=None))
            continue
        counts = dict.fromkeys(Rule.values, 0) | digest["findings"]
        for barrier, code in uses[row.pk]:
            for rule, _tags in upkeep.faults(barrier, row.site_id, digest["tags"].get(code, [])):
                counts[rule] += 1
        tallies.append(Tally(row, digest["solved"], counts))
    return sorted(tallies, key=lambda t: (t.counts is not None, -t.serious, t.hazard.code))


def checking_order(hazards: QuerySet[Hazard]) -> list[int]:
    """The ids in the order of `check_plant`, so that one page of it can be had by `tallies_of`."""
    serious = count_findings(hazards, [rule.value for rule in SERIOUS])
    rows = hazards.order_by().values_list("pk", "code")
    return [row[-1] for row in sorted((k in serious, -serious.get(k, 0), c, k) for k, c in rows)]


def tallies_of(keys: list[int]) -> list[Tally]:
    found = {tally.hazard.pk: tally for tally in check_plant(Hazard.objects.filter(pk__in=keys))}
    return [found[key] for key in keys]
