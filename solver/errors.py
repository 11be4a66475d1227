"""What the solver raises."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from solver.language import _

MAX_PROBLEMS = 50


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `path` is like `threats[0].barriers[1]`, or `line 12`, or empty."""

    path: str
    message: str
    file: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.path, self.message) if part)


class SolverError(Exception):
    """Base of every error that the input, rather than a bug, causes."""


class DocumentError(SolverError):
    """The input is not a valid bow-tie."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems = list(problems[:MAX_PROBLEMS])
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def in_file(self, file: str) -> "DocumentError":
        return DocumentError([Problem(p.path, p.message, p.file or file) for p in self.problems])


class BudgetExceeded(SolverError):
    """The model is too large for the node or time budget."""


class Cancelled(SolverError):
    """The caller asked the solver to stop."""


def suggestion(word: str, known: Iterable[str], likeness: float = 0.5) -> str:
    """A sentence naming the nearest known word, with a leading space; empty if none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(word[:100].casefold(), by_folded, n=1, cutoff=likeness)
    if not nearest:
        return ""
    return " " + _("Did you mean '{nearest}'?").format(nearest=by_folded[nearest[0]])
