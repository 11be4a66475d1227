import re

from registry.web.editor.texts import TEXTS
from tests.support.needs import ROOT


def test_the_server_sends_every_text_that_the_scripts_use():
    """The type check cannot see a missing one, which would show as an empty label."""
    scripts = (ROOT / "registry/static/registry/editor").glob("*.js")
    used = {key for path in scripts for key in re.findall(r"\btext\.(\w+)", path.read_text())}
    assert "addThreat" in used
    assert used - set(TEXTS) == set()
