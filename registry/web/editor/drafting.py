"""Calls made while a draft is being edited: draw it, solve it, keep it, offer shared items."""

import json
from dataclasses import replace
from typing import Any

from django.utils.formats import get_format
from django.utils.translation import gettext as _

from registry.diagrams import DiagramOptions, OptionError, RiskClass, diagram_svg
from registry.formatting import amounts, numbers
from registry.formatting.names import Names
from registry.formatting.risk_classes import class_with_caveats
from registry.matrix import Matrix
from registry.services.base.errors import Invalid, Stale
from registry.services.core.classing import figures_of, grade_outcome
from registry.services.editor import background, drafts, sharing, trees
from registry.services.editor.data import listed_items, names_by_code
from registry.services.editor.sketch import sketch
from registry.services.jobs.on_demand import latest
from registry.web.editor.calls import EditorCall, editor_call
from solver import Document
from solver.result import Result

_ALL_DIGITS = 17


@editor_call
def draw(call: EditorCall) -> dict[str, Any]:
    parsed, message = call.read(), call.message
    document, draft_base = parsed.document, call.draft_base(parsed)
    state = background.find_solve(call.user, document) if document else None
    result: Result | None = json.loads(state.output) if state and state.done else None
    matrix = call.site.current_matrix().matrix
    classes = _classes(document, result, matrix) if document and result else {}
    options = DiagramOptions(
        root=message.root, collapse=message.collapse, expand=message.expand, risk_classes=classes
    )
    drawn = document or sketch(parsed.data)
    try:
        svg = diagram_svg(drawn, message.view, result, options)
    except OptionError:
        svg = diagram_svg(drawn, message.view, result, replace(options, root=None))
    users = sharing.hazards_using(call.site, draft_base.stored, call.hazard)
    return {
        "svg": svg,
        "code": parsed.data["code"],
        "numbers": {p: _format_unambiguously(n) for p, n in parsed.numbers.items()},
        "problems": [
            {"path": p.path, "message": p.message, "unfinished": p.path in parsed.unfinished}
            for p in parsed.problems
        ],
        "users": {code: users.get(code, []) for code in draft_base.stored},
        "behind": draft_base.is_behind,
        "figures": _figures(document, result, classes) if document and result else None,
        "warnings": _warnings(document, result) if document and result else [],
        "failure": state.error if state else "",
    }


def _warnings(document: Document, result: Result) -> list[str]:
    names = Names(document)
    return [names.warning(warning, result["basis"]) for warning in result["warnings"]]


def _format_unambiguously(number: float) -> str:
    """Without a thousands separator, which could be mistaken for a decimal mark."""
    return numbers.format_number(number, _ALL_DIGITS).replace(get_format("THOUSAND_SEPARATOR"), "")


def _classes(document: Document, result: Result, matrix: Matrix) -> dict[str, RiskClass]:
    figures = figures_of(result)
    return {
        o.code: class_with_caveats(grade_outcome(o, figures, matrix, as_designed=True), matrix)
        for o in document.outcomes
        if o.harmful
    }


def _figures(
    document: Document, result: Result, classes: dict[str, RiskClass]
) -> list[dict[str, Any]]:
    """The top event, then each outcome."""
    names = {outcome.code: outcome.name for outcome in document.outcomes}
    warnings = (each for each in result["warnings"] if each["kind"] == "unreached_outcome")
    unreached = {code for warning in warnings for code in warning["codes"]}
    targets = [("", result["top"]), *((each["code"], each) for each in result["outcomes"])]
    return [
        {
            "code": code,
            "name": names.get(code, document.top_event),
            "value": target["frequency"],
            "text": _("No sequence ends here")
            if code in unreached
            else amounts.format_target_frequency(target, 3),
            "period": numbers.format_return_period(target["frequency"]),
            "risk": classes.get(code),
        }
        for code, target in targets
    ]


@editor_call
def solve(call: EditorCall) -> dict[str, Any]:
    """With a document, queue its solve. With a job, say whether it is still pending."""
    if call.message.job:
        state = latest(background.draft_jobs(call.user).filter(pk=call.message.job).defer("output"))
    elif document := call.read().document:
        state = background.request_solve(call.user, call.site, document, window=call.message.window)
    else:
        state = None
    return {"job": state.job.pk if state and state.pending else None}


@editor_call
def keep(call: EditorCall) -> dict[str, Any]:
    """Store the draft, or delete it if the message has no state."""
    user, message = call.user, call.message
    if message.state is None:
        drafts.drop_draft(user, message.slot, window=message.window, version=message.version)
        return {"version": 0}
    try:
        version = drafts.keep_draft(
            user,
            call.site,
            message.slot,
            message.state,
            window=message.window,
            version=message.version,
        )
    except Stale as error:
        return {"elsewhere": error.present}
    return {"version": version}


@editor_call
def shared(call: EditorCall) -> dict[str, Any]:
    offers = sharing.search_shared_items(call.site, call.message.text, call.message.lists)
    codes = {code for items in offers.values() for code in items}
    users = sharing.hazards_using(call.site, codes, call.hazard)
    return {
        "offers": [{"code": code, "items": items} for code, items in offers.items()],
        "users": {code: users.get(code, []) for code in codes},
    }


@editor_call
def as_tree(call: EditorCall) -> dict[str, Any]:
    """The draft's outcome lines as an event tree, both exclusive and overlapping."""
    call.read()
    draft = call.message.document or {}
    if draft.get("event_tree") or not any(
        k == "outcomes" for k, _i in listed_items(draft).values()
    ):
        raise Invalid(_("There are no lines to turn into a tree."))
    names = names_by_code(draft)
    answer: dict[str, Any] = {"exclusive": None, "overlapping": None, "losses": []}
    try:
        answer["overlapping"] = trees.overlapping_tree(draft)
        answer["exclusive"], losses = trees.exclusive_tree(draft, call.site.current_matrix().matrix)
    except trees.TreeTooLarge:
        return answer
    message = _("“{outcome}” no longer counts the cases in which this also happens: {others}.")
    answer["losses"] = [
        message.format(outcome=names[code], others="; ".join(names[other] for other in winners))
        for code, winners in losses.items()
    ]
    return answer
