from argparse import ArgumentParser
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from registry.management.base import RegisterCommand
from registry.models import Site
from registry.services.documents import read_documents
from registry.services.errors import Conflict, Invalid, ServiceError, SharedConflict
from registry.services.hazards import import_hazards
from registry.services.permissions import SYSTEM
from registry.services.validation import as_invalid
from solver import Problem, Source
from solver.errors import suggestion
from solver.reading import load_source


class Command(RegisterCommand):
    help = "Store the hazards in JSON, YAML or Open-PSA files: all of them, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", nargs="+", metavar="FILE")
        add("--dry-run", action="store_true", help="check and report, but store nothing")
        add("--each", action="store_true", help="read each file as a model of its own")
        add("--top", metavar="CODE", help="take only this top gate or hazard")
        add("--site", metavar="CODE", help="the site of new hazards, if not the default")
        add("--reason", default="", help="why, for the history")
        add("--update-shared", action="store_true", help="let the files change shared items")

    def handle(self, *args: Any, files: list[str], **options: Any) -> None:
        site = _site(options["site"])
        with as_invalid():
            sources = [load_source(path) for path in files]
        documents = read_documents(sources, top=options["top"], each=options["each"])
        try:
            saved = import_hazards(
                SYSTEM,
                documents,
                site=site,
                reason=options["reason"],
                replace=True,
                update_shared=options["update_shared"],
                dry_run=options["dry_run"],
            )
        except ServiceError as error:
            problems = _in_their_files(error.problems, sources)
            if isinstance(error, SharedConflict) and error.hazards:
                hint = _("Conflict. With --update-shared, these hazards would change: {codes}.")
                problems.insert(0, Problem("", hint.format(codes=", ".join(error.hazards))))
            raise Conflict(problems) from None
        words = {"created": _("created"), "revised": _("revised"), "unchanged": _("unchanged")}
        for one in saved:
            line = _("{code}: {change}, revision {number}").format(
                code=one.hazard.code, change=words[one.change], number=one.hazard.revision_number
            )
            self.stdout.write(line)
        if options["dry_run"]:
            self.stdout.write(_("Dry run: nothing was stored."))


def _in_their_files(problems: list[Problem], sources: list[Source]) -> list[Problem]:
    """The service knows hazards by their codes; here it helps to be told the file as well."""
    places = {"": ", ".join(source.name for source in sources)}
    for source in sources if len(sources) > 1 else ():
        with suppress(Invalid):
            places |= {d.code: f"{source.name}: {d.code}" for d in read_documents([source])}
    return [replace(p, file=places.get(p.file, p.file)) for p in problems]


def _site(code: str | None) -> Site | None:
    sites = {site.code: site for site in Site.objects.all()}
    if code is not None and code not in sites:
        raise Invalid(_("No site has this code.") + suggestion(code, sites), "--site")
    return sites.get(code or "")
