"""Files that are just past a limit, or small and made to explode. Each has its message."""

import io
import json
import struct
import zipfile
from functools import cache

import xlsxwriter

from tests.fuzz.mutations import zipped
from tests.solver.generate import bowtie, item

MB = 2**20
MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
THREAT = item("T", probability=0.1)


def document(**keys):
    return json.dumps(bowtie(**{"threats": [THREAT], **keys}))


def events(count):
    return [item(f"E{n}", probability=0.1) for n in range(count)]


def codes(count):
    return [f"E{n}" for n in range(count)]


def tree(depth, forks):
    node = {"outcome": "O"}
    for _ in range(depth):
        node = {"condition": "E0", "yes": node, "no": node if forks else {"outcome": "O"}}
    return document(events=events(1), outcomes=[item("O")], event_tree=node)


def laughs(first):
    levels = (f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 30))
    return f"a0: &a0 {first}\n" + "".join(levels)


def model(inside):
    return f"<opsa-mef>{inside}</opsa-mef>"


def doubling_branches(count):
    """A few lines that describe 2^count paths."""

    def fork(n):
        paths = (f'<path state="{s}"><branch name="B{n + 1}"/></path>' for s in ("a", "b"))
        return f'<fork functional-event="F{n}">{"".join(paths)}</fork>'

    return model(
        '<define-initiating-event name="I" event-tree="T"/><define-event-tree name="T">'
        + "".join(f'<define-functional-event name="F{n}"/>' for n in range(count))
        + '<define-sequence name="S"/>'
        + "".join(f'<define-branch name="B{n}">{fork(n)}</define-branch>' for n in range(count))
        + f'<define-branch name="B{count}"><sequence name="S"/></define-branch>'
        + '<initial-state><branch name="B0"/></initial-state></define-event-tree>'
    )


