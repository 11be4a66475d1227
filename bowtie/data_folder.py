"""The folder that holds a register's own files."""

import fcntl
import os
import secrets
import tempfile
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

BASE_DIR = Path(__file__).resolve().parent.parent
# Another distribution may have left a manage.py among the installed packages.
IS_CHECKOUT = (BASE_DIR / "manage.py").exists() and not (BASE_DIR / "bowtie/examples").exists()


def data_folder(*, demo: bool = False) -> Path:
    """`BOWTIE_DATA_DIR` if it is set, else the default folder of the register or of the demo."""
    if chosen := os.environ.get("BOWTIE_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    return (BASE_DIR if IS_CHECKOUT else _users_folder()) / ("data-demo" if demo else "data")


def _users_folder() -> Path:
    """An installed package may be read-only or shared, and an upgrade replaces it."""
    shared = Path(os.environ.get("XDG_DATA_HOME", ""))
    if not shared.is_absolute():
        try:
            shared = Path.home() / ".local/share"
        except RuntimeError:
            message = "This user has no home folder. Set BOWTIE_DATA_DIR to a folder for the data."
            raise ImproperlyConfigured(message) from None
    return shared / "bowtie-register"


def make_private(folder: Path) -> None:
    """Create the folder, if it is new, for its owner alone."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise unusable(folder, error) from error


def unusable(folder: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"Cannot use the data folder {folder}: {error.strerror}. Set BOWTIE_DATA_DIR to another."
    )


def stored_secret_key(folder: Path) -> str:
    """The folder's secret key, made on first use. Processes that race all get the same one."""
    path = folder / "secret_key"
    try:
        if not path.exists():
            write_once(path, secrets.token_urlsafe(50))
        return path.read_text().strip()
    except OSError as error:
        raise unusable(folder, error) from error


def write_once(path: Path, text: str) -> None:
    """Create a file, whole and for its owner alone, unless another process just did."""
    directory = os.open(path.parent, os.O_RDONLY)
    try:
        fcntl.flock(directory, fcntl.LOCK_EX)
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as draft:
                draft.write(text)
                draft.flush()
                os.fsync(draft.fileno())
            Path(draft.name).replace(path)
    finally:
        os.close(directory)
