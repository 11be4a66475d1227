import io
import json
import re
import shutil
import sys
import tempfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from pypdf import PdfReader

import bowtie
from tests.install.installs import Install, Shell, build_wheel, ordinary_user, repository, run
from tests.support.needs import ROOT
from tests.support.processes import wait_for
from tests.support.runtime import pinned_packages
from tests.system.helpers import assert_solved, small_hazard

PACKAGES = ("bowtie", "registry", "solver")
TANK, TANK_EXPLOSION = "TK-101-OVERFILL", 2.4868e-5
EXAMPLE = "bowtie/examples/tank-overfill.json"
# One small function is left to compile, which shows that the cache can be written.
UNLENT = "passes.probabilities-"


@pytest.fixture(scope="module")
def folder():
    """Not pytest's own, which no other user may enter."""
    with tempfile.TemporaryDirectory(prefix="bowtie-install-") as name:
        Path(name).chmod(0o755)
        yield Path(name)
        run("chmod", "-R", "u+w", name)


@pytest.fixture(scope="module")
def user(folder):
    return ordinary_user(folder / "python")


@pytest.fixture(scope="module")
def from_wheel(folder, user):
    return Install(folder / "wheel", build_wheel(folder / "dist"), user)


@pytest.fixture(scope="module")
def from_git(folder, user):
    return Install(folder / "git", repository(folder / "repository"), user)


@pytest.fixture(scope="module")
def at_home(from_git, folder):
    home = folder / "home"
    kernel = from_git.lend_kernel(home / ".cache/numba")
    from_git.user.own(home)
    return Shell(from_git, {"HOME": home}, kernel)


@pytest.fixture(scope="module")
def homeless(from_wheel, folder):
    """The home is read-only, so the kernel must go to the temporary folder."""
    scratch = folder / "scratch"
    private = scratch / f"bowtie-register-kernel-{from_wheel.user.uid}"
    kernel = from_wheel.lend_kernel(private, without=UNLENT)
    private.chmod(0o700)
    from_wheel.user.own(scratch)
    return Shell(from_wheel, {"HOME": from_wheel.packages, "TMPDIR": scratch}, kernel)


def explosion(result):
    return next(one["frequency"] for one in result["outcomes"] if one["code"] == "VCE")


def test_both_ways_install_the_same_files_and_all_that_the_packages_hold(from_wheel, from_git):
    files = from_wheel.files()
    assert files == from_git.files()
    tops = {name.split("/")[0] for name in files}
    assert tops == {*PACKAGES, f"bowtie_register-{bowtie.__version__}.dist-info"}
    sources = {
        str(path.relative_to(ROOT))
        for package in PACKAGES
        for path in (ROOT / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and path.suffix != ".po"
    }
    others = {name for name in files.keys() - sources if ".dist-info/" not in name}
    assert sources <= files.keys()
    assert others and all(name.startswith("bowtie/examples/") for name in others)


def test_whatever_is_imported_is_declared(from_wheel):
    imported = set()
    for name in from_wheel.files():
        if name.endswith(".py"):
            text = (from_wheel.packages / name).read_text()
            line = r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?(?:  #.*)?$)"
            imported |= {"".join(match) for match in re.findall(line, text, re.MULTILINE)}
    providers = metadata.packages_distributions()
    declared = {canonicalize_name(Requirement(r).name) for r in from_wheel.distribution.requires}
    outside = imported - sys.stdlib_module_names - set(PACKAGES)
    assert {"django", "numba", "numpy", "typst"} <= outside
    assert [m for m in outside if declared.isdisjoint(map(canonicalize_name, providers[m]))] == []


def test_the_pins_are_what_the_package_requires(from_wheel):
    assert set(map(canonicalize_name, pinned_packages())) == from_wheel.dependencies


def test_the_wheel_solves_and_explains_itself_with_no_writable_home(homeless):
    result = json.loads(homeless.run("solve", "--json", EXAMPLE))
    assert explosion(result) == pytest.approx(TANK_EXPLOSION, rel=1e-4)
    assert list(homeless.kernel.glob(f"{UNLENT}*.nbi"))

    assert homeless.run("--version").split()[1] == bowtie.__version__
    overview = homeless.run("--help")
    assert {"run", "solve", "import_hazards"} <= set(re.findall(r"^  (\w+) ", overview, re.M))
    assert "manage.py" not in overview
    refusal = homeless.run("run", status=1)
    assert refusal.startswith("Cannot use the data folder") and "BOWTIE_DATA_DIR" in refusal


def test_the_install_from_git_solves(at_home):
    result = json.loads(at_home.run("solve", "--json", EXAMPLE))
    assert explosion(result) == pytest.approx(TANK_EXPLOSION, rel=1e-4)


def test_the_demo_runs_on_celery_from_git_and_then_from_the_wheel(
    at_home, homeless, folder, redis_url
):
    lent = {file: file.stat().st_mtime_ns for file in at_home.kernel.iterdir()}
    with at_home.launched("--demo", REDIS_URL=redis_url) as (process, browser):
        password = re.search(r"^  engineer +(\S+)$", process.output, re.M)[1]
        assert re.search(r"Password: \w{24}", process.output)
        look_around(process, browser, password, report_of=TANK)
    assert {file: file.stat().st_mtime_ns for file in at_home.kernel.iterdir()} == lent
    data = at_home.env["HOME"] / ".local/share/bowtie-register/data-demo"
    assert (data / "register.sqlite3").stat().st_uid == at_home.install.user.uid

    copy = shutil.copytree(data, folder / "data")
    homeless.install.user.own(copy)
    with homeless.launched("--demo", BOWTIE_DATA_DIR=copy, REDIS_URL=redis_url) as (
        process,
        browser,
    ):
        assert "already loaded" in process.output and "Password" not in process.output
        # Another hazard, since the first one's report is stored.
        look_around(process, browser, password, report_of="NH3-CHILLER")


def look_around(process, browser, password, report_of):
    """Results, templates, static files, Spanish, the fonts and a live worker."""
    assert "jobs: Celery" in process.output
    browser.headers["Accept-Language"] = "es"
    form = browser.get("/").url.removeprefix(browser.address)
    fields = {"login": "engineer", "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    browser.post(form, data=fields | {"password": password})
    result = browser.await_result(TANK, pause=1)
    assert explosion(result) == pytest.approx(TANK_EXPLOSION, rel=1e-4)

    browser.headers["X-CSRFToken"] = browser.cookies["csrftoken"]
    browser.save(small_hazard(f"BESIDE-{report_of}"))
    assert_solved(browser, f"BESIDE-{report_of}")

    page = browser.get(f"/hazards/{TANK}/").text
    assert "Planta de demostración" in page and "<svg" in page
    links = set(re.findall(r'"(/static/[^"]+)"', page))
    assert {browser.get(link).status_code for link in links} == {200}

    def report():
        answer = browser.get(f"/api/v1/hazards/{report_of}/report.pdf")
        assert answer.status_code in (200, 202), answer.text
        return answer.status_code == 200 and answer.content

    first = PdfReader(io.BytesIO(wait_for(report, "the report", 240, 1))).pages[0]
    assert report_of in first.extract_text()
    fonts = [font["/BaseFont"] for font in first["/Resources"]["/Font"].values()]
    assert any("LiberationSans" in name for name in fonts)
    assert browser.get("/readyz").json()["checks"]["worker"] == "ok"
