"""Clients that read and write the same few hazards at once, and hold the register to its word."""

import random
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import requests

from benchmarks.plant.bowties import hazard_code, unit_code
from benchmarks.plant.routes import API

CONTESTED = [hazard_code(number) for number in range(5)]
_READS = ("/", "/hazards/", "/barriers/", "/impairments/", f"{API}hazards/", f"{API}barriers/")


@dataclass
class Diary:
    """What one client was told. `writes` name audit entries, in the order of their answers."""

    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    statuses: Counter[int] = field(default_factory=Counter)
    surprises: list[str] = field(default_factory=list)
    edits: list[tuple[str, int, dict[str, Any]]] = field(default_factory=list)
    restored: dict[int, bool] = field(default_factory=dict)
    writes: list[tuple[str, str]] = field(default_factory=list)


class Colleague:
    def __init__(self, client: Any, number: int) -> None:
        self._client, self._number, self._rng = client, number, random.Random(number)
        self.diary = Diary()

    def work(self, until: float) -> Diary:
        """Everyone begins with an edit and an impairment, so that even a short run has clashes."""
        chores = (self.edit, self.impair, self.read_hazard, self.read_list)
        self.edit()
        self.impair()
        while time.monotonic() < until:
            self._rng.choices(chores, weights=(3, 1, 3, 3))[0]()
        return self.diary

    def ask(self, kind: str, method: str, path: str, expected: set[int], **options: Any) -> Any:
        """The answer if it is a success, else None."""
        started = time.perf_counter()
        try:
            answer = self._client.request(method, path, allow_redirects=False, **options)
        except requests.RequestException as error:
            self.diary.surprises.append(f"{method} {path}: {error}")
            return None
        self.diary.seconds[kind].append(time.perf_counter() - started)
        self.diary.statuses[answer.status_code] += 1
        if answer.status_code not in expected:
            self.diary.surprises.append(f"{method} {path}: {answer.status_code} {answer.text:.200}")
        return answer if answer.status_code < 300 else None

    def read_list(self) -> None:
        self.ask("Read", "GET", self._rng.choice(_READS), {200})

    def read_hazard(self) -> None:
        code = self._rng.choice(CONTESTED)
        path = self._rng.choice((f"/hazards/{code}/", f"{API}hazards/{code}/result/"))
        self.ask("Read", "GET", path, {200, 202})

    def edit(self, code: str = "") -> None:
        """Adds one to a count in the description, which a lost update would leave short."""
        code = code or self._rng.choice(CONTESTED)
        path = f"{API}hazards/{code}/document/"
        if (read := self.ask("Read", "GET", path, {200})) is None:
            return
        document, reason = read.json(), self._mark()
        document["description"] = f"{_count_in(document) + 1} edits, the last being {reason}"
        document["threats"][0]["frequency"] = self._rng.uniform(0.001, 0.1)
        options = {"json": document, "params": {"reason": reason}}
        options["headers"] = {"If-Match": read.headers["ETag"]}
        if saved := self.ask("Edit", "PUT", path, {200, 412}, **options):
            revision = int(saved.headers["ETag"].strip('"').partition("-")[0])
            self.diary.edits.append((code, revision, document))
            self.diary.writes.append(("hazard.revised", reason))

    def impair(self) -> None:
        """Opens an impairment on the contested hazards, or restores the one that is open."""
        diary, reason = self.diary, self._mark()
        if key := next((key for key, done in diary.restored.items() if not done), None):
            path = f"{API}impairments/{key}/restore/"
            if self.ask("Impairment", "POST", path, {200}, json={"reason": reason}):
                diary.restored[key] = True
                diary.writes.append(("impairment.restored", reason))
            return
        body: dict[str, Any] = {"hazard": self._rng.choice(CONTESTED), "barrier": "B1"}
        if self._number % 10 == 0:
            body = {"equipment": f"UPS-{unit_code(0)}"}
        body |= {"reason": reason, "pfd": self._rng.uniform(0.3, 1)}
        if opened := self.ask("Impairment", "POST", f"{API}impairments/", {201}, json=body):
            diary.restored[opened.json()["id"]] = False
            diary.writes.append(("impairment.opened", reason))

    def _mark(self) -> str:
        return f"write {len(self.diary.writes) + 1} of client {self._number}"


def _count_in(document: dict[str, Any]) -> int:
    return int(document.get("description", "0").split()[0])


def work_at_once(clients: list[Any], seconds: float) -> list[Diary]:
    until = time.monotonic() + seconds
    colleagues = [Colleague(client, number) for number, client in enumerate(clients)]
    with ThreadPoolExecutor(len(clients)) as pool:
        return list(pool.map(lambda colleague: colleague.work(until), colleagues))


def lost_writes(auditor: Any, diaries: list[Diary], since: str) -> Iterator[str]:
    """For contested hazards that nobody had edited before the moment `since`."""
    for code in CONTESTED:
        path = f"{API}hazards/{code}/document/"
        edits = [edit[1:] for diary in diaries for edit in diary.edits if edit[0] == code]
        if (count := _count_in(auditor.get(path).json())) != len(edits):
            yield f"{code} counts {count} edits, but {len(edits)} were acknowledged."
        for place, (revision, sent) in enumerate(sorted(edits, key=lambda edit: edit[0]), 1):
            stored = auditor.get(path, params={"revision": revision}).json()
            if stored != sent or _count_in(sent) != place:
                yield f"Revision {revision} of {code} is not edit {place} as it was sent."
    logged = list(_logged(auditor, since))
    for number, diary in enumerate(diaries):
        for key, restored in diary.restored.items():
            status = auditor.get(f"{API}impairments/{key}/").json().get("status")
            if status != ("restored" if restored else "active"):
                yield f"Impairment {key} is {status}."
        if [entry for entry in logged if entry[1].endswith(f" client {number}")] != diary.writes:
            yield f"The log does not hold the writes of client {number}, once each and in order."


def _logged(auditor: Any, since: str) -> Iterator[tuple[str, str]]:
    query: dict[str, Any] = {"since": since, "ordering": "sequence", "page_size": 500, "page": 0}
    more = True
    while more:
        query["page"] += 1
        page = auditor.get(f"{API}audit/", params=query).json()
        more = bool(page["next"])
        for entry in page["results"]:
            if entry["action"] in ("hazard.revised", "impairment.opened", "impairment.restored"):
                yield entry["action"], entry["reason"]
