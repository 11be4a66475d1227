"""Applies the rules, in batches so short that no other writer has long to wait."""

import math
import time
from collections.abc import Iterator

from django.utils import timezone

from registry.services.base.transactions import writing
from registry.services.jobs.schedule import periodic
from registry.services.pruning.rules import PruningRule, rules

BATCH_SIZE = 200
# SQLite's waiting writers do not queue: they try again every 100 ms at most.
PAUSE_SECONDS = 0.1
SCHEDULED_SECONDS_PER_RULE = 1.5


def prune(*, dry_run: bool = False, seconds: float = math.inf) -> Iterator[tuple[PruningRule, int]]:
    """Each rule, with how many rows went or would go. `seconds` is for each rule."""
    for rule in rules():
        yield rule, _apply(rule, dry_run, seconds)


def _apply(rule: PruningRule, dry_run: bool, seconds: float) -> int:
    if rule.kept_for is None:
        return 0
    rows = rule.older(timezone.now() - rule.kept_for).order_by()
    keys = set(rows.values_list("pk", flat=True))
    due = sorted(keys - rule.spared()) if keys else []
    if dry_run:
        return len(due)
    count, deadline = 0, time.monotonic() + seconds
    for start in range(0, len(due), BATCH_SIZE):
        if start:
            if time.monotonic() > deadline:
                break
            time.sleep(PAUSE_SECONDS)
        with writing():
            # Check again under the lock: a row may have come into use since it was selected.
            batch = rows.filter(pk__in=due[start : start + BATCH_SIZE])
            unused = list(batch.values_list("pk", flat=True))
            rule.remove(rows.model._base_manager.filter(pk__in=unused))
        count += len(unused)
    return count


@periodic(seconds=1800, name="registry.services.pruning.sweep.prune_a_little")
def prune_on_schedule() -> None:
    list(prune(seconds=SCHEDULED_SECONDS_PER_RULE))
