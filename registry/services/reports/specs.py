"""The parameters of a report, and the interface that each kind of report implements."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, Protocol, Self

from registry.models import Area, Hazard, Site
from registry.text import digest

Kind = Literal["hazard", "plant", "evidence"]


@dataclass(frozen=True)
class ReportSpec:
    kind: Kind
    site: Site
    language: str
    hazard: Hazard | None = None
    area: Area | None = None
    days: tuple[date, date] | None = None

    def to_data(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "site": self.site.pk,
            "language": self.language,
            "hazard": self.hazard and self.hazard.pk,
            "area": self.area and self.area.pk,
            "days": self.days and [day.isoformat() for day in self.days],
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        days = data["days"]
        return cls(
            data["kind"],
            Site.objects.get(pk=data["site"]),
            data["language"],
            Hazard.objects.filter(pk=data["hazard"]).first(),
            Area.objects.filter(pk=data["area"]).first(),
            (date.fromisoformat(days[0]), date.fromisoformat(days[1])) if days else None,
        )

    @property
    def subject(self) -> str:
        return digest(self.to_data())


class ReportContent(Protocol):
    """The constructor reads everything that can change, quickly; `write` does the slow part.

    So `inputs` is true of the file even if the register changes while that is being written.
    """

    inputs: Any
    name: str
    solving: bool
    last_entry: int

    def write(self) -> bytes: ...
