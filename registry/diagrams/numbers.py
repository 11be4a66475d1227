"""The public names of the number formats, as docs/reference/diagrams.md gives them."""

from registry.formatting.amounts import (
    format_bounds,
    format_figure,
    format_target_frequency,
    format_upper_bound,
)
from registry.formatting.numbers import (
    format_count,
    format_frequency,
    format_number,
    format_percent,
    format_probability,
    format_return_period,
    format_value,
)

__all__ = [
    "format_bounds",
    "format_count",
    "format_figure",
    "format_frequency",
    "format_number",
    "format_percent",
    "format_probability",
    "format_return_period",
    "format_target_frequency",
    "format_upper_bound",
    "format_value",
]
