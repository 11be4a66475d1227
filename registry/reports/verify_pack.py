#!/usr/bin/env python3
"""Checks an evidence pack. It needs Python 3.9 or later, and neither a server nor a network.

    python3 verify.py PACK.zip --sha256 HASH

PACK may also be the unpacked folder, which is the default. The exit status is 0 if all is sound.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import sys
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

FORMAT = "bowtie-evidence/1"
# What each hash covers, in order.
ENTRY_KEYS = (
    *("previous_hash", "sequence", "at", "actor_id", "actor_name", "token_name", "action"),
    *("object_type", "object_id", "site_id", "hazard_id", "before_text", "after_text"),
    *("reason", "request_id"),
)
REVISION_KEYS = ("hazard_id", "number", "text", "author_id", "author_name", "created_at", "reason")
# What file managers leave in a folder.
_IGNORED_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def digest(values: list[Any]) -> str:
    return sha256(json.dumps(values, ensure_ascii=False, separators=(",", ":")).encode())


class PackCheck:
    def __init__(self, names: list[str], read: Callable[[str], bytes]) -> None:
        self.names, self.read = names, read
        self.manifest = json.loads(read("manifest.json"))
        if self.manifest["format"] != FORMAT:
            raise ValueError(f"its format is not {FORMAT}")
        self.faults: list[str] = []
        self.files: dict[str, str] = {}
        self.revisions: dict[tuple[int, int], str] = {}
        self.vouched: set[tuple[int, int]] = set()
        self.named: set[str] = set()
        self.names_by_hash: dict[str, list[str]] = {}
        self.hashes = {self.manifest["previous_hash"]}
        self.shown = self.withheld = 0

    def run(self) -> None:
        self._check_files()
        for name, found in self.files.items():
            self.names_by_hash.setdefault(found, []).append(name)
        self._check_revisions()
        self._check_chain()
        for name in self.files:
            needs_entry = name.startswith("attachments/") or name.endswith("/approval.json")
            if needs_entry and name not in self.named:
                self.faults.append(f"No entry records {name}.")

    def _check_files(self) -> None:
        listed = self.manifest["files"]
        for name in self.names:
            if name in self.files:
                self.faults.append(f"{name} is in the pack twice.")
            elif name in listed:
                self.files[name] = sha256(self.read(name))
            elif name != "manifest.json" and Path(name).name not in _IGNORED_FILES:
                self.faults.append(f"{name} was added to the pack.")
        for name, expected in listed.items():
            if self.files.get(name) != expected:
                self.faults.append(
                    f"{name} {'was altered' if name in self.files else 'is missing'}."
                )

    def _check_revisions(self) -> None:
        for revision in self.manifest["revisions"]:
            if revision["file"] in self.files:
                values = {**revision, "text": self.read(revision["file"]).decode()}
                found = digest([values[key] for key in REVISION_KEYS])
                self.revisions[revision["hazard_id"], revision["number"]] = found
                if found != revision["hash"]:
                    self.faults.append(f"{revision['file']} does not match its revision's hash.")

    def _check_chain(self) -> None:
        number, head = self.manifest["first_entry"] - 1, self.manifest["previous_hash"]
        for line in self.read("entries.jsonl").splitlines():
            entry = json.loads(line)
            if entry["sequence"] != number + 1:
                self.faults.append(f"Entry {entry['sequence']} comes where {number + 1} should.")
            elif entry["previous_hash"] != head:
                self.faults.append(f"Entry {number + 1} does not follow the entry before it.")
            number, head = entry["sequence"], entry["hash"]
            self.hashes.add(head)
            if entry.get("withheld"):
                self.withheld += 1
                if len(entry) != len(("sequence", "previous_hash", "hash", "withheld")):
                    self.faults.append(f"Entry {number} is marked as withheld, but has content.")
            elif digest([entry[key] for key in ENTRY_KEYS]) != head:
                self.faults.append(f"Entry {number} was altered.")
            else:
                self.shown += 1
                self._check_what_it_names(entry)
        if (number, head) != (self.manifest["last_entry"], self.manifest["last_hash"]):
            self.faults.append("The entries do not end where the manifest says.")

    def _check_what_it_names(self, entry: dict[str, Any]) -> None:
        action, after = entry["action"], json.loads(entry["after_text"])
        if action in ("hazard.created", "hazard.revised"):
            self._need_revision(entry, after["revision"], after["hash"])
            if before := json.loads(entry["before_text"]):
                self._need_revision(entry, before["revision"], before["hash"])
        elif action == "evidence.added":
            place = f"attachments/{after['subject_type']}-{after['subject_id']}/{after['id']}-"
            self._need_attachment(entry, place, after["sha256"])
        elif action == "review.approved":
            self._check_approval(entry, after)

    def _check_approval(self, entry: dict[str, Any], signed: dict[str, Any]) -> None:
        self._need_revision(entry, signed["revision"], signed["revision_hash"])
        for expected in signed["evidence"]:
            self._need_attachment(entry, f"attachments/review-{entry['object_id']}/", expected)
        folder = f"approvals/{entry['object_id']}/"
        for name, key in (("design", "result_hash"), ("current", "current_result_hash")):
            if self.files.get(f"{folder}{name}-result.json") != signed[key]:
                self._lacks(entry, f"{folder}{name}-result.json")
        name = f"{folder}approval.json"
        self.named.add(name)
        if name not in self.files or json.loads(self.read(name)) != approval_of(entry):
            self.faults.append(f"{name} is not what entry {entry['sequence']} records.")

    def _need_revision(self, entry: dict[str, Any], number: int, expected: str) -> None:
        self.vouched.add((entry["hazard_id"], number))
        if self.revisions.get((entry["hazard_id"], number)) != expected:
            self._lacks(entry, f"Revision {number}")

    def _need_attachment(self, entry: dict[str, Any], place: str, expected: str) -> None:
        found = [name for name in self.names_by_hash.get(expected, ()) if name.startswith(place)]
        self.named.update(found)
        if not found and expected not in self.manifest["withdrawn"]:
            self._lacks(entry, f"The file {place}*")

    def _lacks(self, entry: dict[str, Any], what: str) -> None:
        self.faults.append(f"{what}, which entry {entry['sequence']} names, is missing or altered.")

    def summary(self) -> list[str]:
        manifest, earlier = self.manifest, len(self.revisions.keys() - self.vouched)
        approvals = sum(name.startswith("approvals/") for name in self.named)
        lines = [
            f"Sound: site {manifest['site']}, {manifest['first_day']} to {manifest['last_day']}.",
            f"Entries: {self.shown}. Revisions: {len(self.revisions)}. "
            f"Approvals: {approvals}. Files: {len(self.files)}.",
            f"The chain ends at entry {manifest['last_entry']}: {manifest['last_hash']}",
        ]
        limits = {
            "Entries of other sites or of accounts, linked by their hashes only": self.withheld,
            "Revisions from before the first day, which no entry here names": earlier,
            "Attachments that are listed as withdrawn, and left out": len(manifest["withdrawn"]),
        }
        return lines + [f"{text}: {count}." for text, count in limits.items() if count]


def approval_of(entry: dict[str, Any]) -> dict[str, Any]:
    """An approval's entry, laid out for reading."""
    return {
        "entry": entry["sequence"],
        "approved_at": entry["at"],
        "approved_by": entry["actor_name"],
        "justification": entry["reason"],
        "signed": json.loads(entry["after_text"]),
    }


