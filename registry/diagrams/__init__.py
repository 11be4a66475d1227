"""Layout and SVG of bow-ties, fault trees and event trees. See docs/reference/diagrams.md."""

from registry.diagrams import numbers
from registry.diagrams.options import DiagramOptions, Note, OptionError, RiskClass, parse_query
from registry.diagrams.viewer import viewer_html
from registry.diagrams.views import bowtie_svg, diagram_svg

__all__ = [
    "DiagramOptions",
    "Note",
    "OptionError",
    "RiskClass",
    "bowtie_svg",
    "diagram_svg",
    "numbers",
    "parse_query",
    "viewer_html",
]
