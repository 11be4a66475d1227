"""Sums over outcomes that never take what is unknown for 0."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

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


# What is said of a hazard that is in the sum. The others say why one is not.
COUNTED = (Caveat.BOUNDED, Caveat.OVERLAP)
_ORDER = Caveat.values


@dataclass(frozen=True)
class Harm:
    """A harmful outcome, whose yearly frequency is within `limits` or `missing` for a reason.

    A hazard with no harmful outcome is one Harm with no `code`.
    """

    hazard: str
    area: int | None = None
    code: str = ""
    name: str = ""
    severity: dict[str, str] = field(default_factory=dict)
    limits: tuple[float, float] | None = None
    missing: Caveat = Caveat.UNKNOWN
    loss: float | None = None
    deaths: float | None = None
    exposure: float = 1.0
    may_overlap: bool = False
    has_gap: bool = False


@dataclass(frozen=True)
class Total(Amount):
    """An amount summed over `outcomes`. `caveats` names hazards by what is to be said of them."""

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


def total(harms: Iterable[Harm], weight: Weight = lambda harm: 1.0) -> Total:
    lows, highs = [], []
    caveats: dict[str, dict[str, None]] = defaultdict(dict)
    counted: set[str] = set()
    for harm in harms:
        factor = weight(harm) if harm.code else harm.missing
        if isinstance(factor, Caveat):
            if harm.limits != (0, 0) or harm.has_gap:
                caveats[factor.value][harm.hazard] = None
        elif factor and harm.limits is None:
            caveats[harm.missing.value][harm.hazard] = None
        elif factor and harm.limits:
            lower, upper = harm.limits
            lows.append(lower * factor)
            highs.append(upper * factor)
            if lower != upper:
                caveats[Caveat.BOUNDED][harm.hazard] = None
            if harm.has_gap:
                caveats[Caveat.GAP][harm.hazard] = None
            if harm.may_overlap and harm.hazard in counted:
                caveats[Caveat.OVERLAP][harm.hazard] = None
            counted.add(harm.hazard)
    named = {key: list(caveats[key]) for key in _ORDER if key in caveats}
    upper = math.fsum(highs) if all(key in COUNTED for key in named) else math.inf
    return Total(math.fsum(lows), upper, len(lows), named)


def of_severity(matrix: Matrix, column: int | None, category: str | None = None) -> Weight:
    """Outcomes in a column (any, if None) for a category (their worst, if None)."""

    @cache
    def weight(severity: tuple[tuple[str, str], ...]) -> float | Caveat:
        columns = [matrix.column_of(*pair) for pair in severity if category in (None, pair[0])]
        if not severity or None in columns:
            return Caveat.NO_SEVERITY
        worst = max((found for found in columns if found is not None), default=None)
        return float(worst is not None and column in (None, worst))

    return lambda harm: weight(tuple(harm.severity.items()))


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
