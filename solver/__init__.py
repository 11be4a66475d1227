"""Exact solutions of bow-ties. docs/reference/library.md describes the public names."""

from solver.api import simulate, solve, to_open_psa, warm_up
from solver.budget import Budget
from solver.checks import check_document
from solver.document import Document
from solver.errors import BudgetExceeded, Cancelled, DocumentError, Problem, SolverError
from solver.items import all_items, references
from solver.language import set_translator
from solver.options import CutSetOptions
from solver.parsing import parse_document
from solver.quantities import point_values
from solver.reading import read_files, read_sources
from solver.source import Source
from solver.version import SOLVER_VERSION
from solver.warnings import warning_text

__all__ = [
    "SOLVER_VERSION",
    "Budget",
    "BudgetExceeded",
    "Cancelled",
    "CutSetOptions",
    "Document",
    "DocumentError",
    "Problem",
    "SolverError",
    "Source",
    "all_items",
    "check_document",
    "parse_document",
    "point_values",
    "read_files",
    "read_sources",
    "references",
    "set_translator",
    "simulate",
    "solve",
    "to_open_psa",
    "warm_up",
    "warning_text",
]
