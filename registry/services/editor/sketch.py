"""Whatever can be drawn of a draft that is not a valid document. Never solve or store one."""

from typing import Any, TypeVar

from django.utils.translation import gettext as _
from pydantic import BaseModel, ValidationError

from registry.services.core.catalogue import ITEM_CLASSES
from registry.services.editor.data import Data
from solver import document as shapes
from solver.document import FORMAT, Document

Shape = TypeVar("Shape", bound=BaseModel)
_LISTS = {f"{kind}s": shape for kind, shape in ITEM_CLASSES.items()}
_LISTS |= {"threats": shapes.Threat, "outcomes": shapes.Outcome}


def sketch(data: Data) -> Document:
    lists = {key: [_item(shape, i) for i in data.get(key, ())] for key, shape in _LISTS.items()}
    head = {key: value for key, value in data.items() if key not in {*_LISTS, "event_tree"}}
    placeholders = {
        "format": FORMAT,
        "code": "-",
        "name": _("Name the hazard"),
        "top_event": _("Name the top event"),
        "threats": [{"code": "-", "name": "-"}],
    }
    tree = _node(data["event_tree"]) if data.get("event_tree") else None
    return _valid_part(Document, head, placeholders).model_copy(
        update={**lists, "event_tree": tree}
    )


def _valid_part(shape: type[Shape], data: Data, placeholders: Data) -> Shape:
    """Drop the invalid keys. Required ones get a placeholder."""
    try:
        return shape.model_validate(data)
    except ValidationError as error:
        faulty = {detail["loc"][0] for detail in error.errors()}
    valid = {key: value for key, value in data.items() if key not in faulty}
    return shape.model_validate(valid | {k: v for k, v in placeholders.items() if k in faulty})


def _item(shape: type[shapes.Item], data: Data) -> shapes.Item:
    placeholders = {"name": _("No name"), "inputs": ["-"], "members": ["-", "-"], "factors": [0.0]}
    item = _valid_part(shape, data, {"code": "-", **placeholders})
    real: Data = {key: [*map(str, data[key])] for key in ("inputs", "members") if key in data}
    if "degradation" in data:
        real["degradation"] = [_item(shapes.DegradationFactor, f) for f in data["degradation"]]
    return item.model_copy(update=real)


def _node(data: Data) -> Any:
    if "barrier" in data:
        works, fails = _node(data["works"]), _node(data["fails"])
        code = str(data["barrier"])
        return shapes.BarrierNode.model_construct(barrier=code, works=works, fails=fails)
    if "condition" in data:
        yes, no = _node(data["yes"]), _node(data["no"])
        return shapes.ConditionNode.model_construct(
            condition=str(data["condition"]), yes=yes, no=no
        )
    if "split" not in data:
        return shapes.OutcomeNode.model_construct(outcome=str(data["outcome"]))
    placeholders = {"label": _("No name"), "then": {"outcome": "-"}}
    branches = [
        _valid_part(shapes.Branch, {**branch, "then": None}, placeholders).model_copy(
            update={"then": _node(branch["then"])}
        )
        for branch in data["branches"]
    ]
    return shapes.SplitNode.model_construct(split=str(data["split"]), branches=branches)
