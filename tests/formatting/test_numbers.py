from decimal import Decimal

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from registry import diagrams
from registry.diagrams import numbers  # the public path


@pytest.mark.parametrize(
    ("function", "value", "text"),
    [
        (numbers.format_frequency, 2.46e-5, "2.5×10⁻⁵ /yr"),
        (numbers.format_frequency, 9.96e-4, "1×10⁻³ /yr"),
        (numbers.format_frequency, 0.05, "0.05 /yr"),
        (numbers.format_frequency, 0, "0 /yr"),
        (numbers.format_frequency, None, "not known"),
        (numbers.format_upper_bound, 2.51e-5, "at most 2.6×10⁻⁵ /yr"),
        (numbers.format_probability, 0.99996, "0.99996"),
        (numbers.format_probability, 1 - 1e-16, "1"),
        (numbers.format_percent, 0.604, "60%"),
        (numbers.format_percent, 0.996, "99.6%"),
        (numbers.format_percent, 1e-9, "<0.01%"),
        (numbers.format_percent, 1 - 1e-9, ">99.99%"),
        (numbers.format_return_period, 2.5e-5, "about once in 40,000 years"),
        (numbers.format_return_period, 4e-7, "about once in 2.5 million years"),
        (numbers.format_return_period, 0.98, "about once a year"),
        (numbers.format_return_period, 12, "about 12 times a year"),
        (numbers.format_return_period, 0, ""),
        (numbers.format_count, 82_000_000_001, "82,000,000,001"),
        (numbers.format_count, 82 * 10**400, "about 8.2×10⁴⁰¹"),
    ],
)
def test_formats(function, value, text):
    assert function(value) == text


def test_bounds_say_that_they_are_bounds():
    figure = {"value": None, "bounds": {"lower": 1.29e-5, "upper": 3.41e-5}}
    text = numbers.format_figure(figure, "frequency")
    assert text == "between 1.2×10⁻⁵ and 3.5×10⁻⁵ /yr (bounds)"


@given(st.floats(0, 1e12))
def test_written_bounds_enclose_the_value(value):
    plain = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ",")
    text = numbers.format_bounds({"lower": value, "upper": value}, "frequency")
    _between, lower, _and, upper, *_rest = text.translate(plain).replace("×10", "e").split()
    assert Decimal(lower) <= Decimal(repr(value)) <= Decimal(upper)


def test_the_decimal_mark_follows_the_language():
    with translation.override("es"):
        assert numbers.format_number(2.5e-5) == "2,5×10⁻⁵"
        assert numbers.format_count(40_000) == "40\xa0000"


def test_the_public_names_keep_their_import_paths():
    formats = "bounds count figure frequency number percent probability return_period"
    for name in (*formats.split(), "target_frequency", "upper_bound", "value"):
        assert callable(getattr(numbers, f"format_{name}"))
    names = "DiagramOptions Note OptionError RiskClass bowtie_svg diagram_svg parse_query"
    for name in (*names.split(), "viewer_html"):
        assert callable(getattr(diagrams, name))
    target = {"frequency": None, "frequency_bounds": {"lower": 0.12399, "upper": 0.45601}}
    assert numbers.format_target_frequency(target, 3) == "between 0.123 and 0.457 /yr (bounds)"
    assert numbers.format_value(0.5, "probability") == "0.5 /demand"