@cache
def empty_workbook():
    with xlsxwriter.Workbook(output := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().write("A1", "Tag")
    with zipfile.ZipFile(output) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(rows="", after="", strings="<si><t>a</t></si>", **parts):
    sheet = f"<worksheet {MAIN}><sheetData>{rows}</sheetData>{after}</worksheet>"
    members = {
        "xl/worksheets/sheet1.xml": sheet,
        "xl/sharedStrings.xml": f"<sst {MAIN}>{strings}</sst>",
    }
    members |= {f"xl/{name}.xml": content for name, content in parts.items()}
    return zipped(empty_workbook() | members)


def declaring(size, content, name="xl/worksheets/sheet1.xml"):
    """The archive, with another size in its directory for one part."""
    at = content.rindex(name.encode()) - 22
    return content[:at] + struct.pack("<I", size) + content[at + 4 :]


def shared(column="A", row=1):
    return f'<c r="{column}{row}" t="s"><v>0</v></c>'


def rows_of(count, cells):
    return "".join(f'<row r="{n}">{cells(n)}</row>' for n in range(1, count + 1))


def merges(references):
    return f"""<mergeCells>{"".join(f'<mergeCell ref="{r}"/>' for r in references)}</mergeCells>"""


CROWDED = "too many parts, styles or formatted cells"
DAMAGED = "damaged"
# The name of the file, what makes it, and words of its refusal.
PAST_A_LIMIT = {
    "large.json": (lambda: " " * (20 * MB + 1), "larger than 20 MB"),
    "deep.json": (lambda: "[" * MB, "nested too deeply"),
    "rather-deep.json": (lambda: "[" * 400 + "]" * 400, "nested too deeply"),
    "lists.json": (lambda: "[" + "[]," * (6 * MB) + "0]", "2,000,000 lists and objects"),
    "values.json": (lambda: '{"gates": [' + "0," * 2_000_000 + "0]}", "2,000,000 values"),
    "wrong-values.json": (lambda: '{"gates": [' + "0," * 600_000 + "0]}", "Must be an object"),
    "empty-items.json": (lambda: '{"gates": [' + "{}," * 200_000 + "{}]}", "is required"),
    "unknown-keys.json": (lambda: json.dumps(dict.fromkeys(range(1001), 0)), "1,000 keys"),
    "wrong-ends.json": (lambda: tree(14, forks=True).replace('"O"', "0"), "10,000 sequences"),
    "digits.json": (lambda: "[" + "9" * MB + "]", "too many digits"),
    "items.json": (lambda: document(outcomes=[item("O")] * 100_000), "100,000 items"),
    "name.json": (lambda: document(name="x" * 1001), "at most 1000 characters"),
    "text.json": (lambda: document(description="x" * 10_001), "at most 10000 characters"),
    "levels.json": (lambda: tree(101, forks=False), "100 levels"),
    "group.json": (
        lambda: document(
            events=events(11),
            common_causes=[item("C", members=codes(11), model="mgl", factors=[0.1] * 10)],
        ),
        "at most 10 members",
    ),
    "vote.json": (
        lambda: document(
            events=events(3000), gates=[item("G", type="vote", k=1500, inputs=codes(3000))]
        ),
        "at most 2,000,000",
    ),
    "deep.yaml": (lambda: "[" * MB, "nest"),
    "rather-deep.yaml": (lambda: "[" * 400 + "]" * 400, "320 levels"),
    "laughs.yaml": (lambda: laughs("x"), "aliases stand for more"),
    "long-laughs.yaml": (lambda: f"a: &a {'x' * 9000}\nb: [{'*a,' * 20_000}]", "aliases stand"),
    "alias-chain.yaml": (
        lambda: "a0: &a0 x\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 400)),
        "nested too deeply",
    ),
    "own-alias.yaml": (lambda: "a: &a [*a]", "has no anchor before it"),
    "entities.xml": (
        lambda: '<!DOCTYPE opsa-mef [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + model("&b;"),
        "never read",
    ),
    "deep.xml": (lambda: model("<not>" * 100_000), "nested too deeply"),
    "elements.xml": (lambda: model("<a/>" * (4 * MB)), "2,000,000 elements"),
    "attributes.xml": (
        lambda: model(f"""<define-gate {"".join(f'a{n}="" ' for n in range(100_000))}/>"""),
        "define-gate",
    ),
    "paths.xml": (lambda: doubling_branches(60), "10,000"),
    "forks.xml": (lambda: doubling_branches(99), "98"),
    "large.csv": (lambda: "a," * (10 * MB) + "a", "larger than 20 MB"),
    "rows.csv": (lambda: "a,b\n" * 200_001, "200,000 rows"),
    "columns.csv": (lambda: "a," * (4 * MB), "256 columns"),
    "cells.csv": (lambda: ("a," * 250 + "\n") * 20_001, "5,000,000 cells"),
    "sparse.csv": (lambda: ("," * 250 + "a\n") * 20_001, "5,000,000 cells"),
    "cell.csv": (lambda: "Tag,Name\nP-1," + "x" * 131_073, "131,072 characters"),
    "unzipped.xlsx": (lambda: declaring(201 * MB, workbook()), "larger than 200 MB"),
    "understated.xlsx": (lambda: declaring(100, workbook(" " * MB)), DAMAGED),
    "bzip2.xlsx": (lambda: zipped(empty_workbook(), zipfile.ZIP_BZIP2), DAMAGED),
    "parts.xlsx": (lambda: zipped(dict.fromkeys(map(str, range(10_001)), ""), 0), CROWDED),
    "rows.xlsx": (lambda: workbook("<row><c><v>1</v></c></row>" * 200_020), "200,000 rows"),
    "empty-rows.xlsx": (lambda: workbook("<row/>" * 1_100_000), CROWDED),
    "far-row.xlsx": (lambda: workbook(f'<row r="{10**15}">{shared()}</row>'), DAMAGED),
    "far-column.xlsx": (lambda: workbook(f"<row>{shared('XFD')}</row>"), "256 columns"),
    "long-row.xlsx": (lambda: workbook(f"<row>{'<c/>' * 2 * MB}</row>"), CROWDED),
    "styles.xlsx": (lambda: workbook(styles=f"<styleSheet>{'<xf/>' * MB}</styleSheet>"), CROWDED),
    "strings.xlsx": (lambda: workbook(strings="<si/>" * 5_100_000), "5,000,000 cells"),
    "cell.xlsx": (
        lambda: workbook(f"<row>{shared()}</row>", strings=f"<si><t>{'x' * MB}</t></si>"),
        "131,072 characters",
    ),
    "repeated-text.xlsx": (
        lambda: workbook(
            rows_of(20_000, lambda n: shared("A", n)), strings=f"<si><t>{'x' * 130_000}</t></si>"
        ),
        "200,000,000 characters",
    ),
    "merge.xlsx": (
        lambda: workbook(rows_of(20_000, lambda n: shared("A", n)), merges(["A1:XFD1048576"])),
        "5,000,000 cells",
    ),
    "entities.xlsx": (
        lambda: workbook(sharedStrings=f'<!DOCTYPE sst [<!ENTITY a "aa">]><sst {MAIN}>&a;</sst>'),
        DAMAGED,
    ),
}
