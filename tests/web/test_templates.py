import re
from pathlib import Path

import pytest
from django.template import Context, Template

import registry
from tests.web.template_variables import record_missing_variables

TEMPLATES = Path(registry.__file__).parent / "templates"
MAX_LINE_LENGTH = 120
# Neither a template tag nor an address can hold a line break.
UNBREAKABLE = re.compile(r'\{%((?!%\}).)*%\}|(<a )?href="[^"]*">?')


def test_no_line_of_a_template_is_too_long():
    lines = {
        f"{path.relative_to(TEMPLATES)}:{number}": line
        for path in TEMPLATES.rglob("*.html")
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
    }
    assert lines
    assert [
        place
        for place, line in lines.items()
        if len(line) > MAX_LINE_LENGTH and not UNBREAKABLE.fullmatch(line.strip())
    ] == []


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("{{ hazard.nmae }}", {"hazard.nmae"}),
        ("{% with name=hazrd %}{% endwith %}", {"hazrd"}),
        ("{{ hazard.name }} {{ hazard.area.name }}", set()),
        ("{% if note %}{% endif %} {{ note|default:'' }}", set()),
    ],
)
def test_a_missing_variable_is_recorded(source, expected):
    with record_missing_variables() as missing:
        Template(source).render(Context({"hazard": {"name": "Overfill", "area": None}}))
    assert {expression for _template, expression in missing} == expected
