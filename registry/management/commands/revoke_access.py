from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from registry.management.accounts import get_user_by_name
from registry.management.base import RegisterCommand
from registry.services.accounts.revoking import revoke_access
from registry.services.base.permissions import SYSTEM


class Command(RegisterCommand):
    help = "End a user's sessions, API tokens and calendar feed. They can still sign in."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")

    def handle(self, *args: Any, user: str, **options: Any) -> None:
        count = revoke_access(SYSTEM, get_user_by_name(user))
        message = _("{name} is signed out everywhere. Tokens revoked: {count}.")
        self.stdout.write(message.format(name=user, count=count))
