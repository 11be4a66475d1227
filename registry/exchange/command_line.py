"""Lets `solve` and `convert` read worksheets. Django is imported only if there is one."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence

from registry.exchange.detection import is_worksheet
from solver import Document, read_sources
from solver.cli import FileReader
from solver.reading import load_source, only_hazard
from solver.source import encoding_notes


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not (name.strip() and equals and value.strip()):
        raise ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return name.strip(), value.strip()


def add_worksheet_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("CSV and XLSX worksheets").add_argument
    add("--mapping", metavar="FILE", help="these options as JSON or YAML")
    for flag, name, shape, text in (
        ("--column", "columns", "HEADING=FIELD", "what a column holds, or 'ignore'"),
        ("--unit", "units", "HEADING=UNIT", "hour, day, week, month, year or million_hours"),
        ("--severity", "severities", "TEXT=LEVEL", "the matrix's level for a score or word"),
        ("--likelihood", "likelihoods", "TEXT=LEVEL", "the matrix's row for a score or word"),
    ):
        add(flag, dest=name, type=_pair, action="append", metavar=shape, help=text)
    add("--category", metavar="CODE", help="that of a severity column which names none")
    add("--sheet", dest="sheets", action="append", metavar="NAME", help="read only this sheet")
    add("--header-row", type=int, metavar="N", help="the row of the headings")
    add("--encoding", metavar="NAME", help="of a CSV file, such as cp1250")
    add("--separator", metavar="CHARACTER", help="of a CSV file: , ; | or tab")
    add("--decimal", choices=["point", "comma"], help="settles 1,000 and 1.000")
    add("--dates", choices=["day-first", "month-first"], help="settles 03/04/2027")
    add("--conflicts", choices=["refuse", "highest"], help="when one item has two numbers")
    add("--unreadable", choices=["refuse", "skip"], help="when a number cannot be read")
    add("--share", action="append", metavar="NAME", help="this safeguard is one across hazards")
    add("--prefix", metavar="TEXT", help="put before the hazards' codes")


def _add_arguments(parser: ArgumentParser) -> None:
    add_worksheet_arguments(parser)
    parser.add_argument(
        "--origins", action="store_true", help="put each item's worksheet rows in its description"
    )


def _read(files: Sequence[str], options: Namespace) -> list[Document]:
    sources = [load_source(path) for path in files]
    sheets = [source for source in sources if is_worksheet(source)]
    for note in encoding_notes(source for source in sources if source not in sheets):
        print(note, file=sys.stderr)
    if not sheets:
        return read_sources(sources, top=options.top)
    from django.conf import settings

    # The reader marks its messages with Django's gettext, which needs some settings but not ours.
    if not settings.configured:
        settings.configure(USE_I18N=False)
    from registry.exchange.worksheets.commands import read_without_register

    documents = read_without_register(sheets, options)
    if others := [source for source in sources if source not in sheets]:
        documents += read_sources(others)
    return only_hazard(documents, options.top) if options.top else documents


READER = FileReader(_read, _add_arguments)
