"""What a service raises when it refuses. Nothing has been stored by then."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from registry.services.base.differences import Difference
from solver.errors import MAX_PROBLEMS, Problem


class ServiceError(Exception):
    code = "error"

    def __init__(self, problems: str | Sequence[Problem], path: str = "") -> None:
        self.problems = (
            [Problem(path, problems)] if isinstance(problems, str) else [*problems[:MAX_PROBLEMS]]
        )
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class Invalid(ServiceError):
    code = "invalid"


class Forbidden(ServiceError):
    code = "forbidden"


class Conflict(ServiceError):
    code = "conflict"


class SharedConflict(Conflict):
    """A document differs from the stored shared items. Updating those would change `hazards`."""

    code = "shared_conflict"

    def __init__(
        self, problems: Sequence[Problem], differences: Sequence[Difference], hazards: list[str]
    ) -> None:
        super().__init__(problems)
        self.differences = list(differences)
        self.hazards = hazards


class Stale(Conflict):
    code = "stale"

    def __init__(self, present: int) -> None:
        message = _(
            "It has changed since you read it, and is now at version {number}. "
            "Read it again and redo your change."
        )
        super().__init__(message.format(number=present))
        self.present = present
