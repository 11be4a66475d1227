"""Numbers as people type them: 1e-3, 0,001, 1/1000, 10^-3, 2.5×10⁻⁵, 0.1%.

The reading never depends on the language, so a text means the same to everyone in the room.
"""

import re
from fractions import Fraction

from django.utils.translation import gettext as _

MAX_LENGTH = 100
_MAX_EXPONENT = 300
_PLAIN = str.maketrans(
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺\N{MINUS SIGN}\N{EN DASH}\N{FRACTION SLASH}\N{MULTIPLICATION SIGN}·*",
    "0123456789-+--/xxx",
) | {full_width: full_width - 0xFEE0 for full_width in range(0xFF01, 0xFF5F)}
_RAISED = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DIGITS = r"[0-9.,][0-9., ]*?"
_TERM = re.compile(
    rf"(?P<digits>{_DIGITS})(?: ?e ?(?P<e>[-+]?[0-9]+))?"
    rf"|(?:(?P<factor>{_DIGITS}) ?x ?)?10 ?\^ ?(?:(?P<power>[-+]?[0-9]+)|\((?P<held>[-+]?[0-9]+)\))"
)
_DECIMAL = re.compile(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+|0[.,](?:[0-9]{3} )+[0-9]{1,3}")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([., ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_AMBIGUOUS = re.compile(r"([1-9][0-9]{0,2})[.,]([0-9]{3})")


class NumberError(ValueError):
    """The text is not a number, or could be two. The message is for the person who typed it."""


def read_number(text: str, *, small: bool = False) -> float:
    """`small` is for what cannot be in the thousands, so that 1.000 is 1."""
    if len(text) > MAX_LENGTH:
        raise NumberError(_("That is too long for a number."))
    plain = _RAISED.sub(r"^\g<0>", text.replace("**", "^")).translate(_PLAIN)
    plain = " ".join(plain.lower().split())
    sign = -1 if plain.startswith("-") else 1
    scale = Fraction(sign, 100 if plain.endswith("%") else 1)
    plain = (plain[1:] if plain.startswith(("-", "+")) else plain).removesuffix("%")
    above, slash, below = plain.partition("/")
    value = _term(above.strip(), text, small and not slash)
    if slash:
        # 1/2x10^3 is 500 to some readers and 0.0005 to others.
        divisor = None if "x" in below else _term(below.strip(), text)
        if not divisor:
            raise _unreadable(text)
        value /= divisor
    value *= scale
    if value and not Fraction(1, 10**_MAX_EXPONENT) <= abs(value) <= 10**_MAX_EXPONENT:
        raise _out_of_range()
    return float(value)


def _term(term: str, text: str, small: bool = False) -> Fraction:
    if not (found := _TERM.fullmatch(term)):
        raise _unreadable(text)
    written = found["e"] or found["power"] or found["held"]
    if abs(exponent := int(written or 0)) > _MAX_EXPONENT:
        raise _out_of_range()
    digits = found["digits"] or found["factor"] or "1"
    # Nobody groups thousands before an exponent.
    if not (written or small) and (either := _AMBIGUOUS.fullmatch(digits)):
        message = _("{text} could be {whole} or {decimal}. Type the one that you mean.")
        decimal = digits.rstrip("0").rstrip(".,") if digits.endswith("0") else f"{digits}0"
        raise NumberError(message.format(text=digits, whole=either[1] + either[2], decimal=decimal))
    if _DECIMAL.fullmatch(digits):
        digits = digits.replace(",", ".").replace(" ", "")
    elif grouped := _GROUPED.fullmatch(digits):
        digits = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    else:
        raise _unreadable(text)
    return Fraction(digits) * Fraction(10) ** exponent


def _unreadable(text: str) -> NumberError:
    message = _("'{text}' is not a number. Type it like 0.001, 1e-3, 1/1000, 10^-3 or 0.1%.")
    return NumberError(message.format(text=text.strip()))


def _out_of_range() -> NumberError:
    return NumberError(_("That number is too large or too small."))


def write_number(value: float) -> str:
    """The shortest text that `read_number` reads as exactly this value, to fill a field with."""
    text = repr(float(value)).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")
    return f"{text}0" if _AMBIGUOUS.fullmatch(text.lstrip("-")) else text
