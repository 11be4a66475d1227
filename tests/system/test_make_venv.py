"""The first step of both scripts, on a wheel of the test's own and with no network."""

import shutil
import subprocess
import zipfile

from tests.support.needs import ROOT
from tests.support.service import environment


def write_wheel(folder, version):
    with zipfile.ZipFile(folder / f"gauge-{version}-py3-none-any.whl", "w") as wheel:
        info = f"gauge-{version}.dist-info"
        wheel.writestr("gauge.py", f"VERSION = {version}")
        wheel.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: gauge\nVersion: {version}"
        )
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr(f"{info}/RECORD", "gauge.py,,")


def test_the_venv_is_repaired_kept_and_updated(tmp_path):
    checkout = tmp_path / "my checkout"
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    (checkout / "manage.py").write_text("import gauge, sys; print(gauge.VERSION, sys.argv[1:])")
    env = environment(PIP_NO_INDEX=1, PIP_FIND_LINKS=tmp_path, PYTHONDONTWRITEBYTECODE=1)

    def run(pin):
        (checkout / "requirements.txt").write_text(f"gauge=={pin}\n")
        command = [checkout / "scripts/run", "--port", "1"]
        return subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True)

    (checkout / ".venv/bin").mkdir(parents=True)  # as an interrupted first start leaves it
    write_wheel(tmp_path, 1)
    assert run(1).stdout.endswith("1 ['run', '--port', '1']\n")
    assert run(1).stdout == "1 ['run', '--port', '1']\n"

    failed = run(2)
    assert failed.returncode == 1
    assert "Could not install requirements.txt" in failed.stderr
    write_wheel(tmp_path, 2)
    assert run(2).stdout.endswith("2 ['run', '--port', '1']\n")


def test_a_missing_python_is_explained():
    env = environment(PYTHON="false")
    done = subprocess.run([ROOT / "scripts/run"], env=env, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Python 3.11 or newer is needed" in done.stderr
