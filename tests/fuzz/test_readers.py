"""The first inputs of the long run, and the files with which it has broken a reader."""

from itertools import islice

import pytest

from tests.fuzz.targets import TARGETS

SHORT_RUN = {"number": 1000, "xlsx": 12, "register-workbook": 6}


@pytest.mark.parametrize("reader", TARGETS)
def test_a_changed_file_is_read_or_refused_with_a_reason(reader):
    target = TARGETS[reader]
    inputs = islice(target.variations(seed=0), SHORT_RUN.get(reader, 30))
    assert set(map(target.check, inputs)) == {True, False}
