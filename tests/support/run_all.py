"""What `scripts/test` runs, once it has made the environment."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from tests.support.quick import quick_selection
from tests.support.servers import SHARED_POSTGRES, postgres_server
from tests.support.tools import find, how_to_get, in_ci, install_from_apt, missing_tools

NO_TESTS_SELECTED = 5
MAX_PROCESSES = 4
CHECKS = {
    "ruff check": ["-m", "ruff", "check"],
    "ruff format": ["-m", "ruff", "format", "--check"],
    "templates": ["-m", "djhtml", "--check", "--tabwidth=2", "registry/templates"],
    "mypy": ["-m", "mypy"],
    "import rules": ["-c", "from importlinter.cli import lint_imports_command as c; c()"],
    "migrations": ["manage.py", "makemigrations", "--check", "--dry-run"],
}
NPM_SCRIPTS = {"JavaScript lint": "lint", "JavaScript types": "types", "JavaScript tests": "test"}


def run(title, arguments, program=sys.executable, **variables):
    """Gives the program's exit status and its output, and shows its output in one piece."""
    started = time.monotonic()
    done = subprocess.run(
        [program, *arguments],
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    output = done.stdout.strip()
    print(f"\n--- {title}, {time.monotonic() - started:.0f} s\n{output}")
    return done.returncode, output


def check():
    """Each check's title, whether it passed, and its summary."""
    return [(title, run(title, arguments)[0] == 0, "") for title, arguments in CHECKS.items()]


def install_node_modules():
    """Runs `npm ci` if the pins have changed since it last passed."""
    pins = Path("package.json").read_bytes() + Path("package-lock.json").read_bytes()
    installed = Path("node_modules/.installed-pins")
    if not installed.exists() or installed.read_bytes() != pins:
        if run("npm ci", ["ci", "--include=dev"], "npm")[0] != 0:
            return False
        installed.write_bytes(pins)
    return True


def check_javascript():
    if not (find("node") and find("npm")):
        return []  # The summary names what is missing.
    if not install_node_modules():
        return [("npm ci", False, "the JavaScript was not checked")]
    return [
        (title, run(title, ["run", "--silent", script], "npm")[0] == 0, "")
        for title, script in NPM_SCRIPTS.items()
    ]


def test_on(database, pytest_arguments):
    title, cores = f"tests on {database}", min(os.cpu_count() or 1, MAX_PROCESSES)
    command = ["-m", "pytest", "-q", *pytest_arguments]
    if database == "SQLite":
        command += [f"--numprocesses={cores}", "--dist=loadfile", "--no-loadscope-reorder"]
    else:
        command += [f"--numprocesses={cores // 2 if cores > 2 else 0}", "--database-only"]
    status, output = run(title, command, TEST_DATABASE=database.lower())
    none_wanted = database != "SQLite" and bool(pytest_arguments) and status == NO_TESTS_SELECTED
    return [(title, status == 0 or none_wanted, summarise(output))]


def summarise(pytest_output):
    """Its last line, and how many tests were skipped for each cause."""
    skipped = Counter()
    for count, cause in re.findall(r"^SKIPPED \[(\d+)\] \S+ (.*)", pytest_output, re.MULTILINE):
        skipped[cause] += int(count)
    causes = (f"{count:>11} skipped: {cause}" for cause, count in skipped.most_common())
    return "\n".join([pytest_output.rpartition("\n")[2], *causes])


def run_steps(pytest_arguments, quick):
    """All at once, since many tests spend their time waiting for another process."""
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        steps = [pool.submit(check), pool.submit(check_javascript)]
        databases = ["SQLite"]
        if find("initdb") and not quick:
            server = stack.enter_context(postgres_server())
            os.environ[SHARED_POSTGRES] = f"{server.port}:{server.password}"
            databases.append("PostgreSQL")
        # Or every test process would compile the kernel for itself.
        subprocess.run([sys.executable, "-c", "import solver; solver.warm_up()"])
        print("\nRunning the tests. Each step's output follows when it ends.")
        steps += [pool.submit(test_on, database, pytest_arguments) for database in databases]
        return [outcome for step in steps for outcome in step.result()]


def main(arguments):
    quick = "--quick" in arguments
    pytest_arguments = [argument for argument in arguments if argument != "--quick"]
    if quick:
        pytest_arguments += quick_selection()
    sys.stdout.reconfigure(line_buffering=True)
    started = time.monotonic()
    if (tools := missing_tools()) and not quick:
        install_from_apt(tools)
    missing = missing_tools()

    with tempfile.TemporaryDirectory(prefix="bowtie-checks-") as folder:
        # No check may open a real register.
        os.environ.update(BOWTIE_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="")
        os.environ["TEST_RUN_FOLDER"] = tempfile.mkdtemp(dir=folder)
        # The tests start dozens of processes, and each would compile the project anew.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        steps = run_steps(pytest_arguments, quick)

    print(f"\n--- summary after {time.monotonic() - started:.0f} s")
    if quick:
        print("SKIPPED PostgreSQL, browsers, real processes and the slower tests: --quick")
    for tool in missing:
        print("FAILED " if in_ci() else "SKIPPED", f"the tests that need it: {how_to_get(tool)}")
    for title, passed, summary in steps:
        print("ok     " if passed else "FAILED ", f"{title}: {summary}" if summary else title)
    return 0 if all(passed for _, passed, _ in steps) and not (missing and in_ci()) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
