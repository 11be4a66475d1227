"""Lets a host application translate the solver's messages."""

from collections.abc import Callable

_translator: Callable[[str], str] = str


def set_translator(translator: Callable[[str], str]) -> None:
    """Pass every message template through `translator`, such as a gettext function."""
    global _translator
    _translator = translator


def _(template: str) -> str:
    return _translator(template)
