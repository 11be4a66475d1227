"""What would outlast a browser session takes more than its cookie, which can be stolen."""

from registry.models.users import Proof
from registry.services.base.permissions import Actor, as_user


class ConfirmationNeeded(Exception):
    """Not a `ServiceError`, which a page would show in its form: the user is asked instead."""


def require_confirmation(actor: Actor, least: Proof = Proof.RECENT) -> None:
    """Call it after the check of rights. Tokens and commands are never asked."""
    user = as_user(actor)
    if user and user.proof is not None and user.proof < least:
        raise ConfirmationNeeded
