"""A hazard's diagrams, with its outcomes in their classes' colours."""

from typing import Any

from django.utils.safestring import SafeString

from registry import diagrams
from registry.formatting.risk_classes import class_with_caveats
from registry.web.actions.marks import hazard_notes
from registry.web.hazards.hazard_page import HazardPage


def diagram_options(page: HazardPage) -> dict[str, Any]:
    """What the diagrams show beyond the document and its result."""
    states = {code: status.state for code, status in page.statuses.items()}
    return {
        "risk_classes": risk_classes(page),
        "states": states,
        "notes": hazard_notes(page.hazard),
    }


def risk_classes(page: HazardPage) -> dict[str, diagrams.RiskClass]:
    if page.result is None:
        return {}
    return {
        risk.code: class_with_caveats(risk, page.matrix)
        for risk in page.hazard.outcome_risks.filter(state=page.state, harmful=True)
    }


def viewer(page: HazardPage) -> SafeString:
    svg = diagrams.bowtie_svg(page.document, page.result, **diagram_options(page))
    url = page.url("web:hazard-diagram") + page.state_query
    return diagrams.viewer_html(svg, url=url, name=page.hazard.code)
