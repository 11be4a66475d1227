from typing import Any

from django.core.management import BaseCommand

from bowtie.launcher.prepare import migrate


class Command(BaseCommand):
    help = "Migrate the database, after backing it up if it holds a register of an older version."

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
