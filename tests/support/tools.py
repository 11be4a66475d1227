"""Finds the programs that tests drive, and installs missing ones. Standard library only."""

import os
import shutil
import subprocess
import sys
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


def missing_tools():
    return [tool for tool in APT_PACKAGES if not find(tool)]


def install_from_apt(tools):
    """Says what it will install first, and asks if there is someone to answer."""
    at_terminal = sys.stdin.isatty()
    sudo = ["sudo"] if at_terminal else ["sudo", "--non-interactive"]
    as_root = [] if os.geteuid() == 0 else sudo
    if not all(shutil.which(program) for program in ["apt-get", *as_root[:1]]):
        return
    packages = [APT_PACKAGES[tool] for tool in tools]
    print("Some tests need these packages from apt:", *packages, flush=True)
    if at_terminal and not is_confirmed("Install them? Without them those tests are skipped."):
        return
    print("Installing them.", flush=True)
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "--yes"]
    apt += ["-o", "DPkg::Lock::Timeout=120"]
    for step in (["update"], ["install", "--no-install-recommends", *packages]):
        subprocess.run([*apt, *step], stdout=subprocess.DEVNULL)


def is_confirmed(question):
    try:
        return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False
