"""How the time since a proof test is counted."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

# Time past the interval is rounded up to the next power of this: never too low, at most 5 % too
# high, and only 47 new figures on the way to ten times the interval.
STEP = 1.05
_MIN_STEP_HOURS = 1.0
_MAX_HOURS = 1000 * 8760.0


def hours_between(start: datetime, end: datetime) -> float:
    return (end - start).total_seconds() / 3600


@dataclass(frozen=True)
class ProofTestClock:
    """`counted_hours` is None unless the test is overdue, and holds until `changes_at`."""

    last_tested_at: datetime | None = None
    due_at: datetime | None = None
    counted_hours: float | None = None
    changes_at: datetime | None = None


def _add_hours(start: datetime, hours: float) -> datetime:
    return start + timedelta(hours=min(hours, _MAX_HOURS))


def is_overdue(interval_hours: float, last_tested_at: datetime, moment: datetime) -> bool:
    return _add_hours(last_tested_at, interval_hours) <= moment


def read_clock(
    interval_hours: float, last_tested_at: datetime | None, moment: datetime
) -> ProofTestClock:
    if last_tested_at is None:
        return ProofTestClock()
    after = partial(_add_hours, last_tested_at)
    due_at = after(interval_hours)
    if moment < due_at:
        return ProofTestClock(last_tested_at, due_at, None, due_at)
    # Whole hours keep an interval of minutes from being solved again every few seconds.
    base = max(interval_hours, _MIN_STEP_HOURS)
    elapsed = max(hours_between(last_tested_at, moment), base)
    steps = max(1, math.floor(math.log(elapsed / base, STEP)))
    while after(counted := float(math.ceil(base * STEP**steps))) <= moment:
        if counted >= _MAX_HOURS:
            return ProofTestClock(last_tested_at, due_at, elapsed, None)
        steps += 1
    return ProofTestClock(last_tested_at, due_at, counted, after(counted))
