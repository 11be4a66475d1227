"""Installs the package with pip, read-only, for a user who is not root.

Nothing is downloaded. Each environment gets links to those installed packages that the wheel's
metadata asks for, and to no others.
"""

import os
import pwd
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.needs import ROOT
from tests.support.processes import running
from tests.support.runtime import INSTALLED, SITE_PACKAGES, link_packages
from tests.support.service import Client

OFFLINE = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]


def run(*command, status=0, **options):
    command = [*map(str, command)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def required(requirements, extras=()):
    """The names of the distributions that these need, directly or not."""
    names = set()
    for wanted in map(Requirement, requirements):
        if not wanted.marker or any(wanted.marker.evaluate({"extra": e}) for e in ("", *extras)):
            found = metadata.distribution(wanted.name)
            assert found.version in wanted.specifier, wanted
            names |= {canonicalize_name(wanted.name)} | required(
                found.requires or (), wanted.extras
            )
    return names


@dataclass(frozen=True)
class User:
    """`become` goes before a command."""

    python: str
    become: tuple[str, ...] = ()
    uid: int = os.geteuid()

    def own(self, folder):
        for path in (folder, *folder.rglob("*")):
            os.chown(path, self.uid, -1)


def ordinary_user(folder):
    """`folder` takes a copy of Python, if the original is in root's private folders."""
    if os.geteuid():
        return User(sys.executable)
    nobody = pwd.getpwnam("nobody")
    become = ("setpriv", f"--reuid={nobody.pw_uid}", f"--regid={nobody.pw_gid}", "--clear-groups")

    def may_read(path):
        return subprocess.run([*become, "test", "-r", path], cwd="/").returncode == 0

    if not may_read(INSTALLED):
        # Stripped of its capabilities, root is held to a file's mode like anyone else.
        return User(sys.executable, ("setpriv", "--bounding-set=-all", "--inh-caps=-all"))
    python = Path(sys.executable).resolve()
    if not may_read(python):
        unneeded = shutil.ignore_patterns("site-packages", "test", "*.a", "*.opt-?.pyc")
        shutil.copytree(Path(sys.base_prefix, "lib"), folder / "lib", True, unneeded)
        (folder / "bin").mkdir()
        python = shutil.copy(python, folder / "bin")
        run("chmod", "-R", "a+rX", folder)
        become += ("env", f"LD_LIBRARY_PATH={folder / 'lib'}")
    return User(str(python), become, nobody.pw_uid)


def build_wheel(folder):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, ROOT)
    [wheel] = folder.glob("*.whl")
    return wheel


def repository(folder):
    """What a commit of the checkout would hold, as an address for pip."""
    git = ["git", f"--git-dir={folder}", f"--work-tree={ROOT}"]
    run("git", "init", "--quiet", "--bare", folder)
    run(*git, "add", "--all")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    run(*git, *author, "commit", "--quiet", "--no-gpg-sign", "--no-verify", "--message=Test")
    return f"git+{folder.as_uri()}"


class Install:
    def __init__(self, folder, source, user):
        self.user, self.packages = user, folder / SITE_PACKAGES
        self.command = [*self.user.become, folder / "bin/bowtie-register"]
        run(self.user.python, "-m", "venv", "--without-pip", folder)
        pip = [folder / "bin/python", "-m", "pip", "install", *OFFLINE, source]
        run(*pip, env=os.environ | {"PYTHONPATH": str(INSTALLED)}, cwd=folder)
        [self.distribution] = metadata.distributions(path=[str(self.packages)])
        self.dependencies = required(self.distribution.requires)
        link_packages(self.dependencies, self.packages)
        run("chmod", "-R", "a+rX,a-w", folder)

    def files(self):
        """The hash of each file that came from the source."""
        return {
            str(file): file.hash.value
            for file in self.distribution.files
            if file.hash and file.parts[0] != ".." and file.name != "direct_url.json"
        }

    def lend_kernel(self, cache_folder, *, without="\0"):
        """Copy the checkout's compiled kernel to where numba should look, to spare a compile."""
        from numba.core.caching import UserWideCacheLocator

        import solver
        from solver.engine.passes import probabilities

        solver.warm_up()
        module = str(self.packages / "solver/engine/passes.py")
        target = cache_folder / UserWideCacheLocator.get_suitable_cache_subpath(module)
        target.mkdir(parents=True)
        for file in Path(probabilities.stats.cache_path).glob("*.nb[ic]"):
            if not file.name.startswith(without):
                shutil.copy(file, target)
        return target


@dataclass(frozen=True)
class Shell:
    """Runs an install's command outside the checkout, with next to no environment."""

    install: Install
    env: dict
    kernel: Path

    def _options(self, **variables):
        env = {"PATH": os.environ["PATH"], **self.env, **variables}
        return {"env": env, "cwd": self.install.packages}

    def run(self, *arguments, status=0, **variables):
        return run(*self.install.command, *arguments, status=status, **self._options(**variables))

    @contextmanager
    def launched(self, *arguments, **variables):
        command = [*self.install.command, "run", "--port=0", *arguments]
        with running(command, signal.SIGINT, **self._options(**variables)) as process:
            ready = process.wait_until(
                lambda: re.search(r"Ready at (\S+)", process.output), "its address", 600
            )
            with Client(ready[1]) as browser:
                yield process, browser
            assert "Traceback" not in process.output
        assert process.returncode == 0
