"""The scales, limits and prices by which a site judges measures, and their defaults."""

from typing import Annotated, Self, TypeVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from pydantic import AfterValidator, Field, model_validator

from solver.fields import Label, NonNegative, Strict
from solver.quantities import significant

DEATH = "death"
Factor = Annotated[float, Field(allow_inf_nan=False, ge=1, le=1000)]


class Level(Strict):
    """One choice on a scale."""

    code: Label
    label: Label
    value: NonNegative


class Band(Strict):
    """Starts at `limit`, or with `exclusive` just above it."""

    limit: NonNegative
    exclusive: bool = False


B = TypeVar("B", bound=Band)


class NamedBand(Band):
    label: Label


class CostBand(Band):
    factor: Annotated[float, Field(allow_inf_nan=False, ge=1e-6, le=1e6)]


def _distinct(levels: list[Level]) -> list[Level]:
    codes = [level.code for level in levels]
    if twice := next((code for code in codes if codes.count(code) > 1), None):
        raise ValueError(_("The code '{code}' is used twice.").format(code=twice))
    return levels


def _descending(bands: list[B]) -> list[B]:
    limits = [band.limit for band in bands]
    if limits != sorted(set(limits), reverse=True) or limits[-1] or bands[-1].exclusive:
        raise ValueError(_("The limits must differ, go from highest to lowest, and end with 0."))
    return bands


_SIZE = Field(min_length=1, max_length=20)
Levels = Annotated[list[Level], _SIZE, AfterValidator(_distinct)]
NamedBands = Annotated[list[NamedBand], _SIZE, AfterValidator(_descending)]
CostBands = Annotated[list[CostBand], _SIZE, AfterValidator(_descending)]


def band_of(bands: list[B], value: float) -> B:
    value = significant(value)
    return next(b for b in bands if value > b.limit or (value == b.limit and not b.exclusive))


def level_named(levels: list[Level], code: str | None) -> Level | None:
    return next((level for level in levels if level.code == code), None)


class Method(Strict):
    """The first of `classes` is the one in which the activity must stop."""

    consequence: Levels
    exposure: Levels
    probability: Levels
    classes: NamedBands
    justification: NamedBands


class Fine(Method):
    correction: Levels
    cost_factors: CostBands

    @model_validator(mode="after")
    def _can_divide(self) -> Self:
        if any(level.value < 1 for level in self.correction):
            raise ValueError(_("A degree of correction must be at least 1."))
        return self


class Alarp(Strict):
    """`casualties` prices one person's harm. The one coded `death` prices an outcome's `deaths`."""

    disproportion_factor: Factor
    casualties: Levels

    @model_validator(mode="after")
    def _prices_a_death(self) -> Self:
        if level_named(self.casualties, DEATH) is None:
            raise ValueError(_("One of the casualties must have the code 'death'."))
        return self

    @property
    def death(self) -> float:
        return next(level.value for level in self.casualties if level.code == DEATH)


class Scales(Strict):
    """All money is in one `currency`, which is only a label."""

    currency: Annotated[str, Field(max_length=10, pattern=r"^[^\x00-\x1f]*$")] = ""
    alarp: Alarp
    fine: Fine
    pickers: Method


def _levels(*entries: tuple[str, float]) -> list[Level]:
    return [
        Level(code="_".join(label.lower().split()), label=label, value=value)
        for label, value in entries
    ]


def _bands(*entries: tuple[str, float]) -> list[NamedBand]:
    return [NamedBand(label=label, limit=limit) for label, limit in entries]


def default_scales() -> Scales:
    """Its labels are stored in English and translated when shown."""
    casualties = _levels(
        (gettext_noop("Death"), 1_336_800),
        (gettext_noop("Permanent injury"), 207_200),
        (gettext_noop("Serious injury"), 20_500),
        (gettext_noop("Slight injury"), 300),
    )
    alarp = Alarp(disproportion_factor=10, casualties=casualties)
    return Scales(alarp=alarp, fine=_fine(), pickers=_pickers())


def _fine() -> Fine:
    steps = ((50_000, 6), (10_000, 4), (5_000, 2), (2_000, 1), (0, 0.5))
    return Fine(
        consequence=_levels(
            (gettext_noop("Several deaths"), 50),
            (gettext_noop("A death"), 25),
            (gettext_noop("Permanent disability"), 15),
            (gettext_noop("Lost time"), 5),
            (gettext_noop("Slight"), 1),
        ),
        exposure=_levels(
            (gettext_noop("Many times a day"), 10),
            (gettext_noop("Daily"), 6),
            (gettext_noop("Weekly to monthly"), 3),
            (gettext_noop("Rare"), 1),
            (gettext_noop("Never known"), 0.5),
        ),
        probability=_levels(
            (gettext_noop("Expected"), 10),
            (gettext_noop("Quite possible"), 6),
            (gettext_noop("Unusual"), 3),
            (gettext_noop("Remote"), 1),
            (gettext_noop("Conceivable"), 0.5),
        ),
        classes=_bands(
            (gettext_noop("Stop the activity"), 300),
            (gettext_noop("Correct at once"), 200),
            (gettext_noop("Correct as soon as possible"), 100),
            (gettext_noop("Correct without delay"), 30),
            (gettext_noop("No action"), 0),
        ),
        justification=_bands((gettext_noop("Justified"), 10), (gettext_noop("Not justified"), 0)),
        correction=_levels(
            (gettext_noop("Eliminated"), 1),
            (gettext_noop("Most of it"), 2),
            (gettext_noop("50 to 70 percent"), 3),
            (gettext_noop("25 to 50 percent"), 4),
            (gettext_noop("Under 25 percent"), 6),
        ),
        cost_factors=[
            CostBand(limit=200_000, exclusive=True, factor=10),
            *(CostBand(limit=limit, factor=factor) for limit, factor in steps),
        ],
    )


def _pickers() -> Method:
    return Method(
        consequence=_levels(
            (gettext_noop("Catastrophe"), 100),
            (gettext_noop("Disaster"), 40),
            (gettext_noop("Very serious"), 20),
            (gettext_noop("Serious"), 7),
            (gettext_noop("Important"), 3),
            (gettext_noop("Noticeable"), 1),
        ),
        exposure=_levels(
            (gettext_noop("Continuous"), 10),
            (gettext_noop("Daily"), 6),
            (gettext_noop("Weekly to monthly"), 3),
            (gettext_noop("Monthly to yearly"), 1),
            (gettext_noop("Rare"), 1),
            (gettext_noop("Very rare"), 0.5),
            (gettext_noop("No exposure"), 0),
        ),
        probability=_levels(
            (gettext_noop("Expected"), 10),
            (gettext_noop("Very possible"), 6),
            (gettext_noop("Unusual"), 3),
            (gettext_noop("Remote"), 1),
            (gettext_noop("Practically impossible"), 0.1),
        ),
        classes=_bands(
            (gettext_noop("Stop the activity"), 400),
            (gettext_noop("Correct at once"), 200),
            (gettext_noop("Correct soon"), 70),
            (gettext_noop("Watch"), 20),
            (gettext_noop("Acceptable"), 0),
        ),
        justification=[
            NamedBand(label=gettext_noop("Highly justified"), limit=20, exclusive=True),
            *_bands((gettext_noop("Justified"), 10), (gettext_noop("Doubtful"), 0)),
        ],
    )
