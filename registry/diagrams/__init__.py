"""Layout and SVG of bow-ties, fault trees and event trees. docs/diagrams.md describes them."""

from registry.diagrams.options import DiagramOptions, OptionError, RiskClass, parse_query
from registry.diagrams.viewer import viewer_html
from registry.diagrams.views import bowtie_svg, diagram_svg

__all__ = [
    "DiagramOptions",
    "OptionError",
    "RiskClass",
    "bowtie_svg",
    "diagram_svg",
    "parse_query",
    "viewer_html",
]
