"""Timing of commands and calls."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
SOLVE = [sys.executable, str(ROOT / "manage.py"), "solve"]


@dataclass
class Run:
    """`megabytes` is the peak of the largest single process."""

    seconds: float
    megabytes: float
    output: str
    cpu_seconds: float


def run(command: Sequence[str | Path], env: dict[str, str] | None = None) -> Run:
    with TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, env=env)
        _pid, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, output.read(), usage.ru_utime + usage.ru_stime)


def best_run(command: Sequence[str | Path], repeats: int) -> Run:
    return min((run(command) for _ in range(repeats)), key=lambda run: run.seconds)


def timings(call: Callable[[], object], repeats: int) -> list[float]:
    """Seconds per call, the fastest first."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return sorted(seconds)


def shared_folder(name: str) -> Path:
    if not (SHARED / name).is_dir():
        sys.exit(f"Skipped: this benchmark reads public files from ../shared/{name}.")
    return SHARED / name


def percentile(values: Sequence[float], percent: int) -> float:
    """By nearest rank."""
    return sorted(values)[math.ceil(len(values) * percent / 100) - 1]


def print_table(columns: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown."""
    for row in (columns, ["---"] * len(columns), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)
