"""How a lower layer reaches a topic that it must not import. `registry.wiring` connects them."""

from collections.abc import Callable, Sequence
from typing import Generic, ParamSpec

from registry.models import AuditEntry, Hazard, User
from registry.models.live import ProofTest
from registry.services.base.permissions import Actor

P = ParamSpec("P")


class Hook(Generic[P]):
    """Calls its handlers in order, in the caller's transaction. An error undoes the whole write."""

    def __init__(self) -> None:
        self.handlers: Sequence[Callable[P, object]] = ()

    def connect(self, *handlers: Callable[P, object]) -> None:
        self.handlers = handlers

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> None:
        if not self.handlers:
            raise RuntimeError("This hook has no handler. Connect one in registry.wiring.")
        for handler in self.handlers:
            handler(*args, **kwargs)


audit_recorded: Hook[[list[AuditEntry]]] = Hook()
hazards_assessed: Hook[[Sequence[Hazard]]] = Hook()
# With the reason, if the test was voided.
proof_test_changed: Hook[[Actor, ProofTest, str]] = Hook()
# With the incident's key and title.
incident_recorded: Hook[[Actor, Hazard, int, str]] = Hook()
# With the incident's key and the reason.
incident_withdrawn: Hook[[Actor, int, str]] = Hook()
access_revoked: Hook[[User, Actor]] = Hook()
