"""Small MEF models as text, and both solvers to put them through."""

import subprocess
import tempfile
from pathlib import Path

import pytest
from lxml import etree

import solver
from tests.support.needs import need

# SCRAM prints six digits.
SCRAM_DIGITS = 1e-5


def model(*parts):
    return "<opsa-mef>\n" + "\n".join(parts) + "\n</opsa-mef>"


def tag(name, *children, **keys):
    """Numbers among the children become <float>."""
    shown = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in keys.items())
    inner = "".join(c if isinstance(c, str) else f'<float value="{c}"/>' for c in children)
    return f"<{name}{shown}>{inner}</{name}>"


def named(kind, name, *children, **keys):
    shown = tag(kind, *children, **keys)
    return shown.replace(f"<{kind}", f'<{kind} name="{name}"', 1)


def define(kind, name, *children, **keys):
    return named(f"define-{kind}", name, *children, **keys)


def ref(name):
    return named("event", name)


def parameter(name):
    return named("parameter", name)


def events(**expressions):
    return tag("model-data", *(define("basic-event", n, e) for n, e in expressions.items()))


def fault_tree(formula, *more):
    return define("fault-tree", "FT", define("gate", "TOP", formula), *more)


def one_event(expression, *parameters):
    return model(fault_tree(ref("A"), *parameters), events(A=expression))


ABCD = events(A=0.1, B=0.2, C=0.3, D=0.4)
A, B, C, D = map(ref, "ABCD")


def read(*texts, top=None):
    contents = [text.encode() if isinstance(text, str) else text for text in texts]
    sources = [solver.Source(f"file{i}.xml", content) for i, content in enumerate(contents, 1)]
    return solver.read_sources(sources, top=top)


def solved(document):
    return solver.solve(document, importance=False, cut_sets=None)


def top_value(*texts, top=None):
    [document] = read(*texts, top=top)
    return solved(document)["top"]["value"]


def outcome_values(document):
    return {outcome["code"]: outcome["value"] for outcome in solved(document)["outcomes"]}


def refusal(*texts, top=None):
    with pytest.raises(solver.DocumentError) as caught:
        read(*texts, top=top)
    return str(caught.value)


def scram_report(text, *options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.xml")
        path.write_text(text, encoding="utf-8")
        command = [need("scram"), "--bdd", "--ccf", "1", *options, str(path)]
        run = subprocess.run(command, capture_output=True, timeout=60, check=False)
    assert run.returncode == 0, run.stderr.decode()
    return etree.fromstring(run.stdout)


def scram(text):
    """Probabilities by top gate, and by (initiating event, sequence)."""
    report = scram_report(text, "--probability", "1")
    gates = report.xpath("results/sum-of-products[not(@initiating-event)]")
    values = {gate.get("name"): float(gate.get("probability")) for gate in gates}
    for sequence in report.xpath("results/initiating-event/sequence"):
        values[sequence.getparent().get("name"), sequence.get("name")] = float(
            sequence.get("value")
        )
    return values


def like_scram(value):
    return pytest.approx(value, rel=SCRAM_DIGITS, abs=1e-15)
