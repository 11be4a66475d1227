"""Finds numba a place for the compiled kernel when none of its own is writable."""

import atexit
import os
import shutil
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def ensure_writable_cache() -> None:
    """Numba tries NUMBA_CACHE_DIR, the package and the user's cache, and then refuses to load."""
    home_cache = os.environ.get("XDG_CACHE_HOME", os.path.expanduser("~/.cache"))  # noqa: PTH111
    places = (
        os.environ.get("NUMBA_CACHE_DIR"),
        Path(__file__).with_name("__pycache__"),
        # With no home, `~` is left as it is, and numba would make a folder of that name.
        Path(home_cache, "numba") if Path(home_cache).is_absolute() else None,
    )
    if any(place and _is_writable(Path(place)) for place in places):
        return
    os.environ["NUMBA_CACHE_DIR"] = str(_private_folder())
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


def _private_folder() -> Path:
    """The cache holds code, so a folder that another user could have filled is never used."""
    folder = Path(tempfile.gettempdir(), f"bowtie-register-kernel-{os.geteuid()}")
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if found.st_uid == os.geteuid() and found.st_mode & 0o170777 == stat.S_IFDIR | 0o700:
            return folder
    for_this_run = tempfile.mkdtemp(prefix="bowtie-register-kernel-")
    atexit.register(shutil.rmtree, for_this_run, ignore_errors=True)
    return Path(for_this_run)
