"""The quality check of one bow-tie, and of many."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from registry.decisions.quality import SERIOUS, Finding, Rule, check_design
from registry.models import Barrier, BarrierUse, Equipment, EquipmentUse, Hazard, State
from registry.models.live import ProofTest
from registry.services.base.bulk import reduced_garbage_collection
from registry.services.decisions.digests import (
    REQUEST_SECONDS,
    barrier_tags,
    count_findings,
    digests_of,
)
from registry.services.decisions.owners import active_owners


class _OwnersAndTests:
    """Owners and tests for some hazards, in a fixed number of queries. Barriers go by code."""

    def __init__(self, hazards: QuerySet[Hazard]) -> None:
        within = {"hazard__in": hazards.values("pk")}
        uses = BarrierUse.objects.filter(**within)
        tests = ProofTest.objects.filter(voided_at=None).order_by()
        owners = active_owners().filter(barrier=OuterRef("barrier"))
        self._owned = _codes_by_hazard(uses.filter(Exists(owners)))
        tested = tests.exclude(barrier=None).values("barrier")
        self._tested = _codes_by_hazard(uses.filter(barrier__in=tested))
        untested = Equipment.objects.filter(
            ~Exists(tests.filter(equipment=OuterRef("pk"))),
            ~Exists(tests.filter(covers=OuterRef("pk"))),
            pk__in=EquipmentUse.objects.filter(**within).values("equipment"),
        )
        self._untested: dict[int, dict[str, str]] = defaultdict(dict)
        for site, key, tag in untested.order_by().values_list("site", "key", "tag"):
            self._untested[site][key] = tag

    def without_owner(self, hazard: Hazard, barriers: Iterable[str]) -> list[str]:
        owned = self._owned.get(hazard.pk, ())
        return [code for code in barriers if code not in owned]

    def without_test(self, hazard: Hazard, tags: dict[str, list[str]]) -> list[str]:
        """Testing all the tagged equipment of a barrier tests the barrier."""
        tested, untested = self._tested.get(hazard.pk, ()), self._untested[hazard.site_id].keys()
        return [
            code
            for code, keys in tags.items()
            if code not in tested and not (keys and untested.isdisjoint(keys))
        ]

    def untested_tags(self, hazard: Hazard, keys: list[str]) -> list[str]:
        untested = self._untested[hazard.site_id]
        return [untested[key] for key in keys if key in untested]


def _codes_by_hazard(uses: QuerySet[BarrierUse]) -> dict[int, set[str]]:
    codes = defaultdict(set)
    for hazard, code in uses.values_list("hazard", "barrier__code"):
        codes[hazard].add(code)
    return codes


@dataclass(frozen=True)
class QualityCheck:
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


def check_hazard(hazard: Hazard) -> QualityCheck:
    design = hazard.risk[State.DESIGN]
    revision = hazard.revisions.get(number=design.revision_number)
    findings = check_design(revision.document, design.result.data if design.result else None)
    barriers = {row.code: row for row in Barrier.objects.filter(uses__hazard=hazard)}
    recorded = _OwnersAndTests(Hazard.objects.filter(pk=hazard.pk))
    tags = {code: keys for code, keys in barrier_tags(hazard, revision).items() if code in barriers}
    for code in recorded.without_owner(hazard, tags):
        text = _("It has no owner.")
        findings.append(Finding(Rule.NO_OWNER, code, barriers[code].name, text))
    for code in recorded.without_test(hazard, tags):
        text = _no_test_text(recorded.untested_tags(hazard, tags[code]))
        findings.append(Finding(Rule.NO_TEST, code, barriers[code].name, text))
    findings.sort(key=lambda finding: Rule.values.index(finding.rule))
    return QualityCheck(hazard, revision.number, design.result is not None, findings, barriers)


def _no_test_text(tags: list[str]) -> str:
    if tags:
        return _("No test or inspection is on record for {tags}.").format(tags=", ".join(tags))
    return _("No test or inspection is on record.")


@dataclass(frozen=True)
class FindingCounts:
    """`counts` is None for a hazard that has not been checked yet."""

    hazard: Hazard
    complete: bool
    counts: dict[str, int] | None

    @property
    def serious(self) -> int:
        return sum(self.counts[rule] for rule in SERIOUS) if self.counts else 0


def check_plant(hazards: QuerySet[Hazard], seconds: float = REQUEST_SECONDS) -> list[FindingCounts]:
    """Most serious findings first. A shared barrier counts in each hazard that has it."""
    none_found, results = dict.fromkeys(Rule.values, 0), []
    no_owner, no_test = Rule.NO_OWNER.value, Rule.NO_TEST.value
    with reduced_garbage_collection():
        rows = list(hazards.select_related(None).only("code", "name", "site"))
        digests = digests_of(hazards, ("solved", "findings", "tags"), seconds)
        recorded = _OwnersAndTests(hazards)
        for row in rows:
            if (digest := digests.get(row.pk)) is None:
                results.append(FindingCounts(row, complete=False, counts=None))
                continue
            counts = none_found | digest["findings"]
            counts[no_owner] += len(recorded.without_owner(row, digest["tags"]))
            counts[no_test] += len(recorded.without_test(row, digest["tags"]))
            results.append(FindingCounts(row, digest["solved"], counts))
    return sorted(results, key=lambda t: (t.counts is not None, -t.serious, t.hazard.code))


def ids_by_findings(hazards: QuerySet[Hazard]) -> list[int]:
    """Hazard ids in the order of `check_plant`, so that only one page needs a full check."""
    serious = count_findings(hazards, [rule.value for rule in SERIOUS])
    rows = hazards.order_by().values_list("pk", "code")
    return [row[-1] for row in sorted((k in serious, -serious.get(k, 0), c, k) for k, c in rows)]


def check_hazards_by_id(keys: list[int]) -> list[FindingCounts]:
    found = {result.hazard.pk: result for result in check_plant(Hazard.objects.filter(pk__in=keys))}
    return [found[key] for key in keys]
