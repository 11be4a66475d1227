"""What the plant-wide pages need of each hazard, so that they parse no document and no result."""

import time
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from operator import add
from typing import Any, TypedDict, cast

from django.db.models import CharField, F, IntegerField, QuerySet, Value
from django.db.models.expressions import Combinable
from django.db.models.fields.json import KeyTextTransform, KeyTransform
from django.db.models.functions import Cast, Coalesce, Concat

from registry.decisions.quality import check_design
from registry.models import Assessment, Hazard, Revision, State
from registry.models.decisions import HazardDigest
from registry.services.base.transactions import writing
from registry.services.core.subject import Subject

# Raise it when a rule or the shape changes, and every digest is made again.
_VERSION = 2
_DATA = "hazard__digest__data"
REQUEST_SECONDS = 1.0
BACKGROUND_SECONDS = 0.4


class Amounts(TypedDict, total=False):
    loss: float
    deaths: float
    exposure: float


class Digest(TypedDict):
    """`findings` counts by rule. `tags` has, by barrier, the keys of the tags in its own logic."""

    revision: int
    solved: bool
    findings: dict[str, int]
    tags: dict[str, list[str]]
    amounts: dict[str, Amounts]
    may_overlap: bool
    has_gap: bool


def _designs(hazards: QuerySet[Hazard]) -> QuerySet[Assessment]:
    """Each with the `source` that its hazard's digest must have."""
    numbers = [Cast(name, CharField()) for name in ("revision_number", "result_id")]
    source = Concat(Value(f"{_VERSION}:"), numbers[0], Value(":"), numbers[1])
    rows = Assessment.objects.filter(hazard__in=hazards.values("pk"), state=State.DESIGN)
    return rows.annotate(source=Cast(source, CharField()))


def barrier_tags(hazard: Hazard, revision: Revision) -> dict[str, list[str]]:
    subject = Subject(hazard, revision)
    return {
        code: sorted({subject.tags[p] for p in subject.parts_of(code) if p in subject.tags})
        for code in subject.barriers
    }


def _build_digest(design: Assessment) -> Digest:
    revision = Revision.objects.get(hazard=design.hazard_id, number=design.revision_number)
    document, result = revision.document, design.result.data if design.result else None
    kinds = {warning["kind"] for warning in result["warnings"]} if result else set()
    return {
        "revision": revision.number,
        "solved": result is not None,
        "findings": dict(Counter(found.rule.value for found in check_design(document, result))),
        "tags": barrier_tags(design.hazard, revision),
        "amounts": {
            o.code: cast(
                Amounts, o.model_dump(include={*Amounts.__annotations__}, exclude_none=True)
            )
            for o in document.outcomes
        },
        "may_overlap": document.event_tree is None or "split_overlap" in kinds,
        "has_gap": "split_gap" in kinds,
    }


def _build_digests(keys: list[int], seconds: float) -> Iterator[HazardDigest]:
    deadline = time.monotonic() + seconds
    for key in keys:
        design = _designs(Hazard.objects.filter(pk=key)).select_related("hazard", "result").get()
        yield HazardDigest(hazard_id=key, source=vars(design)["source"], data=_build_digest(design))
        if time.monotonic() > deadline:
            return


def digests_of(
    hazards: QuerySet[Hazard], parts: Sequence[str], seconds: float = REQUEST_SECONDS
) -> dict[int, Digest]:
    """By hazard, with only those `parts`.

    What the worker has not made yet is made here, for so many `seconds`; the rest is absent.
    """
    found, stale = _read_stored(hazards, *(KeyTransform(part, _DATA) for part in parts))
    digests = {key: cast(Digest, dict(zip(parts, row, strict=True))) for key, row in found.items()}
    return digests | {row.hazard_id: row.data for row in _build_digests(stale, seconds)}


def count_findings(
    hazards: QuerySet[Hazard], rules: Collection[str], seconds: float = REQUEST_SECONDS
) -> dict[int, int]:
    """What `digests_of` would count under these rules, without reading each digest."""
    findings = KeyTransform("findings", _DATA)
    counts = (Cast(KeyTextTransform(rule, findings), IntegerField()) for rule in rules)
    found, stale = _read_stored(hazards, reduce(add, (Coalesce(count, 0) for count in counts)))
    made = {
        row.hazard_id: sum(row.data["findings"].get(rule, 0) for rule in rules)
        for row in _build_digests(stale, seconds)
    }
    return {key: count for key, [count] in found.items()} | made


def _read_stored(hazards: QuerySet[Hazard], *parts: Combinable) -> tuple[dict[int, Any], list[int]]:
    """Those parts of each digest that is up to date, and the hazards without such a digest."""
    found, stale = {}, []
    rows = _designs(hazards).values_list("hazard", "source", "hazard__digest__source", *parts)
    for key, wanted, source, *data in rows:
        if source == wanted:
            found[key] = data
        else:
            stale.append(key)
    return found, stale


def refresh_digests() -> None:
    designs = _designs(Hazard.objects.in_service())
    fresh = designs.filter(hazard__digest__source=F("source")).values("pk")
    stale = designs.exclude(pk__in=fresh).values_list("hazard", flat=True)
    if rows := list(_build_digests(list(stale[:500]), BACKGROUND_SECONDS)):
        with writing():
            HazardDigest.objects.bulk_create(
                rows,
                update_conflicts=True,
                unique_fields=["hazard"],
                update_fields=["source", "data"],
            )
