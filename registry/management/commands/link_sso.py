from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from registry.management.accounts import get_user_by_name
from registry.management.base import RegisterCommand
from registry.services.accounts import single_sign_on
from registry.services.base.permissions import SYSTEM


class Command(RegisterCommand):
    help = "Link an existing user to their identity at the single sign-on provider."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")
        which = parser.add_mutually_exclusive_group(required=True)
        which.add_argument("subject", metavar="SUBJECT", nargs="?", help="the provider's sub claim")
        which.add_argument("--remove", action="store_true", help="unlink the user")

    def handle(self, *args: Any, user: str, subject: str | None, **options: Any) -> None:
        linked = single_sign_on.link(
            SYSTEM, get_user_by_name(user), (subject or "").strip()
        ).uses_sso
        message = _("{name} is linked.") if linked else _("{name} is not linked.")
        self.stdout.write(message.format(name=user))
