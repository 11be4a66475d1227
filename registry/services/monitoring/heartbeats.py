"""Heartbeats of background processes.

On SQLite they are files, since a row could not be written while an import holds the write lock.
On PostgreSQL they are rows, dated by its clock, since the machines may share nothing else.
"""

import json
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import F
from django.db.models.functions import Now

from registry.models import Heartbeat

State = dict[str, Any]


@dataclass(frozen=True)
class Beat:
    name: str
    age: float
    state: State


class _FileStore:
    def __init__(self) -> None:
        self._folder: Path = settings.DATA_DIR / "heartbeats"

    def write(self, name: str, state: State) -> None:
        self._folder.mkdir(exist_ok=True)
        draft = self._folder / f"{name}.{time.monotonic_ns()}.new"
        draft.write_text(json.dumps(state))
        draft.replace(self._folder / f"{name}.json")

    def read(self) -> list[Beat]:
        beats = []
        for path in self._folder.glob("*.json"):
            # It was removed just now, or a power cut left it empty.
            with suppress(FileNotFoundError, ValueError):
                age = abs(path.stat().st_mtime - time.time())  # the clock may have been set back
                beats.append(Beat(path.stem, age, json.loads(path.read_text())))
        return beats

    def remove(self, name: str) -> None:
        (self._folder / f"{name}.json").unlink(missing_ok=True)


class _DatabaseStore:
    def write(self, name: str, state: State) -> None:
        Heartbeat.objects.bulk_create(
            [Heartbeat(name=name, state=state, seen_at=Now())],
            update_conflicts=True,
            unique_fields=["name"],
            update_fields=["state", "seen_at"],
        )

    def read(self) -> list[Beat]:
        rows = Heartbeat.objects.annotate(age=Now() - F("seen_at"))
        return [
            Beat(name, abs(age / timedelta(seconds=1)), state)
            for name, age, state in rows.values_list("name", "age", "state")
        ]

    def remove(self, name: str) -> None:
        Heartbeat.objects.filter(name=name).delete()


def store() -> _FileStore | _DatabaseStore:
    return _FileStore() if connection.vendor == "sqlite" else _DatabaseStore()
