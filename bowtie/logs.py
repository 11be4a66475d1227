"""The two forms of a log line: JSON for programs, and text for people."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

from bowtie.redaction import redact
from registry.request_ids import job_id, request_id


def _context_ids(record: logging.LogRecord) -> dict[str, Any]:
    of_request = getattr(getattr(record, "request", None), "META", {}).get("bowtie.request_id")
    ids = {"request_id": of_request or request_id.get(), "job_id": job_id.get()}
    return {name: value for name, value in ids.items() if value}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": redact(record.getMessage()),
            "process": record.process,
            **_context_ids(record),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = redact(self.formatException(record.exc_info))
        return json.dumps(line, default=str)


class TextFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def formatMessage(self, record: logging.LogRecord) -> str:
        cause = "".join(f" {name}={value}" for name, value in _context_ids(record).items())
        return super().formatMessage(record) + cause

    def format(self, record: logging.LogRecord) -> str:
        return redact(super().format(record))
