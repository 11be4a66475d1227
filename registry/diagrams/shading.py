"""The colour of a barrier, and a caption so that colour is not the only signal."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from registry.diagrams import palette
from registry.diagrams.scene import Paragraph
from registry.diagrams.subject import Subject
from registry.diagrams.text import NOTE, VALUE
from registry.formatting import numbers
from registry.formatting.labels import BARRIER_TYPES
from solver.document import Outcome
from solver.result import Target

_UNKNOWN = palette.PAPER
_TYPE_COLOURS = {
    "passive_hardware": "#3b4557",
    "continuous_hardware": "#009e73",
    "active_hardware": "#0072b2",
    "active_hardware_human": "#cc79a7",
    "active_human": "#e69f00",
}
_IMPORTANCE_BANDS = ((0.5, "#8c2104"), (0.1, "#e8681c"), (0.01, "#fdbe75"), (0.0, "#fff0d6"))


class Swatch(NamedTuple):
    colour: str
    label: str


def _types() -> dict[str | None, Swatch]:
    swatches: dict[str | None, Swatch] = {
        key: Swatch(_TYPE_COLOURS[key], str(name)) for key, name in BARRIER_TYPES.items()
    }
    return {**swatches, None: Swatch(_UNKNOWN, _("Type not given"))}


def _states() -> dict[str, Swatch]:
    return {
        "in_service": Swatch("#2d8450", _("In service")),
        "degraded": Swatch("#f2b200", _("Degraded")),
        "impaired": Swatch("#d1362a", _("Impaired")),
    }


class Shading:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._fussell_vesely: dict[tuple[str | None, str], float | None] = {}
        self._raw: dict[tuple[str | None, str], float | None] = {}
        if subject.result and subject.options.shade == "importance":
            targets: list[tuple[str | None, Target]] = [(None, subject.result["top"])]
            for code, target in [*targets, *subject.outcomes.items()]:
                for entry in target["importance"]:
                    self._fussell_vesely[code, entry["code"]] = entry["fussell_vesely"]
                    self._raw[code, entry["code"]] = entry["raw"]

    def for_barrier(
        self, code: str, outcome: str | None = None
    ) -> tuple[str | None, list[Paragraph]]:
        """A barrier's colour and captions. `outcome` is the one whose line it is drawn on."""
        options = self._subject.options
        colour, captions = self.state(code)
        swatch = None
        if options.shade == "type":
            swatch = _types()[getattr(self._subject.items.get(code), "type", None)]
        elif options.shade == "importance":
            swatch = self._importance(code, options.target or outcome)
        elif options.shade == "state" and not captions:
            swatch = _states()["in_service"]
        return (swatch.colour, [(swatch.label, NOTE), *captions]) if swatch else (colour, captions)

    def state(self, code: str) -> tuple[str | None, list[Paragraph]]:
        """The colour and caption of an impaired or degraded item, under every shading."""
        state = self._subject.options.states.get(code, "in_service")
        if state == "in_service":
            return None, []
        ink = palette.DANGER if state == "impaired" else palette.CAUTION
        swatch = _states()[state]
        return swatch.colour, [(swatch.label, VALUE._replace(colour=ink))]

    def most_affected_outcome(self, code: str) -> str | None:
        """The harmful outcome to which a barrier matters most."""
        shares = {
            outcome: share
            for outcome in self._subject.outcomes
            if (share := self._fussell_vesely.get((outcome, code))) is not None
            and isinstance(item := self._subject.items.get(outcome), Outcome)
            and item.harmful
        }
        return max(shares, key=shares.__getitem__, default=None)

    def legend(self) -> list[Swatch]:
        shade = self._subject.options.shade
        if shade == "importance":
            limits = [numbers.format_percent(limit) for limit, _colour in _IMPORTANCE_BANDS[:-1]]
            labels = [_("{percent} or more").format(percent=limit) for limit in limits]
            labels.append(_("Below {percent}").format(percent=limits[-1]))
            return list(map(Swatch, (colour for _limit, colour in _IMPORTANCE_BANDS), labels))
        if shade == "type":
            return list(_types().values())
        return list(_states().values()) if shade == "state" else []

    def _importance(self, code: str, target: str | None) -> Swatch:
        share = self._fussell_vesely.get((target, code))
        if share is None:
            return Swatch(_UNKNOWN, _("No importance figure"))
        colour = next(colour for limit, colour in _IMPORTANCE_BANDS if max(share, 0) >= limit)
        label = f"FV\xa0{numbers.format_percent(share)}"
        if (worth := self._raw[target, code]) is not None:
            label += f", RAW\xa0{numbers.format_number(worth)}"
        return Swatch(colour, label)
