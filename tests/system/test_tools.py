"""What `scripts/test` does about programs that are missing, and tests that are skipped."""

import os
import pty
import subprocess
import sys

import pytest

from tests.support.needs import ROOT
from tests.support.run_all import summarise

INSTALL = "from tests.support.tools import install_from_apt; install_from_apt(['scram', 'initdb'])"


@pytest.mark.parametrize(
    ("answer", "installs"), [(b"y\n", True), (b"\n", False), (b"\x04", False), (None, True)]
)
def test_it_names_the_packages_and_asks_at_a_terminal(tmp_path, answer, installs):
    for program in ("apt-get", "sudo"):
        (tmp_path / program).write_text(f'#!/bin/sh\necho "$@" >> {tmp_path}/calls\n')
        (tmp_path / program).chmod(0o755)
    keyboard, terminal = pty.openpty()
    os.write(keyboard, answer or b"")
    output = subprocess.check_output(
        [sys.executable, "-c", INSTALL],
        stdin=terminal if answer else subprocess.DEVNULL,
        env={"PATH": f"{tmp_path}:/usr/bin:/bin"},
        cwd=ROOT,
        text=True,
    )
    os.close(keyboard)
    os.close(terminal)
    assert output.splitlines()[0].endswith("from apt: scram postgresql")
    assert ("[y/N]" in output) == bool(answer)
    calls = tmp_path / "calls"
    assert (calls.exists() and "scram postgresql" in calls.read_text()) == installs


def test_the_summary_counts_skipped_tests_by_cause(tmp_path):
    (tmp_path / "test_some.py").write_text(
        "import pytest\n"
        "def test_one(): pytest.skip('no reference files')\n"
        "def test_two(): pytest.skip('no reference files')\n"
        "def test_three(): pass\n"
    )
    command = [sys.executable, "-m", "pytest", "-q", "-ra"]
    env = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    output = subprocess.check_output(command, cwd=tmp_path, env=env, text=True)
    total, cause = summarise(output.strip()).splitlines()
    assert total.startswith("1 passed, 2 skipped")
    assert cause.strip() == "2 skipped: no reference files"
