"""Fills in each barrier's sums over its hazards, as `standings.sum_up` keeps them afterwards."""

from itertools import groupby
from math import fsum
from typing import Any

from django.db import migrations

# As they were at this migration, which must not follow later code.
CLASSES = ("acceptable", "unassessed", "tolerable", "intolerable")
GAPS = ("pending", "failed", "bounded", "no_number", "no_credit", "no_outcome", "no_severity")
WORST = ("worst_weight", "worst_severity", "worst_class")
SUMS = ("use_count", "importance", "rise", "severity", "risk_class", "gaps", "precedence")
AT_ONCE = 2000


def worst_of(effects: list[dict[str, Any]]) -> tuple[float, str, str]:
    if not (classed := [effect for effect in effects if effect["severity"]]):
        return 0.0, "", ""
    gravest = max(classed, key=lambda effect: effect["weight"])
    worst_class = max((effect["risk_class"] for effect in classed), key=CLASSES.index)
    return gravest["weight"], gravest["severity"], worst_class


def sums_of(uses: list[Any]) -> tuple[Any, ...]:
    gaps = [gap for gap in GAPS if any(use.gap == gap for use in uses)]

    def total(name: str) -> float | None:
        known = [value for use in uses if (value := getattr(use, name)) is not None]
        return fsum(known) if any(known) or (known and not gaps) else None

    importance = total("importance")
    _weight, severity, risk_class = worst_of([one for use in uses for one in use.effects])
    precedence = importance or (0.0 if gaps else -1.0)
    return len(uses), importance, total("rise"), severity, risk_class, " ".join(gaps), precedence


def sum_up_barriers(apps: Any, schema_editor: Any) -> None:
    barriers, uses = (apps.get_model("registry", name) for name in ("Barrier", "BarrierUse"))

    def update(model: Any, names: tuple[str, ...], rows: list[tuple[Any, ...]]) -> None:
        columns = ", ".join(f"{name} = %s" for name in names)
        with schema_editor.connection.cursor() as cursor:
            cursor.executemany(f"UPDATE {model._meta.db_table} SET {columns} WHERE id = %s", rows)

    keys = list(barriers.objects.order_by("pk").values_list("pk", flat=True))
    read = ("id", "barrier", "hazard__status", "importance", "rise", "gap", "effects")
    for first in range(0, len(keys), AT_ONCE):
        some = keys[first : first + AT_ONCE]
        found = uses.objects.filter(barrier__gte=some[0], barrier__lte=some[-1])
        rows = list(found.order_by("barrier").values_list(*read, named=True))
        update(uses, WORST, [(*worst_of(use.effects), use.id) for use in rows])
        in_service = (use for use in rows if use.hazard__status != "retired")
        groups = groupby(in_service, lambda use: use.barrier)
        update(barriers, SUMS, [(*sums_of(list(its)), key) for key, its in groups])


class Migration(migrations.Migration):
    dependencies = (("registry", "0004_operations"),)
    operations = (migrations.RunPython(sum_up_barriers, migrations.RunPython.noop),)
