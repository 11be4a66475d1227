import csv
import io
import json

import openpyxl
import pytest

from registry.exchange.sheets_out.templates import TEMPLATES, template_table
from registry.exchange.sheets_out.writing import Table, to_csv, to_file, to_xlsx
from registry.exchange.worksheets.reading import read_worksheets
from solver import DocumentError, Source, read_sources
from solver.source import encoding_notes
from tests.exports.books import records
from tests.registry.helpers import bowtie

TEXTS = ["=1+1", "+34 600", "-20 °C", "@home", "'=quoted", '="x"', "{=A1}", "http://a.example/"]
TEXTS += ["<r>bold</r>", "007", 'a "b", c\nd']


def test_text_stays_text_and_comes_back_unchanged():
    table = Table("list", ["text", "number"], [[text, -1.5e-9] for text in TEXTS])
    for content in (to_csv(table), to_xlsx([table])):
        assert records(content) == [{"text": text, "number": "-1.5e-09"} for text in TEXTS]
    cells = openpyxl.load_workbook(io.BytesIO(to_xlsx([table]))).active["A"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    rows = csv.reader(io.StringIO(to_csv(table).decode("utf-8-sig")))
    assert not [text for text, _number in rows if text[0] in "=+-@"]


@pytest.mark.parametrize("kind", TEMPLATES)
def test_a_filled_template_is_read_with_every_column_used(kind):
    table = template_table(kind)
    table.rows = [list(TEMPLATES[kind].columns.values())]
    for ending in ("csv", "xlsx"):
        reading = read_worksheets([Source(f"a.{ending}", to_file(table, ending))]).checked()
        assert len(reading.documents) + len(reading.equipment) == 1
        assert [str(remark) for remark in reading.report.unused] == []


def test_documents_are_read_in_the_code_pages_that_sheets_are():
    name = "Presión alta en el depósito, señal dañada"
    text = json.dumps(bowtie(name=name), ensure_ascii=False, indent=1)
    xml = (
        f'<opsa-mef>\n<define-fault-tree name="F"><define-gate name="G"><label>{name}</label>\n'
        '<basic-event name="A"/></define-gate><define-basic-event name="A"><float value="0.1"/>'
        "</define-basic-event></define-fault-tree></opsa-mef>"
    )
    for content in (text, xml):
        clean = Source("a", content.encode())
        assert encoding_notes([clean]) == []
        for page, end in (("cp1252", "\r\n"), ("cp850", "\r\n"), ("mac_roman", "\r")):
            source = Source("a", content.replace("\n", end).encode(page) + b"\x1a")
            assert read_sources([source]) == read_sources([clean])
            assert page in str(encoding_notes([source])[0])
    russian = text.replace(name, "Высокое давление").encode("cp1251")
    with pytest.raises(DocumentError, match="Save it as UTF-8"):
        read_sources([Source("a.json", russian)])
