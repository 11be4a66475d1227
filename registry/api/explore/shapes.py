"""What the routes of what-ifs and of the history take and give."""

from typing import Any

from django.utils.translation import gettext as _
from pydantic import TypeAdapter
from rest_framework import serializers
from rest_framework.response import Response

import solver
from registry.api.base import Input
from registry.api.polling import failed_response
from registry.api.risk import pending
from registry.api.schema import ref
from registry.listing.fields import json_field
from registry.lists.risk import ExploredRiskSerializer, OutcomeRiskSerializer
from registry.models import SolveStatus
from registry.services.base.errors import Invalid
from registry.services.explore.calculations import CaseResult
from registry.services.explore.changes import CHANGE_CLASSES, MAX_CHANGES, Change, read_changes
from registry.services.explore.effects import WhatIfEffect
from registry.services.explore.what_if import STATES
from solver import Problem

CHANGE = {"oneOf": [TypeAdapter(shape).json_schema() for shape in CHANGE_CLASSES.values()]}
START = {"type": "string", "enum": [state.value for state in STATES]}
_SETTINGS = {"type": "object", "additionalProperties": {"type": ["boolean", "number"]}}


def state_field(**options: Any) -> Any:
    return json_field(START, help_text="The state that it starts from.", **options)


class Question(Input):
    set = json_field(_SETTINGS, required=False, help_text="Short for changes whose action is set.")
    changes = json_field(
        {"type": "array", "items": CHANGE, "maxItems": MAX_CHANGES}, required=False
    )
    state = state_field(default=STATES[0].value)


def take_changes(data: dict[str, Any]) -> list[Change] | None:
    """Takes `changes` and `set` out of a request's data. None if it has neither."""
    if "changes" not in data and "set" not in data:
        return None
    listed, settings = data.pop("changes", []), data.pop("set", {})
    if not isinstance(listed, list):
        raise Invalid(_("Must be a list."), "changes")
    if not isinstance(settings, dict):
        raise Invalid(_("Must be an object with keys."), "set")
    short = [{"action": "set", "code": code, "value": value} for code, value in settings.items()]
    return read_changes([*listed, *short])


def with_request_paths(error: Invalid, body: Any) -> Invalid:
    """Points at `set.CODE` where that is how the change was given."""
    listed, settings = (
        body.get(key) if isinstance(body, dict) else None for key in ("changes", "set")
    )
    start = len(listed) if isinstance(listed, list) else 0
    codes = settings if isinstance(settings, dict) else ()
    paths = {f"changes[{index}]": f"set.{code[:100]}" for index, code in enumerate(codes, start)}
    return Invalid(
        [Problem(paths.get(p.path.split(".")[0], p.path), p.message) for p in error.problems]
    )


_SIDE = {
    "allOf": [
        ref("Result"),
        {
            "type": "object",
            "required": ["risk_class", "risk"],
            "properties": {"risk_class": ref("RiskClass"), "risk": ref("ExploredRisk")},
        },
    ]
}


class SideField(type(json_field(_SIDE))):  # type: ignore[misc]
    """The solver's result with its class, as the route of a hazard's result gives it."""

    def to_representation(self, answer: CaseResult) -> Any:
        result: Any = answer.result.data if answer.result else {"warnings": []}
        warnings = [w | {"message": solver.warning_text(w)} for w in result["warnings"]]
        risk = ExploredRiskSerializer(answer.risk).data
        return result | {"warnings": warnings, "risk_class": risk["risk_class"], "risk": risk}


class OutcomeEffectSerializer(serializers.Serializer[Any]):
    """A side is null where that bow-tie has no such outcome."""

    code = serializers.CharField()
    name = serializers.CharField()
    before = OutcomeRiskSerializer(allow_null=True)
    after = OutcomeRiskSerializer(allow_null=True)
    ratio = serializers.FloatField(
        source="shift.ratio",
        allow_null=True,
        help_text="After over before; null unless both are exact and before is not 0.",
    )


class EffectSerializer(serializers.Serializer[Any]):
    before = SideField(source="effect.before")
    after = SideField(source="effect.after")
    outcomes = OutcomeEffectSerializer(source="effect.outcomes", many=True)


def unsolved_response(effects: list[WhatIfEffect], revision: int, location: str) -> Response | None:
    if failed := next((e for e in effects if e.status == SolveStatus.FAILED), None):
        return failed_response(failed.error)
    return pending(revision, location) if any(effect.pending for effect in effects) else None
