"""The public names of the number formats, as docs/reference/diagrams.md gives them."""

from registry.formatting.amounts import format_bounds as format_bounds
from registry.formatting.amounts import format_figure as format_figure
from registry.formatting.amounts import format_target_frequency as format_target_frequency
from registry.formatting.amounts import format_upper_bound as format_upper_bound
from registry.formatting.numbers import format_count as format_count
from registry.formatting.numbers import format_frequency as format_frequency
from registry.formatting.numbers import format_number as format_number
from registry.formatting.numbers import format_percent as format_percent
from registry.formatting.numbers import format_probability as format_probability
from registry.formatting.numbers import format_return_period as format_return_period
from registry.formatting.numbers import format_value as format_value
