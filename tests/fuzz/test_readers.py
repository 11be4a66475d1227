"""The first inputs of the long run, and odd files that a reader once got wrong."""

from itertools import islice

import pytest

import solver
from registry.exchange.worksheets.cells import ErrorCell
from registry.exchange.worksheets.files import read_sheets
from solver import DocumentError, Source
from tests.fuzz.mutations import zipped
from tests.fuzz.targets import TARGETS
from tests.limits.files import empty_workbook, workbook
from tests.solver.generate import bowtie, item

SHORT_RUN = {"number": 1000, "xlsx": 12, "register-workbook": 6}


@pytest.mark.parametrize("reader", TARGETS)
def test_a_changed_file_is_read_or_refused_with_a_reason(reader):
    target = TARGETS[reader]
    inputs = islice(target.variations(seed=0), SHORT_RUN.get(reader, 30))
    assert set(map(target.check, inputs)) == {True, False}


def rows_read(*cells):
    rows = (f'<row r="{name[1:]}"><c r="{name}"><v>{value}</v></c></row>' for name, value in cells)
    return read_sheets(Source("a.xlsx", workbook("".join(rows))))[0].rows


def test_a_number_too_large_for_a_float_is_an_error_cell():
    assert rows_read(("A1", "1e999")) == {1: [ErrorCell("#NUM!")]}


def test_rows_that_are_stored_out_of_order_are_not_dropped():
    rows = rows_read(("A2", 2), ("A1", 1), ("B2", 3))
    assert list(rows.items()) == [(1, [1.0]), (2, [2.0, 3.0])]


def test_a_cell_that_is_stored_with_two_values_is_refused():
    with pytest.raises(DocumentError, match="damaged"):
        rows_read(("A1", 0.1), ("A1", 0.01))


def test_a_workbook_that_has_lost_a_sheet_is_not_read_in_part():
    parts = dict(empty_workbook())
    lost = b'<sheet name="Lost" sheetId="2" r:id="rId9"/></sheets>'
    link = b'<Relationship Id="rId9" Type="a/worksheet" Target="lost.xml"/></Relationships>'
    for name, end, more in (
        ("xl/workbook.xml", b"</sheets>", lost),
        ("xl/_rels/workbook.xml.rels", b"</Relationships>", link),
    ):
        parts[name] = parts[name].replace(end, more)
    with pytest.raises(DocumentError, match=r"a\.xlsx: This workbook is damaged"):
        read_sheets(Source("a.xlsx", zipped(parts)))


def test_each_wrong_item_is_reported_although_a_list_stops_at_the_first():
    threats = [item(f"T{n}", probability=p) for n, p in enumerate([2, 0.1, 3, 4])]
    with pytest.raises(DocumentError) as refused:
        solver.parse_document(bowtie(threats=threats, outcomes=[item("O", harmful=1)]))
    assert [problem.path for problem in refused.value.problems] == [
        *(f"threats[{n}].probability" for n in (0, 2, 3)),
        "outcomes[0].harmful",
    ]
