from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from registry.management.accounts import get_user_by_name
from registry.management.base import RegisterCommand
from registry.services.accounts import second_factor
from registry.services.base.permissions import SYSTEM


class Command(RegisterCommand):
    help = "Switch two-step sign-in off for a user who has lost their phone and recovery codes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")

    def handle(self, *args: Any, user: str, **options: Any) -> None:
        second_factor.reset(SYSTEM, get_user_by_name(user))
        self.stdout.write(_("Two-step sign-in is now off for {name}.").format(name=user))
