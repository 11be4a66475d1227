"""Changes that outlast a session need the user to confirm who they are: cookies can be stolen."""

from registry.models.users import Proof
from registry.services.base.permissions import Actor, as_user


class ConfirmationNeeded(Exception):
    """Not a `ServiceError`: the user gets the confirmation page instead of a form error."""


def require_confirmation(actor: Actor, minimum: Proof = Proof.RECENT) -> None:
    """Call it after the check of rights. Tokens and commands are never asked."""
    user = as_user(actor)
    if user and user.proof is not None and user.proof < minimum:
        raise ConfirmationNeeded
