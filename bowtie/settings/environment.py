"""What the other settings modules share."""

from pathlib import Path

import environ

from bowtie.data_folder import BASE_DIR as BASE_DIR
from bowtie.data_folder import data_folder

env = environ.Env()

DATA_DIR: Path = data_folder()
DEBUG: bool = env.bool("BOWTIE_DEBUG", default=False)
# Empty means that the embedded worker runs the jobs.
REDIS_URL: str = env.str("REDIS_URL", default="")
