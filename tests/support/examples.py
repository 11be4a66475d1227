"""The files of `examples/`, each with the part of its result that is known from elsewhere."""

import json

from tests.support.needs import ROOT

EXAMPLES = ROOT / "examples"
WORKED_EXAMPLES = sorted(EXAMPLES.glob("*.json"))
OPEN_PSA_EXAMPLES = sorted(EXAMPLES.glob("open-psa/*.xml"))
assert WORKED_EXAMPLES and OPEN_PSA_EXAMPLES


def expected_result(example):
    name = (EXAMPLES / example).relative_to(EXAMPLES).with_suffix(".json")
    return json.loads((ROOT / "tests/expected" / name).read_text())
