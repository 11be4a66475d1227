"""Feeds changed files to the readers, under caps on memory and time, and keeps what breaks one."""

import argparse
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

import django

import solver

MEMORY_BYTES = 3 * 2**30
SECONDS_PER_FILE = 10


class Hang(BaseException):
    """Not an Exception, which a reader might take for a damaged file."""


def hang(*_signal):
    raise Hang


def fuzz(reader, target, options):
    findings, tried, read = set(), 0, 0
    end = time.process_time() + options.seconds
    for content in target.variations(options.seed):
        signal.setitimer(signal.ITIMER_PROF, SECONDS_PER_FILE)
        try:
            read += target.check(content)
        except (Exception, Hang) as error:
            if (path := options.findings / f"{reader}-{origin(error)}") not in findings:
                findings.add(path)
                path.write_bytes(content)
                print(path, f"{error!a:.200}", flush=True)
        signal.setitimer(signal.ITIMER_PROF, 0)
        tried += 1
        if time.process_time() > end:
            break
    print(f"{reader}: {tried} inputs, {read} read, {len(findings)} findings", flush=True)
    return len(findings)


def origin(error):
    frames = traceback.extract_tb(error.__traceback__)
    ours = [f for f in frames if "site-packages" not in f.filename and f.name != "hang"][-1]
    return f"{type(error).__name__}-{Path(ours.filename).stem}-{ours.lineno}"


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.support.settings"
    django.setup()
    from tests.fuzz.targets import TARGETS

    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--readers", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--seconds", type=float, default=60, help="of processor time, for each")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--findings", type=Path, default=Path(tempfile.gettempdir(), "findings"))
    options = parser.parse_args()
    options.findings.mkdir(exist_ok=True)
    solver.warm_up()
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGPROF, hang)
    return sum(fuzz(reader, TARGETS[reader], options) for reader in options.readers) > 0


if __name__ == "__main__":
    sys.exit(main())
