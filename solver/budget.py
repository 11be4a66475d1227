"""Limits on the work that one model may take."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from solver.errors import BudgetExceeded, Cancelled
from solver.language import _


@dataclass(frozen=True)
class Budget:
    """`nodes` caps the decision diagram nodes held at once, at up to 50 bytes each."""

    nodes: int = 32_000_000
    seconds: float = 120.0
    bounds: bool = True
    cancelled: Callable[[], bool] | None = None


@dataclass(frozen=True)
class Allowance:
    """A budget whose clock is running."""

    budget: Budget
    deadline: float

    @classmethod
    def start(cls, budget: Budget) -> "Allowance":
        return cls(budget, time.monotonic() + budget.seconds)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def share(self, fraction: float) -> "Allowance":
        """An allowance that ends when `fraction` of the remaining time has passed."""
        return replace(self, deadline=self.deadline - (1 - fraction) * self.seconds_left)

    def check(self) -> None:
        if self.budget.cancelled and self.budget.cancelled():
            raise Cancelled(_("The calculation was cancelled."))
        if self.seconds_left < 0:
            limit = _("{seconds} seconds").format(seconds=f"{self.budget.seconds:g}")
            raise self._exceeded(limit)

    def out_of_nodes(self) -> BudgetExceeded:
        return self._exceeded(_("{nodes} nodes").format(nodes=f"{self.budget.nodes:,}"))

    def _exceeded(self, limit: str) -> BudgetExceeded:
        message = _(
            "The model is too large to solve exactly within the budget of {limit}. Raise the "
            "budget, or simplify the parts that share many events."
        )
        return BudgetExceeded(message.format(limit=limit))
