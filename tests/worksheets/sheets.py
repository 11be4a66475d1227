"""Worksheets made in memory, and what they give in a form that is easy to compare."""

import io

import openpyxl

from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.reading import read_worksheets
from solver import Source, solve
from tests.support.needs import ROOT

EXAMPLES = ROOT / "examples" / "worksheets"
HAZOP = (EXAMPLES / "hazop.csv").read_text()
HEADINGS = "Node,Deviation,Cause,Frequency (/yr),Consequence,Safeguards,PFD\n"
PRESSURE = "V-201-SEPARATOR.HIGH-PRESSURE"


def example(name):
    return Source(name, (EXAMPLES / name).read_bytes())


def source(content, name="study.csv"):
    if isinstance(content, Source):
        return content
    return Source(name, content.encode() if isinstance(content, str) else content)


def workbook(sheets, merges=(), prepare=None):
    """`merges` and `prepare` are for the last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merges:
        sheet.merge_cells(cells)
    if prepare:
        prepare(sheet)
    book.save(content := io.BytesIO())
    return Source("study.xlsx", content.getvalue())


def read(content, **options):
    return read_worksheets([source(content)], Options(**options))


def documents(content, **options):
    return read(content, **options).checked().documents


def refusal(content, **options):
    return "\n".join(map(str, read(content, **options).report.problems))


def outline(document):
    """{threat: (number, {barrier: pfd})} and {outcome: {barrier: pfd}}."""
    barriers = {barrier.code: (barrier.name, barrier.pfd) for barrier in document.barriers}

    def behind(item):
        return dict(barriers[code] for code in item.barriers)

    threats = {t.name: (t.frequency or t.probability, behind(t)) for t in document.threats}
    return threats, {outcome.name: behind(outcome) for outcome in document.outcomes}


def figures(document):
    result = solve(document, importance=False, cut_sets=None)
    return [result["top"]["value"], *(outcome["value"] for outcome in result["outcomes"])]


def remarks(listed):
    return [(remark.place.within_file, remark.key) for remark in listed]
