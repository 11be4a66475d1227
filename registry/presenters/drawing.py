"""Diagrams of what-ifs and of any revision. A document is only ever drawn with its own result."""

from collections.abc import Mapping

from django.http import HttpResponse

from registry import diagrams
from registry.diagrams.options import State as ItemState
from registry.formatting.risk_classes import class_with_caveats
from registry.services.core.scenario import Overrides
from registry.services.explore.calculations import CaseResult, unsaved_subject
from registry.services.explore.what_if import Exploration


def draw(answer: CaseResult, query: Mapping[str, object], settings: Overrides | None = None) -> str:
    """Without figures or classes while there is no result. Raises `OptionError`."""
    risks = answer.outcomes if answer.result else {}
    classes = {code: class_with_caveats(r, answer.matrix) for code, r in risks.items() if r.harmful}
    states = _states(answer, settings or {})
    view, options = diagrams.parse_query(query, risk_classes=classes, states=states)
    result = answer.result.data if answer.result else None
    return diagrams.diagram_svg(answer.case.document, view, result, options)


def draw_after(exploration: Exploration, query: Mapping[str, object]) -> str:
    switches = {e.code for e in exploration.revision.document.events if e.state is not None}
    settings = {c: v for c, v in exploration.applied.settings.items() if c not in switches}
    return draw(exploration.effect.after, query, settings)


def svg_response(svg: str, answer: CaseResult) -> HttpResponse:
    headers = {"Result-Status": answer.status, "Cache-Control": "private, no-store"}
    return HttpResponse(svg, content_type="image/svg+xml; charset=utf-8", headers=headers)


def _states(answer: CaseResult, settings: Overrides) -> dict[str, ItemState]:
    """A number set by the plant's state is drawn as degraded; one set by a what-if is not."""
    case, overrides = answer.case, answer.case.scenario.overrides
    impaired = {code for code, value in (overrides | settings).items() if value is True}
    degraded = {code for codes in case.scenario.changes.values() for code in codes}
    degraded |= overrides.keys() - settings.keys()
    if impaired or degraded:
        over = unsaved_subject(case.hazard, case.document).barriers_depending_on(
            impaired | degraded
        )
        degraded.update(over)
        solved = answer.result.data["barriers"] if answer.result else []
        impaired |= {b["code"] for b in solved if b["value"] == 1 and b["code"] in degraded}
    states: dict[str, ItemState] = dict.fromkeys(degraded, "degraded")
    states.update(dict.fromkeys(impaired, "impaired"))
    return states
