"""What must hold for each reader, whatever it is given. A breach raises anything."""

import json
import math
from contextlib import suppress

import solver
from registry.exchange.detection import is_worksheet
from registry.exchange.worksheets.numbers import read_quantity
from registry.exchange.worksheets.reading import read_worksheets
from registry.formatting.number_input import NumberError, read_number, write_number
from solver import Budget, DocumentError, SolverError, Source

BUDGET = Budget(nodes=200_000, seconds=20)


def number(text):
    for decimal in (None, "comma"):
        with suppress(NumberError):
            assert math.isfinite((read_quantity(text, decimal) or [0])[0])
    try:
        value = read_number(text)
    except NumberError:
        return False
    assert math.isfinite(value)
    assert read_number(write_number(value)) == value
    return True


def document(name, content):
    """JSON, YAML or Open-PSA. Tells whether it was read."""
    source = Source(name, content)
    is_worksheet(source)
    try:
        documents = solver.read_sources([source])
    except DocumentError as error:
        _check_refusal(error.problems)
        return False
    for read in documents[:3]:
        _check_document(read)
    return True


def worksheet(name, content):
    reading = read_worksheets([Source(name, content)])
    if reading.report.problems:
        _check_refusal(reading.report.problems)
        return False
    for read in reading.documents[:2]:
        _check_round_trip(read)
        _check_result(solver.solve(read, budget=BUDGET))
    return True


def _check_refusal(problems):
    assert problems and all(
        problem.message and (problem.file or problem.path) for problem in problems
    )
    assert max(len(str(problem)) for problem in problems) < 20_000


def _check_round_trip(read):
    text = json.dumps(read.to_data(), allow_nan=False, ensure_ascii=False)
    assert solver.read_sources([Source("again.json", text.encode())]) == [read]


def _check_document(read):
    _check_round_trip(read)
    with suppress(SolverError):
        _check_result(solver.solve(read, budget=BUDGET))
    with suppress(SolverError):
        json.dumps(solver.simulate(read, trials=8, budget=BUDGET), allow_nan=False)
    try:
        xml = solver.to_open_psa([read])
    except DocumentError:
        return
    [again] = solver.read_sources([Source("again.xml", xml.encode())])
    assert again.to_data() == read.to_data()


def _check_result(result):
    json.dumps(result, allow_nan=False)
    most = 1 if result["basis"] == "probability" else math.inf
    for figure in (result["top"], *result["threats"], *result["outcomes"], *result["sequences"]):
        assert 0 <= (figure["value"] or 0) <= most, figure["value"]
    for barrier in result["barriers"]:
        assert 0 <= (barrier["value"] or 0) <= 1, barrier
