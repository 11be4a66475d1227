"""The words of each kind of warning. They are made from its details, so they can be translated."""

from typing import Any

from solver.language import _
from solver.result import ResultWarning

_MAX_CODES_SHOWN = 12


def warning(kind: str, codes: list[str], **details: Any) -> ResultWarning:
    made: ResultWarning = {"kind": kind, "message": "", "codes": codes, "details": details}
    made["message"] = warning_text(made)
    return made


def warning_text(warning: ResultWarning) -> str:
    details = warning["details"]
    template = _templates().get(warning["kind"])
    if template is None:
        return warning["message"]
    if details.get("events") == []:
        template = _("{codes} stands twice on one path, and earns its credit only once.")
    words = {
        key: _format_detail(value) for key, value in {"codes": warning["codes"], **details}.items()
    }
    if details.get("independent") is not None and details.get("exact") is not None:
        template += " " + _(
            "Assuming independence would give {independent} for {target}; the exact value is "
            "{exact}."
        )
        words["target"] = details["outcome"] or _("the top event")
    if details.get("difference") is not None:
        template += " " + _("The difference is {difference}.")
    return template.format(**words)


def _format_detail(value: Any) -> str:
    if isinstance(value, list):
        more = len(value) - _MAX_CODES_SHOWN
        shown = ", ".join(value[:_MAX_CODES_SHOWN])
        return _("{codes} and {more} more").format(codes=shown, more=more) if more > 0 else shown
    if not isinstance(value, float):
        return str(value)
    whole, point, fraction = f"{value:.3g}".partition(".")
    return _("{whole}.{fraction}").format(whole=whole, fraction=fraction) if point else whole


def _templates() -> dict[str, str]:
    return {
        "shared_dependency": _("{items} are not independent: they share {events}."),
        "no_credit": _("The barrier {codes} has no PFD and no logic, so it counts as failed."),
        "no_number": _("No number is given for {codes}, so what depends on them is not known."),
        "uncounted_factor": _(
            "The degradation factor {codes} has no probability, and is not counted."
        ),
        "priority_and": _(
            "The priority AND {codes} is solved as an AND, which ignores the order of its "
            "inputs and so gives an upper bound."
        ),
        "repeated_input": _(
            "The gate {gate} lists {inputs} more than once, and counts each listing."
        ),
        "tested_together": _(
            "The gate {gate} multiplies the mean unavailabilities of {events}. If they are tested "
            "at the same time, their joint failure is up to {factor} times as likely. Use voted "
            "channels for that."
        ),
        "coincident_initiators": _(
            "The cut set {codes} needs two initiators at the same instant, so it adds nothing. "
            "Give them a 'duration_hours'."
        ),
        "split_gap": _(
            "The branches of '{split}' leave a gap: the sequences sum to less than the top event."
        ),
        "split_overlap": _(
            "The branches of '{split}' overlap: the sequences sum to more than the top event."
        ),
        "unreached_outcome": _("No branch of the event tree leads to the outcome {codes}."),
        "threat_present": _(
            "The threat {codes} is present now. The figures still use its yearly frequency."
        ),
        "bounds": _(
            "The model is too large to solve exactly within its budget. The figures are "
            "guaranteed lower and upper bounds, with no importance or cut sets."
        ),
        "no_importance": _("The values are exact, but importance did not fit the budget."),
        "no_cut_sets": _("The values are exact, but the cut sets did not fit the budget."),
        "clipped_draws": _(
            "{percent}% of the values drawn for {codes} were out of range, and were moved to "
            "the nearest limit."
        ),
        "no_distributions": _("No number has a distribution, so every trial gives the same value."),
    }
