"""Worksheets on the command line, with or without a register."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import pydantic
from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.reading import Reading, read_worksheets
from registry.exchange.worksheets.report import Remark
from solver import Document, DocumentError, Problem, Source, check_document, parse_document
from solver.errors import suggestion
from solver.reading import load_source
from solver.syntax import load_data

MAX_REMARKS = 40


def parse_options(data: Any, file: str = "") -> Options:
    try:
        return Options.model_validate(data)
    except pydantic.ValidationError as error:
        problems = []
        for detail in error.errors():
            path, message = ".".join(map(str, detail["loc"])), detail["msg"]
            if detail["type"] == "extra_forbidden":
                message = _("Unknown option.") + suggestion(path, Options.model_fields)
            problems.append(Problem(path, message.removeprefix("Value error, "), file))
        raise DocumentError(problems) from None


def options_from(arguments: dict[str, Any], base: Options | None = None) -> Options:
    """The flags go over the file of `--mapping`, or over `base`."""
    if base is None and (path := arguments.get("mapping")):
        base = parse_options(load_data(load_source(path)), path)
    data = (base or Options()).model_dump(exclude_defaults=True)
    for name in Options.model_fields:
        if value := arguments.get(name):
            pairs = isinstance(Options.model_fields[name].default, dict)
            data[name] = data.get(name, {}) | dict(value) if pairs else value
    if data.get("separator") in ("tab", r"\t"):
        data["separator"] = "\t"
    return parse_options(data)


def remark_lines(notes: Sequence[Remark], unused: Sequence[Remark]) -> list[str]:
    lines = []
    for template, remarks in ((_("Note: {text}"), notes), (_("Not used: {text}"), unused)):
        for remark in remarks[:MAX_REMARKS]:
            heading = remark.values.get("heading")
            text = f"{remark} ({heading})" if heading else str(remark)
            lines.append(template.format(text=text))
        if len(remarks) > MAX_REMARKS:
            more = _("and {count} more").format(count=len(remarks) - MAX_REMARKS)
            lines.append(template.format(text=more))
    return lines


def read_without_register(sources: Sequence[Source], arguments: Namespace) -> list[Document]:
    """For `convert` and `solve`. What is not in the documents is told on standard error."""
    reading = read_worksheets(sources, options_from(vars(arguments))).checked()
    for bowtie in reading.bowties.hazards:
        try:
            check_document(bowtie.document)
        except DocumentError as error:
            raise DocumentError([bowtie.place.problem(p.message) for p in error.problems]) from None
    lines = remark_lines(reading.report.notes, reading.report.unused)
    if actions := len(reading.bowties.actions):
        message = _("Recommendations, which import_hazards stores as actions: {count}.")
        lines.append(message.format(count=actions))
    if reading.equipment:
        message = _("Rows of equipment, which import_hazards stores: {count}.")
        lines.append(message.format(count=len(reading.equipment)))
    if (book := reading.workbook) and (
        book.actions or any(d.values for d in book.details.values())
    ):
        lines.append(_("Edits of areas, owners, statuses and actions need import_hazards."))
    for line in lines:
        print(line, file=sys.stderr)
    return _with_origins(reading) if arguments.origins else reading.documents


def _with_origins(reading: Reading) -> list[Document]:
    def add(item: dict[str, Any], places: list[Place]) -> None:
        lines = [f"{place.file}, {place.within_file}" for place in places[:20]]
        item["description"] = "\n".join([item.get("description", "")[:5000], *lines]).strip()

    shared: dict[str, list[Place]] = {}
    for bowtie in reading.bowties.hazards:
        for code, places in bowtie.places.items():
            shared.setdefault(code, []).extend(places)
    documents = reading.documents
    for index, bowtie in enumerate(reading.bowties.hazards):
        data = bowtie.document.to_data()
        add(data, bowtie.places[""])
        for items in (value for value in data.values() if isinstance(value, list)):
            for item in items:
                # A shared item has to be the same in every document.
                add(
                    item,
                    shared[item["code"]] if item.get("shared") else bowtie.places[item["code"]],
                )
        documents[index] = parse_document(data)
    return documents
