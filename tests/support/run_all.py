"""What `scripts/test` runs, once it has made the environment."""

import os
import shutil
import subprocess
import sys
import tempfile
import time

from tests.support.tools import APT_PACKAGES, find, how_to_get, in_ci

NO_TESTS_SELECTED = 5
CHECKS = {
    "ruff check": ["-m", "ruff", "check"],
    "ruff format": ["-m", "ruff", "format", "--check"],
    "mypy": ["-m", "mypy"],
    "import rules": ["-c", "from importlinter.cli import lint_imports_command as c; c()"],
    "migrations": ["manage.py", "makemigrations", "--check", "--dry-run"],
}


def missing_tools():
    return [tool for tool in APT_PACKAGES if not find(tool)]


def install_from_apt(tools):
    as_root = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if not all(shutil.which(program) for program in ["apt-get", *as_root[:1]]):
        return
    packages = [APT_PACKAGES[tool] for tool in tools]
    print("Installing from apt:", *packages)
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "--yes"]
    apt += ["-o", "DPkg::Lock::Timeout=120"]
    for step in (["update"], ["install", "--no-install-recommends", *packages]):
        subprocess.run([*apt, *step], stdout=subprocess.DEVNULL)


def run(title, arguments, **variables):
    """Run Python, showing its output. Gives its exit status and its last line."""
    print(f"\n--- {title}")
    command = [sys.executable, "-u", *arguments]
    last_line = ""
    with subprocess.Popen(
        command, env=os.environ | variables, stdout=subprocess.PIPE, text=True, errors="replace"
    ) as process:
        for line in process.stdout:
            print(line, end="")
            last_line = line.strip() or last_line
    return process.returncode, last_line


def run_steps(pytest_arguments):
    """Yields for each step its title, whether it passed, and its summary."""
    # The kernel compiles on one core while the checks use the other.
    with subprocess.Popen([sys.executable, "-c", "import solver; solver.warm_up()"]):
        for title, arguments in CHECKS.items():
            yield title, run(title, arguments)[0] == 0, ""

    pytest = ["-m", "pytest", "-q", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
    pytest += pytest_arguments
    status, summary = run("tests on SQLite", pytest, TEST_DATABASE="sqlite")
    yield "tests on SQLite", status == 0, summary

    if find("initdb") or in_ci():
        title = "tests on PostgreSQL"
        status, summary = run(title, [*pytest, "--database-only"], TEST_DATABASE="postgresql")
        none_wanted = bool(pytest_arguments) and status == NO_TESTS_SELECTED
        yield title, status == 0 or none_wanted, summary


def main(pytest_arguments):
    sys.stdout.reconfigure(line_buffering=True)
    started = time.monotonic()
    if tools := missing_tools():
        install_from_apt(tools)
    missing = missing_tools()

    with tempfile.TemporaryDirectory(prefix="bowtie-checks-") as folder:
        # No check may open a real register.
        os.environ.update(BOWTIE_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="")
        # The tests start dozens of processes, and each would compile the project anew.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        steps = list(run_steps(pytest_arguments))

    print(f"\n--- summary after {time.monotonic() - started:.0f} s")
    for tool in missing:
        print("FAILED " if in_ci() else "SKIPPED", f"the tests that need it: {how_to_get(tool)}")
    for title, passed, summary in steps:
        print("ok     " if passed else "FAILED ", f"{title}: {summary}" if summary else title)
    return 0 if all(passed for _, passed, _ in steps) and not (missing and in_ci()) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
