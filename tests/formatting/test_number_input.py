import pytest
from hypothesis import given
from hypothesis import strategies as st

from registry.formatting.number_input import NumberError, read_number, write_number


def test_each_way_to_write_a_number():
    thousandths = ["1e-3", "1E−3", "0,001", ".001", "1/1000", "1 / 1 000", "10^-3", "10^(-3)"]
    thousandths += ["10⁻³", "1 x 10**-3", "0.1%", " 0,1 % ", "1,000e-3"]
    assert {text: read_number(text) for text in thousandths} == dict.fromkeys(thousandths, 0.001)
    others = {"2.5×10⁻⁵": 2.5e-5, "7%": 0.07, "1.000.000": 1e6, "1.234,5": 1234.5, "-1,5": -1.5}
    assert {text: read_number(text) for text in others} == others


@pytest.mark.parametrize("text", ["1,000", "8.760", "1/1,000"])
def test_what_could_be_two_numbers_is_refused(text):
    with pytest.raises(NumberError, match="could be"):
        read_number(text)


def test_what_is_no_number_is_refused():
    texts = ["", "nan", "inf", "1/0", "1,2,3", "1 2", "--1", "10-3", "1/2x10^3", "1e999", "1e-999"]
    for text in [*texts, "1/2/3", "1e", "9" * 101, "1_000"]:
        with pytest.raises(NumberError):
            read_number(text)


@given(st.floats(1e-200, 1e15) | st.integers(-(10**6), 10**6).map(lambda n: n / 1000))
def test_a_written_number_reads_back_exactly(value):
    assert read_number(write_number(value)) == value
