"""Where the worked examples are."""

from pathlib import Path

from bowtie.data_folder import BASE_DIR, IS_CHECKOUT

# The wheel has them inside a package, so that they take no top-level name.
EXAMPLES: Path = BASE_DIR / ("examples" if IS_CHECKOUT else "bowtie/examples")
