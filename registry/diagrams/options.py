"""What a caller may choose about a diagram, and how a query string says it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar, get_args

from django.http import QueryDict
from django.utils.translation import gettext as _

from registry.formatting.risk_classes import ClassLook

View = Literal["bowtie", "fault-tree", "event-tree"]
Shade = Literal["none", "importance", "type", "state"]
Detail = Literal["auto", "collapsed", "expanded"]
State = Literal["in_service", "degraded", "impaired"]

_Choice = TypeVar("_Choice", bound=str)
# A comma separates values, except inside the brackets of a common-cause event.
_VALUE = re.compile(r"[^,\[]+(?:\[[^\[\]]*\]?)?|\[")


RiskClass = ClassLook


class Note(NamedTuple):
    """A short line of the caller's own, on the card of a threat, a barrier or an outcome."""

    text: str
    alarming: bool = False


class OptionError(ValueError):
    """An option that cannot be followed. `parameter` is its name in a query string."""

    def __init__(self, parameter: str, message: str) -> None:
        super().__init__(message)
        self.parameter = parameter


@dataclass(frozen=True)
class DiagramOptions:
    """`collapse` and `expand` hold `data-toggle` keys, and are exceptions to `detail`.

    `root` is where a fault tree starts. `target` is the outcome that `cut_set` and importance are
    about, if not the top event. `risk_classes` go by outcome code, `states` by barrier or event.
    """

    root: str | None = None
    detail: Detail = "auto"
    collapse: frozenset[str] = frozenset()
    expand: frozenset[str] = frozenset()
    shade: Shade = "none"
    target: str | None = None
    cut_set: tuple[str, ...] = ()
    risk_classes: Mapping[str, RiskClass] = field(default_factory=dict)
    states: Mapping[str, State] = field(default_factory=dict)
    notes: Mapping[str, Note] = field(default_factory=dict)

    def is_open(self, key: str, *, by_default: bool) -> bool:
        if key in self.collapse or key in self.expand:
            return key not in self.collapse
        return by_default if self.detail == "auto" else self.detail == "expanded"


def parse_query(
    query: Mapping[str, object],
    *,
    risk_classes: Mapping[str, RiskClass] | None = None,
    states: Mapping[str, State] | None = None,
    notes: Mapping[str, Note] | None = None,
) -> tuple[View, DiagramOptions]:
    """Lists may be repeated or separated by commas. Other parameters are left to the caller."""

    def values(name: str) -> list[str]:
        given = query.getlist(name) if isinstance(query, QueryDict) else [query.get(name, "")]
        found = (value.strip() for text in given for value in _VALUE.findall(str(text)))
        return list(dict.fromkeys(filter(None, found)))

    def single(name: str) -> str | None:
        found = values(name)
        if len(found) > 1:
            raise OptionError(name, _("'{name}' takes only one value.").format(name=name))
        return found[0] if found else None

    view: View = parse_choice("view", single("view"), get_args(View))
    return view, DiagramOptions(
        root=single("root"),
        detail=parse_choice("detail", single("detail"), get_args(Detail)),
        collapse=frozenset(values("collapse")),
        expand=frozenset(values("expand")),
        shade=parse_choice("shade", single("shade"), get_args(Shade)),
        target=single("target"),
        cut_set=tuple(values("cut_set")),
        risk_classes=risk_classes or {},
        states=states or {},
        notes=notes or {},
    )


def parse_choice(name: str, given: str | None, choices: tuple[_Choice, ...]) -> _Choice:
    """The first choice is the default."""
    for choice in choices:
        if given in (None, choice):
            return choice
    raise OptionError(
        name,
        _("'{name}' must be one of {choices}, not {given}.").format(
            name=name, choices=", ".join(choices), given=repr(str(given)[:100])
        ),
    )
