"""Sums over outcomes that never take what is unknown for 0."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from registry.formatting.amounts import Amount
from registry.matrix import Matrix


class Caveat(TextChoices):
    PENDING = "pending", _("being solved")
    FAILED = "failed", _("could not be solved")
    UNKNOWN = "unknown", _("frequency not known")
    NO_OUTCOME = "no_outcome", _("no harmful outcome given")
    NO_SEVERITY = "no_severity", _("severity not given")
    NO_AMOUNT = "no_amount", _("amount not given")
    GAP = "gap", _("branches leave a gap")
    BOUNDED = "bounded", _("only bounds are known")
    OVERLAP = "overlap", _("outcomes can overlap")


# Caveats on hazards that are in the sum. Any other caveat says why a hazard is left out.
COUNTED = (Caveat.BOUNDED, Caveat.OVERLAP)
_ORDER = list(Caveat)


class Harm(NamedTuple):
    """A harmful outcome, whose yearly frequency is within `limits` or `missing` for a reason.

    A hazard with no harmful outcome is one Harm with no `code`.
    """

    hazard: str
    area: int | None = None
    code: str = ""
    name: str = ""
    severity: Mapping[str, str] = {}
    limits: tuple[float, float] | None = None
    missing: Caveat = Caveat.UNKNOWN
    loss: float | None = None
    deaths: float | None = None
    exposure: float = 1.0
    may_overlap: bool = False
    has_gap: bool = False


@dataclass(frozen=True)
class Total(Amount):
    """An amount summed over `outcomes`. `caveats` has the hazard codes for each caveat."""

    outcomes: int = 0
    caveats: dict[str, list[str]] = field(default_factory=dict)

    @property
    def counted(self) -> float | None:
        """The sum of what could be counted, or None if nothing could."""
        return self.lower if self.outcomes or self.complete else None

    @property
    def left_out(self) -> set[str]:
        """The hazards of which a part, or all, is missing from the sum."""
        return {code for key, codes in self.caveats.items() if key not in COUNTED for code in codes}

    def caveat_lines(self, *, brief: bool = False) -> list[str]:
        """`brief` omits why something was left out: the figure itself then reads "at least"."""
        counts = {
            str(Caveat(key).label): len(codes)
            for key, codes in self.caveats.items()
            if key in COUNTED or not brief
        }
        return [
            ngettext("{count} hazard: {caveat}", "{count} hazards: {caveat}", count).format(
                count=count, caveat=caveat
            )
            for caveat, count in counts.items()
        ]


# An outcome's factor in a sum, or why that is not known. With 0 it has no part in the sum.
Weight = Callable[[Harm], float | Caveat]


def total(harms: Iterable[Harm], weight: Weight | None = None) -> Total:
    lows, highs = [], []
    caveats: dict[Caveat, dict[str, None]] = defaultdict(dict)
    # Looked up once: a large site has tens of thousands of harms, each in several sums.
    bounded, gap, overlap = (caveats[key] for key in (Caveat.BOUNDED, Caveat.GAP, Caveat.OVERLAP))
    counted: set[str] = set()
    for harm in harms:
        hazard, limits = harm.hazard, harm.limits
        factor = (weight(harm) if weight else 1.0) if harm.code else harm.missing
        if isinstance(factor, str):
            if limits != (0, 0) or harm.has_gap:
                caveats[factor][hazard] = None
        elif factor and limits is None:
            caveats[harm.missing][hazard] = None
        elif factor and limits:
            lower, upper = limits
            lows.append(lower * factor)
            highs.append(upper * factor)
            if lower != upper:
                bounded[hazard] = None
            if harm.has_gap:
                gap[hazard] = None
            if harm.may_overlap:
                if hazard in counted:
                    overlap[hazard] = None
                counted.add(hazard)
    named = {key.value: list(caveats[key]) for key in _ORDER if caveats.get(key)}
    upper = math.fsum(highs) if all(key in COUNTED for key in named) else math.inf
    return Total(math.fsum(lows), upper, len(lows), named)


class SeverityColumns:
    """Sorts harms into a matrix's columns by their severity in a category, or by their worst."""

    def __init__(self, matrix: Matrix, category: str | None = None) -> None:
        self._matrix, self._category = matrix, category
        self._column = cache(self._find_column)

    def split(self, harms: Iterable[Harm]) -> tuple[list[list[Harm]], list[Harm]]:
        """Those of each column, and of any. One that has no known column is a caveat in all."""
        columns: list[list[Harm]] = [[] for _severity in self._matrix.severities]
        of_any = []
        for harm in harms:
            column = self._column(*harm.severity.items()) if harm.code else harm.missing
            if isinstance(column, int):
                columns[column].append(harm)
                of_any.append(harm)
            elif column:
                unplaced = harm._replace(code="", missing=column)
                for group in (*columns, of_any):
                    group.append(unplaced)
        return columns, of_any

    def _find_column(self, *severity: tuple[str, str]) -> int | Caveat | None:
        """None if it does no harm in the category."""
        pairs = [pair for pair in severity if self._category in (None, pair[0])]
        columns = [self._matrix.column_of(*pair) for pair in pairs]
        if not severity or None in columns:
            return Caveat.NO_SEVERITY
        return max((found for found in columns if found is not None), default=None)


def loss(harm: Harm) -> float | Caveat:
    return Caveat.NO_AMOUNT if harm.loss is None else harm.loss * harm.exposure


def deaths(harm: Harm) -> float | Caveat:
    return Caveat.NO_AMOUNT if harm.deaths is None else harm.deaths * harm.exposure


@dataclass(frozen=True)
class FnPoint:
    """The yearly frequency of `deaths` or more."""

    deaths: float
    lower: float
    upper: float


def fn_curve(harms: Sequence[Harm]) -> list[FnPoint]:
    """From the outcomes that `total(harms, deaths)` counts, whose caveats hold for it too."""
    steps: dict[float, list[tuple[float, float]]] = defaultdict(list)
    for harm in harms:
        if harm.deaths and harm.limits and harm.limits[1] * harm.exposure:
            steps[harm.deaths].append(
                (harm.limits[0] * harm.exposure, harm.limits[1] * harm.exposure)
            )
    points, lower, upper = [], 0.0, 0.0
    for number in sorted(steps, reverse=True):
        lower += math.fsum(low for low, _high in steps[number])
        upper += math.fsum(high for _low, high in steps[number])
        points.append(FnPoint(number, lower, upper))
    return points[::-1]
