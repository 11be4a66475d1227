"""The minimum shape of a draft: items have codes, and links are strings."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict

from registry.services.editor.data import Data, find_links
from registry.services.editor.sketch import sketch


class _AllowExtra(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True)


class _Item(_AllowExtra):
    code: str
    name: str
    degradation: list["_Item"] = []


class _DraftSchema(_AllowExtra):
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
    _DraftSchema.model_validate(data)
    try:
        list(find_links(data))
        sketch(data)
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError("The editor cannot have written this.") from error
    return data


DraftData = Annotated[dict[str, Any], AfterValidator(_check)]
