from typing import Any

from django.utils.translation import gettext as _

from registry.management.base import RegisterCommand
from registry.services.backup import stored_secrets
from registry.services.base.errors import Conflict


class Command(RegisterCommand):
    help = "Encrypt every stored secret with the first key of BOWTIE_ENCRYPTION_KEY."

    def handle(self, *args: Any, **options: Any) -> None:
        stored_secrets.reencrypt()
        if unreadable := stored_secrets.describe_unreadable():
            raise Conflict(unreadable)
        self.stdout.write(
            _("Every secret is encrypted with the first key. Keep the others for older archives.")
        )
