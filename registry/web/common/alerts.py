"""A line on the home page about something that needs the user."""

from dataclasses import dataclass
from typing import Literal

MAX_ALERTS_PER_KIND = 10

Level = Literal["danger", "caution", "info"]


@dataclass(frozen=True)
class Alert:
    """`label` is a word or two for the badge."""

    title: str
    url: str
    detail: str = ""
    level: Level = "caution"
    label: str = ""
