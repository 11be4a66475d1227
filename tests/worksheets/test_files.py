"""However a study was saved, it gives the same bow-ties or a message that names the place."""

import csv
import io
import json
import zipfile

import pytest
import xlsxwriter

from registry.exchange.worksheets import cells
from tests.support.needs import ROOT
from tests.support.service import environment, manage
from tests.worksheets.sheets import (
    EXAMPLES,
    HAZOP,
    HEADINGS,
    documents,
    example,
    figures,
    outline,
    read,
    refusal,
    remarks,
    source,
    workbook,
)

ROWS = list(csv.reader(io.StringIO(HAZOP)))


def written(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


def test_the_study_gives_three_bowties_and_two_actions():
    reading = read(HAZOP).checked()
    pressure, level, flow = reading.documents
    assert outline(pressure) == (
        {
            "PCV-201 fails closed": (0.1, {"PAH-201 alarm": 0.1, "PSV-201": 0.01}),
            "Outlet valve closed in error": (0.01, {"PSV-201": 0.01}),
        },
        {"Vessel rupture": {"Gas detection": None}},
    )
    assert [figures(d)[0] for d in (pressure, level, flow)] == pytest.approx([2e-4, 0.1, 0.05])
    assert [(a.hazard, a.recommendation.text) for a in reading.bowties.actions] == [
        (pressure.code, "Check PSV-201 sizing"),
        (level.code, "Add a low level trip"),
    ]


def test_the_way_of_saving_changes_nothing():
    ways = {
        **{name: example(name) for name in ("hazop-filled-down.csv", "hazop-spanish.csv")},
        "merged": example("hazop-merged.xlsx"),
        **{code: HAZOP.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
        **{repr(mark): written(ROWS, delimiter=mark) for mark in ";\t|"},
        "declared separator": "sep=;\n" + written(ROWS, delimiter=";"),
        "old line ends": HAZOP.replace("\n", "\r") + "\x1a",
        "padded": written([[f" {cell}\xa0" for cell in row] for row in ROWS]),
        "indented": written([["", "", *row] for row in ROWS]),
        "columns reversed": written([row[::-1] for row in ROWS]),
        "titles and a footer": f"Unit 200\nRev: 3,Date: 2027\n\n{HAZOP}\nPrepared by: the team\n",
        "page break": written([*ROWS[:2], [], ROWS[0], *ROWS[2:]]),
        "units row": written(
            [[c.removesuffix(" (/yr)") for c in ROWS[0]], ["", "", "", "(/yr)"], *ROWS[1:]]
        ),
        "misspelt": HAZOP.replace("Deviation,Cause", "DEVATION,casues").replace("Safeg", "Saveg"),
        "a row per action": written([*ROWS, ROWS[1]]),
        "ditto marks": written([*ROWS[:2], ['"', "ditto", *ROWS[2][2:]], *ROWS[3:]]),
        "a sheet per node": workbook(
            {
                "Empty": [],
                "V-201 separator": [row[1:] for row in ROWS[:4]],
                "Sheet3": [["Node:", "P-202 export pump"], ROWS[0][1:], ROWS[4][1:]],
            }
        ),
        "long used range": workbook({"S": ROWS}, prepare=lambda s: s.cell(3000, 40, "")),
    }
    expected = documents(HAZOP)
    assert [name for name, content in ways.items() if read(content).documents != expected] == []


def test_western_code_pages_are_told_apart_and_others_are_asked_about():
    text = HEADINGS + "Depósito,Más presión,Válvula dañada,1,Überlauf,,\n"
    for page in ("cp1252", "cp850", "mac_roman"):
        assert documents(text.encode(page)) == documents(text)
    russian = text.replace("Depósito", "Сепаратор").encode("cp1251", "replace")
    assert "line 2" in refusal(russian) and "'encoding'" in refusal(russian)
    assert documents(russian, encoding="cp1251")[0].name == "Сепаратор"


def test_rows_that_could_slip_are_refused():
    assert "row 2: This row has more cells" in refusal(
        HEADINGS + "V,High,Fault,0,1,Burst,PSV,0.01\n"
    )
    assert "row 3: A quotation mark" in refusal(
        HEADINGS + 'V,High,A,1,B,,\nV,Low,"C,1,D,,\nV,No,E\n'
    )
    assert "empty" in refusal("") and "damaged" in refusal(b"PK\x03\x04 and no more")
    assert "Save it as XLSX" in refusal(b"\xd0\xcf\x11\xe0")
    assert "Colour, Size" in refusal("Colour,Size\nRed,3\n")


def test_formulas_give_their_result_or_a_message():
    def with_frequency(formula):
        return [ROWS[0][:5], ["V", "High", "Fault", formula, "Burst", 0.5, "=SUM(F1:F2)"]]

    assert (
        documents(workbook({"S": with_frequency("=F2/$F$2*10^-2")}))[0].threats[0].frequency == 0.01
    )
    for formula in ("=VLOOKUP(C2,H:I,2)", "=D2", "=1/0", "#REF!"):
        assert "cell D2" in refusal(workbook({"S": with_frequency(formula)}))
    # This writer saves 0 for a result that it is not given.
    for result, frequency in ((0, 0.25), (0.3, 0.3)):
        with xlsxwriter.Workbook(content := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(with_frequency("")):
                sheet.write_row(number, 0, row)
            sheet.write_formula("D2", "=1/4", None, result)
        assert documents(content.getvalue())[0].threats[0].frequency == frequency


def test_a_percentage_is_divided_once():
    rows = [[*ROWS[0][:6], "PFD (%)"], ["V", "High", "A", 1, "B", "Trip", 0.05]]
    formatted = workbook({"S": rows}, prepare=lambda s: setattr(s["G2"], "number_format", "0%"))
    assert documents(formatted)[0].barriers[0].pfd == 0.05
    assert documents(workbook({"S": rows}))[0].barriers[0].pfd == 0.0005


def test_hidden_sheets_are_read_only_when_named():
    book = workbook(
        {"Now": ROWS[:2], "Old": [ROWS[0], ROWS[4]]},
        prepare=lambda sheet: setattr(sheet, "sheet_state", "hidden"),
    )
    assert remarks(read(book).report.unused) == [("sheet Old", "hidden_sheet")]
    assert [d.top_event for d in documents(book, sheets=["old"])] == ["No flow"]
    assert "Did you mean 'Old'?" in refusal(book, sheets=["Olde"])


def test_the_limits(monkeypatch):
    assert "256 columns" in refusal("a," * 300 + "b\n")
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2**21))
    monkeypatch.setattr(cells, "MAX_UNZIPPED_BYTES", 2**20)
    assert "larger than 1 MB" in refusal(content.getvalue())
    monkeypatch.setattr(cells, "MAX_ROWS", 4)
    for sheet in (HAZOP, workbook({"S": ROWS})):
        assert "more than 4 rows" in refusal(sheet)


def test_a_real_german_hazop():
    path = ROOT.parent / "shared" / "worksheets" / "public-dosing-module.xlsx"
    if not path.is_file():
        pytest.skip("../shared/worksheets is absent")
    reading = read(source(path.read_bytes(), path.name)).checked()
    first = reading.documents[0]
    assert (len(reading.rows), len(reading.documents), len(first.threats)) == (16, 11, 5)
    assert first.name == "Speicherbehälter" and first.top_event.startswith("Überschreitung")
    assert [t.barriers for t in first.threats].count(["VY3010"]) == 2
    assert not any(t.frequency or t.probability for d in reading.documents for t in d.threats)
    assert not any(o.severity or o.conditions for d in reading.documents for o in d.outcomes)


def test_convert_needs_no_register(tmp_path):
    env = environment(BOWTIE_DATA_DIR=tmp_path / "data")
    done = manage(env, "convert", EXAMPLES / "hazop-merged.xlsx", "--to", "json", "--origins")
    threat = json.loads(done.stdout)[0]["threats"][1]
    assert threat["description"].endswith("hazop-merged.xlsx, sheet Worksheet, row 4")
    assert "sheet Cover" in done.stderr and not (tmp_path / "data").exists()
    (sheet := tmp_path / "doubt.csv").write_text(HEADINGS + 'V,High,Fault,"1,000",Burst,,\n')
    assert "cell D2" in manage(env, "convert", sheet, "--to", "json", status=2).stderr
    done = manage(env, "convert", sheet, "--to", "json", "--decimal", "point")
    assert json.loads(done.stdout)[0]["threats"][0]["frequency"] == 1000
