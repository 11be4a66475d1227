"""A Python that has the runtime requirements and nothing else, as the image has.

The product's processes run on it, so a package that only the tests bring cannot hide a missing one.
"""

import hashlib
import os
import shutil
import sys
import sysconfig
import tempfile
import venv
from functools import cache
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

from tests.support.needs import ROOT

INSTALLED = Path(sysconfig.get_path("purelib"))
SITE_PACKAGES = "lib/python{}.{}/site-packages".format(*sys.version_info)


def pinned_packages():
    pins = map(Requirement, (ROOT / "requirements.txt").read_text().splitlines())
    wanted = [pin for pin in pins if not pin.marker or pin.marker.evaluate()]
    assert [pin for pin in wanted if metadata.version(pin.name) not in pin.specifier] == []
    return [pin.name for pin in wanted]


def link_packages(names, site_packages):
    """Links in place of a download and a copy."""
    for name in names:
        tops = {file.parts[0] for file in metadata.files(name)} - {"..", "__pycache__"}
        for top in tops - {path.name for path in site_packages.iterdir()}:
            (site_packages / top).symlink_to(INSTALLED / top)


def make_environment(folder, names):
    venv.create(folder, symlinks=True)
    link_packages(names, folder / SITE_PACKAGES)
    for name in names:
        for script in metadata.distribution(name).entry_points.select(group="console_scripts"):
            code = f"import sys, {script.module} as m; sys.exit(m.{script.attr}())"
            path = folder / "bin" / script.name
            path.write_text(f'#!/bin/sh\nexec "${{0%/*}}/python" -P -c "{code}" "$@"\n')
            path.chmod(0o755)
    return folder


@cache
def runtime_bin():
    """The folder of its `python`, `celery` and `gunicorn`. Kept until a pin changes."""
    key = (ROOT / "requirements.txt").read_bytes() + os.fsencode(sys.prefix + sys.version)
    folder = ROOT / ".pytest_cache" / "runtime" / hashlib.sha256(key).hexdigest()[:16]
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        made = make_environment(Path(tempfile.mkdtemp(dir=folder.parent)), pinned_packages())
        try:
            made.rename(folder)
        except OSError:  # another test process was quicker
            shutil.rmtree(made)
    return folder / "bin"
