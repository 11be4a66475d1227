"""Exact solutions of bow-ties. docs/library.md describes the public names."""

from typing import TYPE_CHECKING, Any

from solver.budget import Budget
from solver.checks import check_document
from solver.document import Document
from solver.errors import BudgetExceeded, Cancelled, DocumentError, Problem, SolverError
from solver.items import all_items, references
from solver.language import set_translator
from solver.parsing import parse_document
from solver.quantities import point_values
from solver.reading import read_files, read_sources
from solver.source import Source

SOLVER_VERSION = "1"
