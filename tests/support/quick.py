"""What `scripts/test --quick` runs: every layer, with no browser and no other process."""

import subprocess

QUICK_TESTS = ["tests/solver/test_worked_examples.py", "tests/registry", "tests/api"]


def quick_selection():
    """With the test files that are new or changed since the last commit."""
    changed = []
    for listing in (
        ["diff", "--name-only", "--diff-filter=d", "HEAD"],
        ["ls-files", "-o", "--exclude-standard"],
    ):
        command = ["git", *listing, "--", "tests/**/test_*.py"]
        changed += subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    return list(dict.fromkeys([*changed, *QUICK_TESTS]))
