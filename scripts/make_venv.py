"""Makes or updates ROOT/.venv from a pinned requirements file. Standard library only."""

import fcntl
import subprocess
import sys
from pathlib import Path


def pins(requirements: Path) -> set[str]:
    """The requirement lines of a file and of those that it includes."""
    found = set()
    for line in requirements.read_text().splitlines():
        if line.startswith("-r "):
            found |= pins(requirements.with_name(line[3:].strip()))
        elif line.strip() and not line.lstrip().startswith("#"):
            found.add(line.strip())
    return found


def is_usable(venv: Path) -> bool:
    """False for a venv that is absent, half made, too old, or has lost its Python."""
    probe = "import sys, pip.__main__; assert sys.prefix != sys.base_prefix"
    probe += " and sys.version_info >= (3, 11)"
    try:
        command = [str(venv / "bin/python"), "-c", probe]
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def create(venv: Path) -> None:
    print(f"Making {venv}", flush=True)
    if subprocess.run([sys.executable, "-m", "venv", "--clear", venv]).returncode:
        sys.exit(f"Could not make {venv}. On Debian and Ubuntu: sudo apt-get install python3-venv")


def install(venv: Path, requirements: Path) -> None:
    wanted = pins(requirements)
    record = venv / "installed-requirements.txt"
    if record.exists() and wanted <= set(record.read_text().splitlines()):
        return

    print(f"Installing {requirements.name}. This takes a minute or two.", flush=True)
    command = [str(venv / "bin/python"), "-m", "pip", "install", "--quiet"]
    command += ["--disable-pip-version-check", "--requirement", str(requirements)]
    if requirements.stem.endswith("-dev"):  # the tests import only a small part of it
        command.append("--no-compile")
    unfinished = venv / "install-unfinished"
    if unfinished.exists():  # pip takes a half-written package for a whole one
        command.append("--force-reinstall")
    unfinished.touch()
    record.unlink(missing_ok=True)
    if subprocess.run(command).returncode:
        sys.exit(f"Could not install {requirements.name}; pip says why above. Then run this again.")
    record.write_text("\n".join(sorted(wanted)))
    unfinished.unlink()


def main(root: Path, name: str) -> None:
    venv = root / ".venv"
    with (root / "requirements.txt").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two scripts started together take turns
        if not is_usable(venv):
            create(venv)
        install(venv, root / name)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), sys.argv[2])
    except KeyboardInterrupt:
        sys.exit(130)
