"""The kinds of value that a document holds: codes, texts, numbers and distributions."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from solver.language import _

_CODE = re.compile(r"[\w.\-]{1,100}")
# None of these can be stored in PostgreSQL or written to XML.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _check_code(text: str) -> str:
    if not _CODE.fullmatch(text):
        raise ValueError(
            _("{text} is not a code: use 1 to 100 letters, digits, '_', '-' or '.'.").format(
                text=repr(text[:120])
            )
        )
    return text


def _check_printable(text: str) -> str:
    if found := _UNPRINTABLE.search(text):
        raise ValueError(
            _("The text holds the control character {character}; remove it.").format(
                character=f"U+{ord(found[0]):04X}"
            )
        )
    return text


def _check_not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError(_("Must not be empty."))
    return text


Code = Annotated[
    str,
    AfterValidator(_check_code),
    Field(json_schema_extra={"minLength": 1, "maxLength": 100}),
]
Text = Annotated[str, Field(max_length=10_000), AfterValidator(_check_printable)]
Name = Annotated[
    str,
    Field(min_length=1, max_length=1000),
    AfterValidator(_check_printable),
    AfterValidator(_check_not_blank),
]
Label = Annotated[
    str,
    Field(min_length=1, max_length=100),
    AfterValidator(_check_printable),
    AfterValidator(_check_not_blank),
]

LARGEST_NUMBER = 1e15

Real = Annotated[float, Field(allow_inf_nan=False, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Fraction = Annotated[float, Field(allow_inf_nan=False, ge=0, le=1)]
NonNegative = Annotated[float, Field(allow_inf_nan=False, ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(allow_inf_nan=False, gt=0, le=LARGEST_NUMBER)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)


class ParameterRef(Strict):
    """Stands for the value of one of the document's `parameters`."""

    parameter: Code


def _number_or_reference(value: Any) -> str:
    return "<reference>" if isinstance(value, dict | ParameterRef) else "<number>"


# Tags are in angle brackets so that error paths can tell them from keys.
_Reference = Annotated[ParameterRef, Tag("<reference>")]
_ByShape = Discriminator(_number_or_reference)

Probability = Annotated[Annotated[Fraction, Tag("<number>")] | _Reference, _ByShape]
Rate = Annotated[Annotated[NonNegative, Tag("<number>")] | _Reference, _ByShape]
Argument = Annotated[Annotated[Real, Tag("<number>")] | _Reference, _ByShape]

DistributionType = Literal["lognormal", "beta", "gamma", "uniform", "triangular", "normal"]

DISTRIBUTION_KEYS: dict[str, tuple[str, ...]] = {
    "lognormal": ("error_factor",),
    "normal": ("standard_deviation",),
    "gamma": ("shape",),
    "beta": ("alpha", "beta"),
    "uniform": ("low", "high"),
    "triangular": ("low", "high"),
}


class Distribution(Strict):
    """The uncertainty of a number.

    The number is the mean of a lognormal, normal or gamma, and the mode of a triangular.
    `error_factor` is the 95th percentile over the median.
    """

    type: DistributionType
    error_factor: Annotated[float, Field(allow_inf_nan=False, ge=1, le=1e6)] | None = None
    standard_deviation: NonNegative | None = None
    shape: Positive | None = None
    alpha: Positive | None = None
    beta: Positive | None = None
    low: Real | None = None
    high: Real | None = None

    @model_validator(mode="after")
    def _has_its_own_keys(self) -> Self:
        wanted = DISTRIBUTION_KEYS[self.type]
        given = {key for key, value in self if value is not None and key != "type"}
        if given != set(wanted):
            raise ValueError(
                _("A {type} distribution takes exactly: {keys}.").format(
                    type=self.type, keys=", ".join(wanted)
                )
            )
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError(_("'low' must be less than 'high'."))
        return self
