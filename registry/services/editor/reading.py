"""From a draft, whose numbers may be text as it was typed, to a document or its problems."""

import re
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

import solver
from registry.formatting.number_input import NumberError, read_number
from registry.models import Hazard, Site
from registry.services.core.catalogue import Catalogue
from registry.services.core.documents import matrix_problems
from registry.services.editor.data import Data, code_stem, free_code
from solver import Document, DocumentError, Problem
from solver.fields import DISTRIBUTION_KEYS

NUMBER_KEYS = {
    *("probability", "pfd", "frequency", "failure_rate", "target_frequency", "demands_per_year"),
    *("mission_hours", "test_interval_hours", "repair_hours", "duration_hours"),
    *("undetected_rate", "detected_rate", "beta", "beta_detected", "k", "factors"),
    *("loss", "deaths", "exposure"),
    *("error_factor", "standard_deviation", "shape", "alpha", "low", "high", "value", "arguments"),
}
# Empty while the user has chosen logic and has not yet said which.
_OPTIONAL_LINKS = {"fails_when", "occurs_when"}
_RATE_KEYS = ("failure_rate", "mission_hours", "test_interval_hours", "repair_hours")
_PATH_STEP = re.compile(r"\[(\d+)\]|([^.\[]+)")


@dataclass
class ParsedDraft:
    """`numbers` holds, by path, how each typed number was read. `document` is a valid one."""

    data: Data = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    blanks: list[str] = field(default_factory=list)
    unfinished: set[str] = field(default_factory=set)
    document: Document | None = None


def read_draft(draft: Data, site: Site, hazard: Hazard | None) -> ParsedDraft:
    parsed = ParsedDraft()
    data = parsed.data = _parse_numbers(draft, "", "", parsed)
    if hazard is None:
        _set_code(parsed)
    try:
        document = Catalogue(site).completed(solver.parse_document(data, check=False))
        solver.check_document(document)
        found = list(matrix_problems(document, site.current_matrix().matrix))
    except DocumentError as error:
        found = error.problems
    known = {problem.path for problem in parsed.problems}
    parsed.problems += [_reword(each, parsed) for each in found if each.path not in known]
    if not parsed.problems:
        parsed.document = document
    return parsed


def _parse_numbers(value: Any, key: str, path: str, parsed: ParsedDraft) -> Any:
    if isinstance(value, dict) and key != "severity":
        parsed.blanks += [f"{path}.{name}" for name, entry in value.items() if _is_blank(entry)]
        return {
            name: _parse_numbers(entry, name, f"{path}.{name}".lstrip("."), parsed)
            for name, entry in value.items()
            if not (_is_blank(entry) and (name in NUMBER_KEYS or name in _OPTIONAL_LINKS))
        }
    if isinstance(value, list):
        return [_parse_numbers(v, key, f"{path}[{i}]", parsed) for i, v in enumerate(value)]
    if key not in NUMBER_KEYS or not isinstance(value, str) or _is_blank(value):
        return value
    try:
        number = parsed.numbers[path] = read_number(value)
    except NumberError as error:
        parsed.problems.append(Problem(path, str(error)))
        return value
    return int(number) if key == "k" and number.is_integer() else number


def _is_blank(value: Any) -> bool:
    return isinstance(value, str) and not value.strip()


def _set_code(parsed: ParsedDraft) -> None:
    """A new hazard without a code gets one from its name."""
    data = parsed.data
    code = data["code"] = data["code"].strip()
    if not code:
        stem = code_stem(data["name"])
        taken = Hazard.objects.filter(code__startswith=stem).values_list("code", flat=True)
        data["code"] = free_code(stem, set(taken))
    elif code.isprintable() and Hazard.objects.filter(code=code).exists():
        message = _("There is already a hazard with the code '{code}'.").format(code=code)
        parsed.problems.append(Problem("code", message))


def _blank_field_behind(path: str, value: Any, parsed: ParsedDraft) -> str:
    """The empty field that is the real cause of a problem with the fields beside it."""
    holder, _dot, key = path.rpartition(".")
    suspects: list[str] = []
    if key == "distribution" and isinstance(value, dict):
        wanted = DISTRIBUTION_KEYS.get(str(value.get("type")), ())
        return next((f"{path}.{name}" for name in wanted if name not in value), "")
    if key == "branches" and isinstance(value, list):
        suspects = [f"{path}[{index}].probability" for index in range(len(value))]
    elif key in _RATE_KEYS and isinstance(value, int | float) and value >= 0:
        suspects = [f"{holder}.{name}" for name in _RATE_KEYS]
    return next((suspect for suspect in suspects if suspect in parsed.blanks), "")


def _reword(problem: Problem, parsed: ParsedDraft) -> Problem:
    """The solver's messages are written for files. Show an empty field as a prompt beside it."""
    value: Any = parsed.data
    message, key = problem.message, ""
    for index, name in _PATH_STEP.findall(problem.path):
        key = name or key
        if isinstance(value, dict):
            message = message.removeprefix(f"{value.get('code')}: ")
            value = value.get(name)
        else:
            value = value[int(index)] if index and value and int(index) < len(value) else None
    if isinstance(value, dict):
        message = message.removeprefix(f"{value.get('code')}: ")
    if gap := _blank_field_behind(problem.path, value, parsed):
        problem, value = Problem(gap, ""), None
    gaps = {
        "threats": _("Add a threat."),
        "inputs": _("Add an input."),
        "members": _("Add at least two events."),
        "outcome": _("Choose the outcome in which this sequence ends."),
    }
    if ".channels.beta" in problem.path:
        gaps[key] = _("Fill this in. Type 0 if there is no common cause.")
    is_short = key == "members" and isinstance(value, list) and len(value) < 2
    if problem.path and (is_short or value in (None, []) or _is_blank(value)):
        parsed.unfinished.add(problem.path)
        message = gaps.get(key, _("Fill this in."))
    return Problem(problem.path, message)
