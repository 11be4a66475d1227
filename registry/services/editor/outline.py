"""The least that a draft must be: items with codes, and links that are text."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict

from registry.services.editor.data import Data, link_places
from registry.services.editor.sketch import sketch


class _Open(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True)


class _Item(_Open):
    code: str
    name: str
    degradation: list["_Item"] = []


class _Outline(_Open):
    format: Literal["bowtie/1"]
    code: str
    name: str
    parameters: list[_Item] = []
    events: list[_Item] = []
    common_causes: list[_Item] = []
    gates: list[_Item] = []
    barriers: list[_Item] = []
    threats: list[_Item] = []
    outcomes: list[_Item] = []


def _check(data: Data) -> Data:
    _Outline.model_validate(data)
    try:
        list(link_places(data))
        sketch(data)
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError("The editor cannot have written this.") from error
    return data


Outlined = Annotated[dict[str, Any], AfterValidator(_check)]
