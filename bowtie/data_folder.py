"""The folder that holds a register's own files."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

BASE_DIR = Path(__file__).resolve().parent.parent


def data_folder(*, demo: bool = False) -> Path:
    """`BOWTIE_DATA_DIR` if it is set, else the default folder of the register or of the demo."""
    if chosen := os.environ.get("BOWTIE_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    return BASE_DIR / ("data-demo" if demo else "data")


def make_private(folder: Path) -> None:
    """Create the folder, if it is new, for its owner alone."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)


def stored_secret_key(folder: Path) -> str:
    """The folder's secret key, made on first use. Processes that race all get the same one."""
    path = folder / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            # A link appears whole or not at all, and never replaces a file.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
