import pytest

import solver
from registry.exchange.worksheets.files import read_sheets
from registry.exchange.worksheets.reading import read_worksheets
from registry.exchange.worksheets.workbook import read_workbook  # noqa: F401 (not once per child)
from solver import DocumentError, Source
from solver.openpsa.reader import read_open_psa  # noqa: F401
from tests.limits import files
from tests.limits.capped import capped
from tests.support.needs import ROOT


def refusal(name, content):
    source = Source(name, content.encode() if isinstance(content, str) else content)
    try:
        read_sheets(source) if name.endswith((".csv", ".xlsx")) else solver.read_sources([source])
    except DocumentError as error:
        return str(error)[:2000]
    return "It was read."


@pytest.mark.parametrize("name", files.PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_with_little_memory_and_time(name):
    make, words = files.PAST_A_LIMIT[name]
    content = make()
    assert words in capped(lambda: refusal(name, content))


def test_the_cap_stops_a_child():
    assert "MemoryError" in capped(lambda: len(bytearray(2**30)))


@pytest.mark.parametrize(("cell", "piece"), [("0.02", "9"), ("High", "(a")])
def test_the_longest_cell_is_judged_quickly(cell, piece):
    sheet = (ROOT / "examples/worksheets/lopa.csv").read_text()
    longest = sheet.replace(f",{cell},", f",{piece * (131_072 // len(piece))},", 1)
    told = capped(lambda: read_worksheets([Source("a.csv", longest.encode())]).report)
    [remark] = [str(one) for one in (*told.problems, *told.notes) if piece * 10 in str(one)]
    assert len(remark) < 1000
