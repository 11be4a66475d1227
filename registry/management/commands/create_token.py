from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.management.accounts import get_user_by_name
from registry.management.base import RegisterCommand
from registry.models import Scope
from registry.services.accounts.tokens import create_token
from registry.services.base.errors import Invalid
from registry.services.base.permissions import SYSTEM

MAX_DAYS = 36_500


class Command(RegisterCommand):
    help = "Print a new API token for a user, alone on the last line."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", metavar="USER")
        parser.add_argument("--name", default="command line", help="what the token is for")
        parser.add_argument("--scope", choices=Scope.values, default=Scope.FULL.value)
        parser.add_argument(
            "--days", type=int, help="its life; by default the longest allowed, which is for ever"
        )

    def handle(self, *args: Any, user: str, days: int | None, **options: Any) -> None:
        account = get_user_by_name(user)
        if days is not None and not 0 < days <= MAX_DAYS:
            raise Invalid(_("Must be from {low} to {high}.").format(low=1, high=MAX_DAYS), "--days")
        _token, secret = create_token(
            SYSTEM,
            account,
            name=options["name"],
            scope=options["scope"],
            expires_at=timezone.now() + timedelta(days=days) if days else None,
        )
        self.stdout.write(secret)
