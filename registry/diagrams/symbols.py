"""The standard fault-tree symbols. Each hangs from (0, top) and is `HEIGHT` tall."""

from django.utils.translation import gettext as _

from registry.diagrams import palette
from registry.diagrams.scene import Part, box, centred, circle, path, stroke
from registry.diagrams.text import Style, text_width

HEIGHT = 36

_AND = "m0 0a18 18 0 0 1 18 18v18h-36v-18a18 18 0 0 1 18 -18z"
_OR = "m0 0q19 11 18 36q-18 -12 -36 0q-1 -25 18 -36z"
_OUTLINES = {
    "and": _AND,
    "priority_and": _AND + "m0 0l18 36m-18 -36l-18 36",
    "or": _OR,
    "xor": _OR + "m0 0l18 36m-18 -36l-18 36",
    "vote": _OR,
    "inhibit": "m0 0l16 9v18l-16 9l-16 -9v-18z",
    "not": "m0 9l16 27h-32z",
    "undeveloped": "m0 0l24 18l-24 18l-24 -18z",
    "house": "m0 0l17 14v22h-34v-22z",
    "transfer": "m0 0l21 36h-42z",
}
_EVENTS = {"basic", "condition", "undeveloped", "house", "transfer"}
_MARK = Style(10, bold=True)


def symbol_names() -> dict[str, str]:
    return {
        "and": _("AND gate"),
        "or": _("OR gate"),
        "vote": _("Vote gate"),
        "xor": _("Exclusive OR gate"),
        "priority_and": _("Priority AND gate"),
        "inhibit": _("Inhibit gate"),
        "not": _("NOT gate"),
        "basic": _("Basic event"),
        "condition": _("Condition"),
        "undeveloped": _("Undeveloped event"),
        "house": _("House event"),
        "transfer": _("Transfer"),
    }


def symbol(name: str, top: float, mark: str = "") -> list[Part]:
    """`mark` is written inside, or beside the symbol where it is too wide."""
    paint = palette.SYMBOL if name in _EVENTS else palette.GATE
    parts: list[Part]
    if name == "basic":
        parts = [circle(0, top + HEIGHT / 2, HEIGHT / 2, paint, outline=True)]
    elif name == "condition":
        parts = [box(-26, top, 52, HEIGHT - 8, paint, 14, outline=True)]
    else:
        parts = [path(f"M0 {top:.1f}{_OUTLINES[name]}", paint, outline=True)]
    if name == "not":
        parts.append(circle(0, top + 4.5, 4.5, paint, outline=True))
    if mark:
        width = text_width(mark, _MARK)
        x = 0 if width <= 25 else -22 - width / 2
        y = {"transfer": 27, "condition": 14, "basic": 18, "undeveloped": 18}.get(name, 20)
        parts.append(centred(mark, _MARK, x, top + y))
    return parts


def transfer_out(top: float, number: int) -> list[Part]:
    """The triangle beside a gate that other parts of the tree refer to."""
    return [
        stroke((0, top - 4), (-46, top - 4), (-46, top + 2)),
        path(f"M-46 {top + 2:.1f}l18 30h-36z", palette.SYMBOL),
        centred(str(number), _MARK, -46, top + 24),
    ]
