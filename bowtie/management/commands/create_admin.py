import secrets
from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from registry.management.base import RegisterCommand
from registry.models import User
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM

USERNAME = "admin"


class Command(RegisterCommand):
    help = "Make the user admin, if there is none, and show its random password once."
    makes_register = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--reset", action="store_true", help="Give an existing admin a new password."
        )

    def handle(self, *args: Any, reset: bool, verbosity: int, **options: Any) -> None:
        admin = User.objects.filter(username=USERNAME).first()
        # In hex, so that a double click selects all of it.
        password = secrets.token_hex(12)
        if admin is None:
            users.create_administrator(USERNAME, password)
        elif reset:
            users.set_password(SYSTEM, admin, password)
        else:
            if verbosity:
                self.stdout.write(_("The user admin exists. --reset gives it a new password."))
            return
        notice = _(
            "Sign in with these, and keep them: the password is shown only this once.\n"
            "  User:     {username}\n"
            "  Password: {password}"
        )
        self.stdout.write(notice.format(username=USERNAME, password=password))
