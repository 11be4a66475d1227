"""The folder that holds a register's own files."""

import base64
import fcntl
import hashlib
import os
import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

BASE_DIR = Path(__file__).resolve().parent.parent
# Another distribution may have left a manage.py among the installed packages.
IS_CHECKOUT = (BASE_DIR / "manage.py").exists() and not (BASE_DIR / "bowtie/examples").exists()


def data_folder(*, demo: bool = False) -> Path:
    """`BOWTIE_DATA_DIR` if it is set, else the default folder of the register or of the demo."""
    if chosen := os.environ.get("BOWTIE_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    return (BASE_DIR if IS_CHECKOUT else _user_data_folder()) / ("data-demo" if demo else "data")


def _user_data_folder() -> Path:
    """Outside the package, which may be read-only or shared, and which an upgrade replaces."""
    shared = Path(os.environ.get("XDG_DATA_HOME", ""))
    if not shared.is_absolute():
        try:
            shared = Path.home() / ".local/share"
        except RuntimeError:
            message = "This user has no home folder. Set BOWTIE_DATA_DIR to a folder for the data."
            raise ImproperlyConfigured(message) from None
    return shared / "bowtie-register"


def make_private(folder: Path) -> None:
    """Create the folder if it is missing, accessible only to its owner."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise _folder_error(folder, error) from error


def _folder_error(folder: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"Cannot use the data folder {folder}: {error.strerror}. Set BOWTIE_DATA_DIR to another."
    )


def stored_secret_key(folder: Path) -> str:
    return _stored_key(folder / "secret_key", lambda: secrets.token_urlsafe(50))


def stored_encryption_key(path: Path, seed: str = "") -> str:
    """A random key, or one derived from `seed` so that several machines get the same one."""

    def make() -> str:
        if not seed:
            return base64.urlsafe_b64encode(secrets.token_bytes(32)).decode()
        salt = b"bowtie encryption key"
        key = hashlib.scrypt(os.fsencode(seed), salt=salt, n=2**14, r=8, p=1, dklen=32)
        return base64.urlsafe_b64encode(key).decode()

    return _stored_key(path, make)


def _stored_key(path: Path, make: Callable[[], str]) -> str:
    """Made on first use. Processes that race all get the same one."""
    try:
        if not path.exists():
            write_once(path, make())
        return path.read_text(errors="replace").strip()
    except OSError as error:
        raise _folder_error(path.parent, error) from error


def write_once(path: Path, text: str) -> None:
    """Atomically create an owner-only file, unless another process just did."""
    directory = os.open(path.parent, os.O_RDONLY)
    try:
        fcntl.flock(directory, fcntl.LOCK_EX)
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as draft:
                draft.write(text)
                draft.flush()
                os.fsync(draft.fileno())
            Path(draft.name).replace(path)
            with suppress(OSError):  # some file systems cannot flush a folder
                os.fsync(directory)
    finally:
        os.close(directory)
