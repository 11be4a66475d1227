"""The requests that the editor's script makes. They are not public.

A refusal that a user can meet is an ordinary answer, which the script shows in its place.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, Literal

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST
from pydantic import BaseModel, ConfigDict, Field

from registry.diagrams.options import View
from registry.models import Hazard, Site, User
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import Right, require, sites_for
from registry.services.editor.data import Data
from registry.services.editor.reading import ParsedDraft, read_draft
from registry.services.editor.saving import DraftBase
from registry.services.editor.schema import DraftData
from registry.web.common.access import user_of

Id = Annotated[int, Field(ge=0, lt=2**31)]
SharedList = Literal["parameters", "events", "common_causes", "gates", "barriers"]


class EditorMessage(BaseModel):
    """The body of a request. Each call uses only some of the fields."""

    model_config = ConfigDict(extra="forbid")

    user: Id
    site: Id
    hazard: Id | None = None
    window: str = Field(pattern=r"^[0-9a-z]{1,40}$")
    slot: str = Field(pattern=r"^(new|edit|copy):[0-9]{1,10}$")
    version: Id = 0
    state: Data | None = None
    document: DraftData | None = None
    revision: Id = 0
    taken: dict[str, tuple[SharedList, Data]] = {}
    view: View = "bowtie"
    root: str | None = None
    collapse: frozenset[str] = frozenset()
    expand: frozenset[str] = frozenset()
    job: int = Field(default=0, ge=0, lt=2**63)
    text: str = ""
    lists: list[SharedList] = []
    reason: str = ""
    consent: str = ""
    area: Id | None = None
    choices: dict[str, Literal["mine", "theirs"]] = {}


@dataclass(frozen=True)
class EditorCall:
    request: HttpRequest
    user: User
    site: Site
    hazard: Hazard | None
    message: EditorMessage

    def read(self) -> ParsedDraft:
        if self.message.document is None:
            raise BadRequest
        return read_draft(self.message.document, self.site, self.hazard)

    def draft_base(self, parsed: ParsedDraft) -> DraftBase:
        revision, taken = self.message.revision, self.message.taken
        if self.hazard and not 0 < revision <= self.hazard.revision_number:
            raise BadRequest
        return DraftBase(self.site, self.hazard, revision, taken, parsed.data)


def editor_call(
    answer: Callable[[EditorCall], dict[str, Any]],
) -> Callable[[HttpRequest], HttpResponse]:
    @wraps(answer)
    def view(request: HttpRequest) -> HttpResponse:
        try:
            message = EditorMessage.model_validate(json.loads(request.body))
        except (ValueError, RecursionError):
            return HttpResponseBadRequest()
        # Someone else may have signed in, in another tab of this browser.
        if request.user.pk != message.user:
            return JsonResponse({"signed_out": True})
        user = user_of(request)
        site = get_object_or_404(sites_for(user), pk=message.site)
        hazard = get_object_or_404(site.hazards, pk=message.hazard) if message.hazard else None
        try:
            require(user, Right.EDIT, site)
            return JsonResponse(answer(EditorCall(request, user, site, hazard, message)))
        except ServiceError as error:
            return JsonResponse({"refused": " ".join(each.message for each in error.problems)})

    # The script cannot act on a redirect to sign in, so `view` answers `signed_out`.
    return login_not_required(require_POST(view))
