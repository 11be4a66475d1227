"""Hands out unique names: codes on the way in, MEF identifiers on the way out."""

import re
from collections.abc import Callable, Iterable

_NOT_IN_CODE = re.compile(r"[^\w.\-]")
_MAX_CODE_LENGTH = 100
# The letters that XML 1.0 (fourth edition) validators take in a name, for the common scripts.
_LETTERS = "A-Za-z_À-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώА-яЁёぁ-ゔァ-ヺ一-龥가-힣"
_NOT_IN_IDENTIFIER = re.compile(f"[^{_LETTERS}0-9-]|(?<=-)-|^-|-$")


def as_code(name: str) -> str:
    if name.isalnum() and len(name) <= _MAX_CODE_LENGTH:
        return name
    code = _NOT_IN_CODE.sub("_", name)
    # The end of a long dotted path says more than its beginning.
    return code[-_MAX_CODE_LENGTH:] if code.strip(".") else "_"


def as_identifier(code: str) -> str:
    name = _NOT_IN_IDENTIFIER.sub("_", code)
    return f"_{name}" if name[0].isdigit() else name


class Namespace:
    def __init__(self, legal: Callable[[str], str], taken: Iterable[str] = ()) -> None:
        self._legal = legal
        self._taken = set(taken)
        self._last_number: dict[str, int] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._taken

    def claim_as_it_is(self, name: str) -> bool:
        if name in self or self._legal(name) != name:
            return False
        self._taken.add(name)
        return True

    def claim(self, wanted: str) -> str:
        """`wanted` made legal; if that is taken, with -2, -3 and so on after it."""
        name = stem = self._legal(wanted)
        while name in self._taken:
            self._last_number[stem] = number = self._last_number.get(stem, 1) + 1
            name = self._legal(f"{stem}-{number}")
        self._taken.add(name)
        return name


class Overlay(Namespace):
    """More names beside those of `base`, which it leaves as it is."""

    def __init__(self, base: Namespace) -> None:
        super().__init__(base._legal)
        self._base = base

    def claim(self, wanted: str) -> str:
        while (name := super().claim(wanted)) in self._base:
            pass
        return name
