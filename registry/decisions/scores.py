"""The Fine and Pickers scores, which need no frequencies."""

import math
from dataclasses import dataclass
from typing import Annotated

from django.utils.translation import gettext as _
from pydantic import Field

from registry.decisions.scales import Fine, Level, Method, band_of, level_named
from solver.fields import Fraction, Label, Strict
from solver.quantities import significant

FACTORS = ("consequence", "exposure", "probability")


class Judgement(Strict):
    """Codes of levels on the site's scales."""

    consequence: Label
    exposure: Label
    probability: Label


class FineInput(Judgement):
    correction: Label


class PickersInput(Judgement):
    fraction_removed: Fraction
    cost_factor: Annotated[float, Field(allow_inf_nan=False, ge=1e-6, le=1e6)]


class UnknownLevel(ValueError):
    def __init__(self, scale: str, code: str, levels: list[Level]) -> None:
        message = _("The site's scale has no level '{code}'. It has: {codes}.")
        super().__init__(message.format(code=code, codes=", ".join(x.code for x in levels)))
        self.scale = scale


@dataclass(frozen=True)
class Score:
    """With `must_stop`, no justification factor is a reason to leave things as they are.

    Fine's justification is None while the measure has no cost.
    """

    levels: list[Level]
    score: float
    risk_class: str
    must_stop: bool
    correction_factor: float | None
    cost_factor: float | None
    justification: float | None
    verdict: str | None


def fine_score(inputs: FineInput, cost: float | None, scales: Fine) -> Score:
    correction = _level(scales, "correction", inputs.correction).value
    cost_factor = None if cost is None else band_of(scales.cost_factors, cost).factor
    return _score(inputs, scales, correction, cost_factor)


def pickers_score(inputs: PickersInput, scales: Method) -> Score:
    correction = 1 / inputs.fraction_removed if inputs.fraction_removed else math.inf
    return _score(inputs, scales, correction, inputs.cost_factor)


def _level(scales: Method, scale: str, code: str) -> Level:
    if level := level_named(getattr(scales, scale), code):
        return level
    raise UnknownLevel(scale, code, getattr(scales, scale))


def _score(inputs: Judgement, scales: Method, correction: float, cost: float | None) -> Score:
    levels = [_level(scales, scale, getattr(inputs, scale)) for scale in FACTORS]
    score = significant(math.prod(level.value for level in levels))
    band = band_of(scales.classes, score)
    worth = None if cost is None else significant(score / (cost * correction))
    return Score(
        levels=levels,
        score=score,
        risk_class=_(band.label),
        must_stop=band is scales.classes[0] and len(scales.classes) > 1,
        correction_factor=correction if math.isfinite(correction) else None,
        cost_factor=cost,
        justification=worth,
        verdict=None if worth is None else _(band_of(scales.justification, worth).label),
    )
