"""Finds the records in a JSON payload or a CSV file."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from registry.exchange.detection import OLD_EXCEL, ZIP
from registry.services.base.errors import Invalid
from registry.services.integration.profiles import Profile, is_code_page, normalise
from registry.services.integration.reading import EXTRA_CELLS, RecordReader
from solver import Source as File
from solver.source import at_line, marked_encoding

MAX_RECORDS = 5000
MAX_FILE_BYTES = 8 * 2**20
_SEPARATORS = ",;\t|"
_ROWS_SEARCHED = 30
_RULE = re.compile(r"[-=_\s]*")


def at_path(data: Any, path: str) -> Any:
    if isinstance(data, dict) and path in data:
        return data[path]  # such as @odata.nextLink
    for key in path.split("."):
        data = data.get(key) if isinstance(data, dict) else None
    return data


def json_records(payload: Any, profile: Profile) -> list[Any]:
    """A list of records, an object with one at a path of the profile, or a single record."""
    for found in (*(at_path(payload, path) for path in profile.records), payload):
        if isinstance(found, list):
            return _within_limit(found)
        if isinstance(found, dict) and RecordReader(found, profile, "UTC").text("external_id"):
            return [found]
    message = _("Found no records. Send a list, or an object with the list under: {paths}.")
    raise Invalid(message.format(paths=", ".join(profile.records)))


def csv_records(file: File, profile: Profile, encoding: str = "") -> list[dict[str, str]]:
    """Each row by its headings. A title above them, rules and empty rows are passed over."""
    text = _decoded(file.content, encoding or profile.encoding)
    separator, heading_row, headings = _find_headings(text, profile)
    names, known = [*map(normalise, headings)], profile.headings()
    for name, count in Counter(names).items():
        if count > 1 and name in known:
            message = _("Two columns have the heading “{name}”. Rename one.")
            raise Invalid(message.format(name=headings[names.index(name)]))
    keys = [
        h if h and names.count(normalise(h)) == 1 else f"{h} ({n})"
        for n, h in enumerate(headings, 1)
    ]
    records = []
    for row in islice(_rows(text, separator, strict=True), heading_row + 1, None):
        if _RULE.fullmatch("".join(row)) or row == headings:
            continue
        record = {key: cell for key, cell in zip(keys, row, strict=False) if cell}
        if any(extra := row[len(keys) :]):
            record[EXTRA_CELLS] = separator.join(extra)
        records.append(record)
        _within_limit(records)
    return records


def _within_limit(records: list[Any]) -> list[Any]:
    if len(records) > MAX_RECORDS:
        raise Invalid(_("Send at most {limit} records at a time.").format(limit=MAX_RECORDS))
    return records


def _decoded(content: bytes, code_page: str | None) -> str:
    if len(content) > MAX_FILE_BYTES:
        raise Invalid(_("The file is larger than {size} MiB.").format(size=MAX_FILE_BYTES // 2**20))
    if content.startswith((ZIP, OLD_EXCEL)):
        raise Invalid(_("This is a workbook. Save the sheet as CSV, and send that."))
    if code_page and not is_code_page(code_page):
        raise Invalid(_("Unknown encoding: use a name such as windows-1252."), "encoding")
    line = 1
    for encoding in filter(None, (marked_encoding(content), code_page)):
        try:
            text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        else:
            return re.sub(r"\r+\n?", "\n", text)
    message = _(
        "Line {line} is not UTF-8, and the file does not say what it is. Choose its encoding "
        "(windows-1252 for Excel in Western Europe and the Americas), or save it as CSV UTF-8."
    )
    raise Invalid(message.format(line=line), "encoding")


def _rows(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    if strict:
        # Spaces after a closing quote are harmless, but a quote that never closes swallows rows.
        text = re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text)
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for row in reader:
            yield [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            message = _("A quotation mark is not closed, or a cell is too long.")
            raise Invalid(message, at_line(line)) from None


def _find_headings(text: str, profile: Profile) -> tuple[str, int, list[str]]:
    """The separator and the row that give the most of the profile's headings."""
    known = profile.headings()
    candidates = [
        (separator, number, row)
        for separator in _SEPARATORS
        for number, row in enumerate(islice(_rows(text, separator), _ROWS_SEARCHED))
    ]
    best = max(candidates, key=lambda c: len(known & {*map(normalise, c[2])}), default=(",", 0, []))
    for facts in (("external_id",), ("equipment", "barrier"), ("status", "result")):
        if not profile.headings(*facts) & {*map(normalise, best[2])}:
            wanted = [
                name for fact, names in profile.fields.items() if fact in facts for name in names
            ]
            message = _(
                "Found no column with one of these headings: {names}. Rename the column, or add "
                "its heading to the mapping profile."
            )
            raise Invalid(message.format(names=", ".join(wanted)))
    return best
