"""What a test needs from outside the checkout."""

from pathlib import Path

import pytest

from tests.support.tools import find, how_to_get, in_ci

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def need(tool):
    """The path of a program. Without it the test is skipped, or in CI fails."""
    path = find(tool)
    if path is None:
        (pytest.fail if in_ci() else pytest.skip)(how_to_get(tool))
    return path


def shared(name):
    """A file or folder of reference data beside the checkout. Without it the test is skipped."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent", allow_module_level=True)
    return path
