"""Workbooks that this register wrote, which have a reader of their own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from registry.exchange.worksheets.cells import Sheet
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.report import Report
from solver import Document

# Each of these modules has a `read_workbook` that is a `Reader`.
READERS: tuple[str, ...] = ()


@dataclass
class Handed:
    """Whole documents under their own codes, and whatever else the reader's service needs."""

    reader: str
    documents: list[Document]
    extra: Any = None


# Gives None for sheets that are not its own, and puts their faults in the report otherwise.
Reader = Callable[[list[Sheet], Options, Report], Handed | None]


def readers() -> Iterator[Reader]:
    return (import_module(name).read_workbook for name in READERS)
