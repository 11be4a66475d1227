import json

import pytest
import yaml

import solver
from solver import Source
from tests.support.needs import ROOT

DATA = json.loads((ROOT / "examples" / "tank-overfill.json").read_text())
DATA["name"] = "Depósito TK-101"
TEXT = json.dumps(DATA, indent=1, ensure_ascii=False)

YAML = """
format: bowtie/1
code: H
name: Hazard
top_event: Top
events: [{code: NO, name: Nitric oxide, probability: 1e-3}]
threats: [{code: T, name: Threat, frequency: 010}]
outcomes: [{code: O, name: "1"}]
event_tree:
  condition: NO
  yes: &end {outcome: O}
  no: *end
"""


def read(*files):
    return solver.read_sources([Source(name, content) for name, content in files])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize(
    "text", [TEXT, yaml.safe_dump(DATA, allow_unicode=True)], ids=["json", "yaml"]
)
def test_encoding_and_line_ends_change_nothing(encoding, text):
    [document] = read(("upload", text.replace("\n", "\r\n").encode(encoding)))
    assert document.to_data() == DATA


def test_yaml_is_read_as_an_engineer_means_it():
    [document] = read(("h.yaml", YAML.encode()))
    assert document.events[0].probability == 1e-3
    assert document.threats[0].frequency == 10
    assert document.event_tree.condition == "NO"


def test_a_model_may_be_split_over_files():
    parts = {key: DATA[key] for key in ("events", "common_causes")}
    rest = {key: value for key, value in DATA.items() if key not in parts}
    [document] = read(("a.json", json.dumps(parts).encode()), ("b.json", json.dumps(rest).encode()))
    assert document.to_data() == DATA


def test_a_list_of_documents_gives_each():
    both = json.dumps([DATA, {**DATA, "code": "OTHER"}]).encode()
    assert [document.code for document in read(("all.json", both))] == [DATA["code"], "OTHER"]


LAUGHS = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (
            TEXT.encode("cp1252").replace(b"\xf3", b"\xf3\xe6\xe0\xf1"),
            "line 4: Byte 0xF3 .* Save it as UTF-8",
        ),
        (b'{\n"code": "H",\n}', "line 3: Not valid JSON"),
        (b'{"code": "X", "pfd": 0.1, "pfd": 0.2}', "X: The key 'pfd' is given twice"),
        (b"code: H\ncode: I", "line 2: The key 'code' is given twice"),
        (b"code: [H\nname: x", "Not valid YAML"),
        (b"just words", "Not a bow-tie"),
        (b"[" * 100_000, "nested too deeply"),
        (b"a: " + b"[" * 2000, "nest"),
        (LAUGHS.encode(), "aliases stand for more than 5,000,000 values"),
        (b" " * (21 << 20), "larger than 20 MB"),
        (json.dumps([DATA, {**DATA, "name": "Other"}]).encode(), "Two different hazards"),
    ],
    ids=range(12),
)
def test_a_bad_file_is_refused_by_name(content, words):
    with pytest.raises(solver.DocumentError, match=f"^plant.txt.*{words}"):
        read(("plant.txt", content))
