import json
import os
import subprocess
import sys

import pytest
from pytest import approx

from solver.cli import main
from tests.support.needs import ROOT

TANK = str(ROOT / "examples" / "tank-overfill.json")
WATER = str(ROOT / "examples" / "drinking-water-improved.json")


@pytest.fixture
def command(capsys):
    def run(*arguments):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_the_report_leads_with_the_answer(command):
    status, out, _err = command("solve", TANK, "--trials", "10")
    assert status == 0
    assert out.splitlines()[2] == "  Per year: 6.601e-04"
    for words in ("VCE     2.487e-05", "ROUTING UPS", "they share UPS", "Sensitivity"):
        assert words in out


def test_set_takes_true_false_and_numbers(command):
    def top(setting):
        _status, out, _err = command("solve", WATER, "--json", "--no-cut-sets", "--set", setting)
        assert "cut_sets" not in json.loads(out)["top"]
        return json.loads(out)["top"]["value"]

    assert top("HOT=true") == approx(2.020952e-7)
    assert top("HOT=False") == approx(6.258284e-10, rel=1e-6, abs=0)
    assert top("E1=1e0") == approx(top("E1=true"), rel=1e-12, abs=0)


def test_bounds_are_marked_in_the_report(command):
    status, out, _err = command("solve", TANK, "--max-seconds", "0")
    assert status == 0
    assert out.splitlines()[2].endswith("(bounds)")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "absent.json"], "absent.json: Cannot be read"),
        (["solve", TANK, "--set", "UPZ=true"], "Did you mean 'UPS'"),
        (["solve", TANK, "--set", "UPS=0,1"], "CODE=NUMBER"),
        (["solve", TANK, "--set", "UPS=nan"], "CODE=NUMBER"),
        (["solve", TANK, "--max-seconds", "0", "--no-bounds"], "too large"),
        (["convert", str(ROOT), "--to", "json"], "Cannot be read"),
    ],
)
def test_bad_input_exits_with_2(command, arguments, words):
    status, out, err = command(*arguments)
    assert (status, out) == (2, "")
    assert words in err


def test_convert_goes_to_open_psa_and_back(command, tmp_path):
    exported = tmp_path / "tank.xml"
    exported.write_text(command("convert", TANK, "--to", "open-psa")[1])
    assert command("convert", str(exported), "--to", "json") == command(
        "convert", TANK, "--to", "json"
    )


def test_each_prints_in_order_goes_past_a_bad_file_and_needs_no_register(tmp_path):
    data = tmp_path / "data"
    done = subprocess.run(
        [sys.executable, ROOT / "manage.py", "solve", "--each", "--json", WATER, "absent", TANK],
        env={**os.environ, "BOWTIE_DATA_DIR": str(data)},
        capture_output=True,
        text=True,
        check=False,
    )
    codes = [json.loads(line)["code"] for line in done.stdout.splitlines()]
    assert (done.returncode, codes) == (2, ["WATER-IMPROVED", "TK-101-OVERFILL"])
    assert done.stderr.startswith("absent: ")
    assert not data.exists()


def test_reading_a_document_loads_neither_django_nor_the_kernel():
    script = (
        f"import sys, solver; solver.read_files([{TANK!r}]); "
        "print({'django', 'numba', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "set()\n"
