from argparse import ArgumentParser
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from registry.exchange.command_line import add_worksheet_arguments
from registry.exchange.detection import is_worksheet
from registry.exchange.worksheets.commands import options_from, remark_lines
from registry.management.base import RegisterCommand
from registry.models import Site
from registry.services.base.errors import Conflict, Invalid, ServiceError, SharedConflict
from registry.services.base.permissions import SYSTEM, Right, choose_site
from registry.services.base.transactions import writing
from registry.services.base.validation import as_invalid
from registry.services.core.documents import read_documents
from registry.services.core.hazards import import_hazards
from registry.services.worksheets.importing import import_worksheets
from registry.services.worksheets.mappings import find_mapping
from registry.services.worksheets.summary import remarks_in
from solver import Problem, Source
from solver.errors import suggestion
from solver.reading import load_source
from solver.source import encoding_notes


class Command(RegisterCommand):
    help = "Store the hazards in JSON, YAML, Open-PSA, CSV or XLSX files: all of them, or none."
    makes_register = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", nargs="+", metavar="FILE")
        add("--dry-run", action="store_true", help="check and report, but store nothing")
        add("--each", action="store_true", help="read each file as a model of its own")
        add("--top", metavar="CODE", help="take only this top gate or hazard")
        add("--site", metavar="CODE", help="the site of new hazards, if not the default")
        add("--reason", default="", help="why, for the history")
        add("--update-shared", action="store_true", help="let the files change shared items")
        add("--study", default="", metavar="NAME", help="of worksheets; default: the file's name")
        add("--replace", action="store_true", help="let worksheets revise hazards not their own")
        add_worksheet_arguments(parser)

    def handle(self, *args: Any, files: list[str], **options: Any) -> None:
        site = _site(options["site"])
        with as_invalid():
            sources = [load_source(path) for path in files]
        sheets = [source for source in sources if is_worksheet(source)]
        if not sheets:
            self._import_documents(sources, site, options)
        elif options["top"]:
            raise Invalid(_("A worksheet is imported whole."), "--top")
        else:
            with writing():
                if documents := [source for source in sources if source not in sheets]:
                    self._import_documents(documents, site, options)
                for study in [[sheet] for sheet in sheets] if options["each"] else [sheets]:
                    self._import_worksheets(study, site, options)
        if options["dry_run"]:
            self.stdout.write(_("Dry run: nothing was stored."))

    def _import_worksheets(
        self, sources: list[Source], site: Site | None, options: dict[str, Any]
    ) -> None:
        site, name = choose_site(SYSTEM, Right.EDIT, site), options["mapping"]
        saved = find_mapping(site, name) if name and not Path(name).is_file() else None
        with as_invalid():
            reading_options = options_from(options, saved)
        settings = {key: options[key] for key in ("study", "reason", "replace", "update_shared")}
        summary = import_worksheets(
            SYSTEM, sources, reading_options, site=site, dry_run=options["dry_run"], **settings
        ).summary
        for hazard in summary["hazards"]:
            self._report_hazard(hazard["code"], hazard["change"], hazard["revision"])
            for difference in hazard.get("differences", ()):
                self.stdout.write(f"  {difference}")
        for code in summary["followers"]:
            self.stdout.write(_("{code}: revised through a shared item").format(code=code))
        for code in summary["missing"]:
            self.stdout.write(_("{code}: no longer in the worksheet, and kept").format(code=code))
        counts = _(
            "New actions: {actions}. New or changed equipment: {equipment}; "
            "shared items: {shared_items}."
        )
        lines = remark_lines(remarks_in(summary["notes"]), remarks_in(summary["unused"]))
        self.stdout.write("\n".join([counts.format(**summary["counts"]), *lines]))

    def _import_documents(
        self, sources: list[Source], site: Site | None, options: dict[str, Any]
    ) -> None:
        documents = read_documents(sources, top=options["top"], each=options["each"])
        for note in encoding_notes(sources):
            self.stdout.write(_("Note: {text}").format(text=note))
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
            problems = _with_file_names(error.problems, sources)
            if isinstance(error, SharedConflict) and error.hazards:
                hint = _("Conflict. With --update-shared, these hazards would change: {codes}.")
                problems.insert(0, Problem("", hint.format(codes=", ".join(error.hazards))))
            raise Conflict(problems) from None
        for result in saved:
            self._report_hazard(result.hazard.code, result.change, result.hazard.revision_number)

    def _report_hazard(self, code: str, change: str, revision: int) -> None:
        words = {"created": _("created"), "revised": _("revised"), "unchanged": _("unchanged")}
        line = _("{code}: {change}, revision {number}")
        self.stdout.write(line.format(code=code, change=words[change], number=revision))


def _with_file_names(problems: list[Problem], sources: list[Source]) -> list[Problem]:
    """The service names only the hazard's code in a problem. Add the file that it came from."""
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
