"""Finds the programs that tests drive. Standard library only."""

import os
import shutil
from pathlib import Path

APT_PACKAGES = {
    "initdb": "postgresql",
    "redis-server": "redis-server",
    "chromium": "chromium-headless-shell",
    "scram": "scram",
    "openssl": "openssl",
    "node": "nodejs",
    "npm": "npm",
}
# The headless shell first: the full browser spends two seconds on every new window.
NAMES = {"chromium": ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]}


def in_ci():
    return os.environ.get("CI", "").lower() not in ("", "0", "false")


def find(tool):
    # Debian keeps PostgreSQL's server programs off the PATH.
    versions = Path("/usr/lib/postgresql").glob("[0-9]*/bin")
    newest_first = sorted(versions, key=lambda path: -float(path.parent.name))
    search = os.pathsep.join([os.environ.get("PATH", ""), *map(str, newest_first)])
    names = NAMES.get(tool, [tool])
    return next(filter(None, (shutil.which(name, path=search) for name in names)), None)


def how_to_get(tool):
    return f"{tool} is missing; get it with `sudo apt-get install {APT_PACKAGES.get(tool, tool)}`"
