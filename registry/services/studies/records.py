"""Converts between `StudyRow` and the rows that the worksheet reader and bow-tie builder use."""

from typing import Any

from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.levels import Levels
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.records import Entry, Recommendation, WorksheetRow
from registry.exchange.worksheets.texts import is_blank, key_of, one_line, tag_in
from registry.matrix import Category, Matrix
from registry.models.studies import Study, StudyKind, StudyRow

_TEXT_CELLS = ("area", "node", "intent", "parameter", "guide_word", "event")
_ENTRY_CELLS = ("causes", "safeguards", "mitigations")
_DETAIL_KEYS = ("by_probability", "target", "comment", "ratings")
_ENTRY_KEYS = ("name", "value", "tag", "type", "is_layer", "degradation")
_PROBABILITY_INDICES = {f"{sign}{n}": -n for n in range(1, 7) for sign in "-\N{MINUS SIGN}"}


def cells_of(row: WorksheetRow, levels: Levels, category: str) -> dict[str, Any]:
    """The cells that are not empty. A rating that is not a level of the matrix gives none."""
    cells: dict[str, Any] = {name: getattr(row, name) for name in _TEXT_CELLS}
    if row.event == f"{row.guide_word} {row.parameter}".strip():
        cells["event"] = ""
    lists = {name: [entry.name for entry in getattr(row, name) or ()] for name in _ENTRY_CELLS}
    lists["consequences"] = row.consequences
    lists["recommendations"] = [each.text for each in row.recommendations]
    cells |= {name: "\n".join(map(one_line, texts)) for name, texts in lists.items()}
    severities = {n: text for n, text in row.ratings.items() if n.startswith("severity")}
    if worst := levels.severities.worst(dict.fromkeys(severities.values(), row.place)):
        name = next(n for n, text in severities.items() if levels.severities.seen[text] == worst)
        cells |= {"severity": worst, "category": name.partition("_")[2] or category}
    if likelihood := row.ratings.get("likelihood"):
        cells["likelihood"] = levels.likelihoods.worst({likelihood: row.place})
    # Only beside a probability index is a severity of 0 to 3 known to be on the FMECA's scale.
    if row.kind == StudyKind.FMEA and likelihood in _PROBABILITY_INDICES:
        cells["probability_index"] = _PROBABILITY_INDICES[likelihood]
        if (severity := row.ratings.get("severity", "")) in ("0", "1", "2", "3"):
            cells["severity_index"] = int(severity)
    return {name: value for name, value in cells.items() if value not in ("", None)}


def details_of(row: WorksheetRow) -> dict[str, Any]:
    """What the cells do not show, and a bow-tie needs."""
    details = {name: value for name in _DETAIL_KEYS if (value := getattr(row, name))}
    for name in (*_ENTRY_CELLS, "enablers", "modifiers"):
        entries = getattr(row, name)
        if entries or (entries is not None and name == "safeguards"):
            details[name] = [
                {
                    key: value
                    for key in _ENTRY_KEYS
                    if (value := getattr(entry, key)) or (key == "value" and value is not None)
                }
                for entry in entries
            ]
    return details


def _level_term(level: Category) -> str:
    """Includes the code, so that it cannot be confused with a score written in a sheet."""
    return f"{level.label} [{level.code}]"


def options_for(study: Study, matrix: Matrix) -> Options:
    options = Options.model_validate(study.sheet_import.options if study.sheet_import else {})
    update: dict[str, Any] = {"prefix": study.prefix or None}
    for name in ("severities", "likelihoods"):
        own = {_level_term(level): level.code for level in getattr(matrix, name)}
        mapped = getattr(options, name).items()
        update[name] = {text: code for text, code in mapped if code in own.values()} | own
    return options.model_copy(update=update)


def _lines(text: str) -> list[str]:
    return [line for line in text.split("\n") if line and not is_blank(line)]


def _ratings(row: StudyRow, matrix: Matrix) -> dict[str, str]:
    """The ratings as written in the file, except those that were edited since."""
    ratings = row.ratings_as_written
    if (row.severity, row.category) != (row.in_file("severity"), row.in_file("category")):
        dropped = ("severity", f"severity_{row.category}", f"severity_{row.in_file('category')}")
        ratings = {name: text for name, text in ratings.items() if name not in dropped}
        for level in (level for level in matrix.severities if level.code == row.severity):
            ratings[f"severity_{row.category}".rstrip("_")] = _level_term(level)
    if row.likelihood != row.in_file("likelihood"):
        ratings.pop("likelihood", None)
        if likelihood := matrix.row_named(row.likelihood):
            ratings["likelihood"] = _level_term(likelihood)
    return ratings


def record_of(row: StudyRow, study: Study, matrix: Matrix) -> WorksheetRow:
    """A cause or a safeguard keeps its file's number for as long as it keeps its name."""
    place, details = Place(study.name, "", row.position), row.source_details

    def entries(name: str) -> list[Entry]:
        known = {key_of(data["name"]): data for data in details.get(name, ())}
        return [
            Entry(**known.get(key_of(line), {"tag": tag_in(line)}) | {"name": line}, place=place)
            for line in _lines(getattr(row, name))
        ]

    record = WorksheetRow(study.kind, place)
    for name in _TEXT_CELLS:
        setattr(record, name, getattr(row, name))
    for name in details.keys() & _DETAIL_KEYS:
        setattr(record, name, details[name])
    record.event, record.ratings = row.deviation, _ratings(row, matrix)
    record.causes, record.consequences = entries("causes"), _lines(row.consequences)
    if not record.causes and record.event and study.kind == StudyKind.WHAT_IF:
        record.causes = [Entry(record.event, None, place)]
    if row.safeguards or "safeguards" in details:
        record.safeguards = entries("safeguards")
    record.mitigations = entries("mitigations") or None
    for name in ("enablers", "modifiers"):
        setattr(record, name, [Entry(**data, place=place) for data in details.get(name, ())])
    # The import has dealt with those that came from the file.
    imported = row.in_file("recommendations").split("\n")
    texts = _lines(row.recommendations)
    record.recommendations = [Recommendation(text) for text in texts if text not in imported]
    return record
