"""The `solve` and `convert` commands. They need no database."""

import atexit
import gc
import io
import json
import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import solver
from solver.errors import DocumentError, Problem, SolverError
from solver.report import report, uncertainty_report

BAD_INPUT = 2

SOLVE_HELP = "Solve bow-ties from JSON, YAML or Open-PSA files, without a database."
CONVERT_HELP = "Print bow-ties as a JSON list of documents, or as Open-PSA XML."

# What one model prints: its output, and its error.
_Printed = tuple[str, str]


def _read_documents(files: Sequence[str], options: Namespace) -> list[solver.Document]:
    return solver.read_files(files, top=options.top)


class FileReader(NamedTuple):
    """Reads the files of one model. A host application gives its own, to add formats."""

    read: Callable[[Sequence[str], Namespace], list[solver.Document]] = _read_documents
    add_arguments: Callable[[ArgumentParser], None] | None = None


DOCUMENTS = FileReader()


def _setting(text: str) -> tuple[str, bool | float]:
    code, _equals, value = (part.strip() for part in text.partition("="))
    if code and value.lower() in {"true", "false"}:
        return code, value.lower() == "true"
    if code and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", value, re.IGNORECASE):
        return code, float(value)
    raise ArgumentTypeError(
        f"'{text}' is not CODE=true, CODE=false or CODE=NUMBER, such as P1=1e-3"
    )


def _at_least(lowest: float, kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not lowest <= kind(text) < 1e15:
            raise ArgumentTypeError(f"'{text}' must be at least {lowest:g}, and under 1e15")
        return kind(text)

    return number


def _add_file_arguments(parser: ArgumentParser, reader: FileReader) -> None:
    parser.set_defaults(read=reader.read)
    if reader.add_arguments:
        reader.add_arguments(parser)
    parser.add_argument("files", nargs="+", metavar="FILE", help="the files of one model")
    parser.add_argument("--each", action="store_true", help="each file is a model by itself")
    parser.add_argument("--top", metavar="NAME", help="only this Open-PSA gate, or this hazard")


def add_solve_arguments(parser: ArgumentParser, reader: FileReader = DOCUMENTS) -> None:
    _add_file_arguments(parser, reader)
    add = parser.add_argument
    count, positive = _at_least(0, int), _at_least(1, int)
    add("--json", action="store_true", help="print one JSON result per line")
    add(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="CODE=true|false|NUMBER",
        help="true means that it occurs or fails; may be repeated",
    )
    add("--inherent", action="store_true", help="with every barrier failed")
    add("--no-cut-sets", action="store_true", help="neither count nor list cut sets")
    add("--no-importance", action="store_true", help="leave out the importance measures")
    add("--list-cut-sets", type=count, default=100, metavar="N", help="how many (default 100)")
    add("--max-order", type=count, metavar="N", help="list no cut set with more events")
    add(
        "--min-value",
        type=_at_least(0, float),
        default=0.0,
        metavar="X",
        help="list no smaller one",
    )
    add("--trials", type=positive, metavar="N", help="add a Monte Carlo run and a tornado")
    add("--seed", type=count, default=0, metavar="N", help="for --trials (default 0)")
    budget = solver.Budget()
    add("--max-nodes", type=positive, default=budget.nodes, metavar="N", help="node budget")
    add(
        "--max-seconds",
        type=_at_least(0, float),
        default=budget.seconds,
        metavar="S",
        help="time budget",
    )
    add("--no-bounds", action="store_true", help="past the budget, fail instead of giving bounds")


def add_convert_arguments(parser: ArgumentParser, reader: FileReader = DOCUMENTS) -> None:
    _add_file_arguments(parser, reader)
    parser.add_argument("--to", required=True, choices=["json", "open-psa"])


def _models(options: Namespace) -> list[list[str]]:
    return [[file] for file in options.files] if options.each else [options.files]


def run_convert(options: Namespace) -> int:
    try:
        documents = [d for files in _models(options) for d in options.read(files, options)]
        if options.to == "json":
            text = json.dumps([d.to_data() for d in documents], indent=1, ensure_ascii=False)
        else:
            text = solver.to_open_psa(documents)
    except SolverError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    print(text.rstrip("\n"))
    return 0


def run_solve(options: Namespace) -> int:
    status = 0
    for output, error in _solve_all(options):
        print(output, end="", flush=True)
        if error:
            print(error, file=sys.stderr)
            status = BAD_INPUT
    return status


def _solve_all(options: Namespace) -> Iterator[_Printed]:
    models = _models(options)
    solve = partial(_solve_model, options)
    workers = min(len(models), os.cpu_count() or 1, 4)
    if workers < 2 or sys.platform != "linux":
        yield from map(solve, models)
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Forked workers inherit the loaded kernel.
    solver.warm_up()
    with ProcessPoolExecutor(workers, get_context("fork")) as pool:
        # The largest go first, so that no worker is left with a long one at the end.
        ranked = sorted(range(len(models)), key=lambda index: -_size(models[index][0]))
        futures = {index: pool.submit(solve, models[index]) for index in ranked}
        for index in range(len(models)):
            yield futures[index].result()


def _size(file: str) -> int:
    return Path(file).stat().st_size if Path(file).is_file() else 0


def _solve_model(options: Namespace, files: list[str]) -> _Printed:
    try:
        documents = options.read(files, options)
        return "".join(_solve_hazard(options, document, documents) for document in documents), ""
    except DocumentError as error:
        return "", str(error.in_file(", ".join(files)))
    except SolverError as error:
        return "", str(Problem("", str(error), ", ".join(files)))


def _solve_hazard(
    options: Namespace, document: solver.Document, model: list[solver.Document]
) -> str:
    overrides = dict(options.set)
    if overrides and len(model) > 1:
        # A code that only another hazard of the model has is no mistake.
        elsewhere = {code for other in model for code in solver.all_items(other)}
        elsewhere -= solver.all_items(document).keys()
        overrides = {code: value for code, value in overrides.items() if code not in elsewhere}
    if options.inherent:
        overrides = {barrier.code: True for barrier in document.barriers} | overrides
    budget = solver.Budget(options.max_nodes, options.max_seconds, bounds=not options.no_bounds)
    cut_sets = solver.CutSetOptions(options.list_cut_sets, options.max_order, options.min_value)
    result = solver.solve(
        document,
        overrides=overrides,
        importance=not options.no_importance,
        cut_sets=None if options.no_cut_sets else cut_sets,
        budget=budget,
    )
    uncertainty = options.trials and solver.simulate(
        document, trials=options.trials, seed=options.seed, overrides=overrides, budget=budget
    )
    if options.json:
        data: dict[str, Any] = {**result, **({"uncertainty": uncertainty} if uncertainty else {})}
        return json.dumps(data, allow_nan=False) + "\n"
    spread = uncertainty_report(uncertainty) if uncertainty else ""
    return f"{report(document, result, overrides)}{spread}\n"


def main(
    arguments: Sequence[str], reader: FileReader = DOCUMENTS, program: str = "manage.py"
) -> int:
    parser = ArgumentParser(prog=program)
    commands = parser.add_subparsers(required=True)
    for name, description, add_arguments, run in (
        ("solve", SOLVE_HELP, add_solve_arguments, run_solve),
        ("convert", CONVERT_HELP, add_convert_arguments, run_convert),
    ):
        command = commands.add_parser(name, description=description)
        add_arguments(command, reader)
        command.set_defaults(run=run)
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    # Loading the kernel creates many objects that are never freed.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        return int(options.run(options))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
