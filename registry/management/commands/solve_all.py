import time
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from registry.management.base import BAD_INPUT, RegisterCommand
from registry.models import Site
from registry.services.base.permissions import SYSTEM
from registry.services.core.solve_all import SolveAllRun, queue_solve_all

POLL_SECONDS = 0.25
REPORT_SECONDS = 10


class Command(RegisterCommand):
    help = "Have the workers solve every hazard anew, and replace any stored result that differs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--site", metavar="CODE", help="only the hazards of this site")
        parser.add_argument(
            "--wait", action="store_true", help="wait for the end; exit with 1 if any solve failed"
        )

    def handle(self, *args: Any, site: str | None, wait: bool, **options: Any) -> None:
        sites = Site.objects.all() if site is None else Site.objects.filter(code=site)
        if not sites:
            message = _("There is no site {code}.").format(code=site)
            raise CommandError(message, returncode=BAD_INPUT)
        run = queue_solve_all(SYSTEM, sites)
        self.say(_("Hazards queued to be solved anew: {count}.").format(count=run.hazards))
        if wait:
            self.wait_for(run)

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()

    def wait_for(self, run: SolveAllRun) -> None:
        started = reported = time.monotonic()
        while left := run.hazards_left():
            if time.monotonic() - reported > REPORT_SECONDS:
                reported = time.monotonic()
                self.say(_("Hazards still waiting for a worker: {count}.").format(count=left))
            time.sleep(POLL_SECONDS)
        message = _("Results worked out in {seconds} s: {solved}. Replaced: {replaced}.")
        counts = {name: run.total(name) for name in ("solved", "replaced")}
        self.say(message.format(seconds=f"{time.monotonic() - started:.1f}", **counts))
        cancelled = _("The calculation was cancelled.")
        if failures := [f"{job.hazard or job}: {job.error or cancelled}" for job in run.failures()]:
            raise CommandError("\n".join([_("These were not solved:"), *failures]))