def check_pack(pack: Path) -> PackCheck:
    if pack.is_dir():
        names = [path.relative_to(pack).as_posix() for path in pack.rglob("*") if path.is_file()]
        check = PackCheck(names, lambda name: (pack / name).read_bytes())
        check.run()
        return check
    with zipfile.ZipFile(pack) as archive:
        check = PackCheck([name for name in archive.namelist() if name[-1:] != "/"], archive.read)
        check.run()
        return check


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Check an evidence pack.")
    parser.add_argument("pack", nargs="?", type=Path, default=Path(__file__).parent)
    parser.add_argument("--sha256", help="the zip's hash, as the register's audit log gives it")
    parser.add_argument("--head", help="a hash of the chain that you noted earlier")
    options = parser.parse_args(arguments)
    if options.sha256 is not None and options.pack.is_dir():
        parser.error("--sha256 is the hash of the zip: name that, not the folder")
    try:
        check = check_pack(options.pack)
    except (OSError, LookupError, TypeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        print(f"FAULT: The pack cannot be read: {error!r}")
        return 1
    if options.sha256 is not None and sha256(options.pack.read_bytes()) != options.sha256.lower():
        check.faults.append("The zip does not have the given hash.")
    if options.head is not None and options.head.lower() not in check.hashes:
        check.faults.append("No entry has the given hash.")
    if check.faults:
        print("\n".join(f"FAULT: {fault}" for fault in check.faults))
        return 1
    print("\n".join(check.summary()))
    if options.sha256 is None:
        print("The pack agrees with itself. To know that it is the register's own, give --sha256.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
