"""From a document and its result to SVG."""

from collections.abc import Mapping
from typing import get_args

from django.utils.translation import gettext as _

from registry.diagrams.bowtie import lay_out_bowtie
from registry.diagrams.drawing import Drawing
from registry.diagrams.event_tree import lay_out_event_tree
from registry.diagrams.fault_tree import lay_out_fault_tree
from registry.diagrams.legend import add_legend
from registry.diagrams.options import DiagramOptions, Note, RiskClass, State, View, parse_choice
from registry.diagrams.subject import Subject
from registry.diagrams.svg import write_svg
from solver.document import Document
from solver.result import Result

_LAYOUTS = {
    "bowtie": lay_out_bowtie,
    "fault-tree": lay_out_fault_tree,
    "event-tree": lay_out_event_tree,
}
_MAX_DESCRIBED = 20


def view_names() -> dict[View, str]:
    return {"bowtie": _("Bow-tie"), "fault-tree": _("Fault tree"), "event-tree": _("Event tree")}


def diagram_svg(
    document: Document,
    view: View = "bowtie",
    result: Result | None = None,
    options: DiagramOptions | None = None,
) -> str:
    """`result` must be that of this very document. Raises `OptionError`."""
    view, options = parse_choice("view", view, get_args(View)), options or DiagramOptions()
    drawing = Drawing(Subject(document, result, options))
    _LAYOUTS[view](drawing)
    add_legend(drawing)
    return write_svg(
        drawing.scene,
        title=f"{view_names()[view]}: {document.name}",
        description=_description(document),
        data={"view": view, "hazard": document.code, "root": options.root, "shade": options.shade},
    )


def bowtie_svg(
    document: Document,
    result: Result | None = None,
    *,
    risk_classes: Mapping[str, RiskClass] | None = None,
    states: Mapping[str, State] | None = None,
    notes: Mapping[str, Note] | None = None,
) -> str:
    options = DiagramOptions(
        risk_classes=risk_classes or {}, states=states or {}, notes=notes or {}
    )
    return diagram_svg(document, "bowtie", result, options)


def _description(document: Document) -> str:
    def listed(names: list[str]) -> str:
        more = "; …" if len(names) > _MAX_DESCRIBED else ""
        return "; ".join(names[:_MAX_DESCRIBED]) + more or _("none")

    return _("Top event: {top_event}. Threats: {threats}. Outcomes: {outcomes}.").format(
        top_event=document.top_event,
        threats=listed([threat.name for threat in document.threats]),
        outcomes=listed([outcome.name for outcome in document.outcomes]),
    )
