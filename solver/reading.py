"""Files to documents, whatever their format."""

from collections.abc import Iterable, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from solver.checks import check_document
from solver.document import Document
from solver.errors import DocumentError, Problem, suggestion
from solver.items import ITEM_LISTS
from solver.language import _
from solver.parsing import parse_document
from solver.source import MAX_FILE_BYTES, Source, marked_encoding
from solver.syntax import load_data

_Part = tuple[str, dict[str, Any]]


def read_files(
    paths: Iterable[str | PathLike[str]], *, top: str | None = None, check: bool = True
) -> list[Document]:
    return read_sources([load_source(path) for path in paths], top=top, check=check)


def load_source(path: str | PathLike[str]) -> Source:
    try:
        with Path(path).open("rb") as file:
            return Source(fspath(path), file.read(MAX_FILE_BYTES + 1))
    except OSError as error:
        message = _("Cannot be read: {cause}.").format(cause=error.strerror)
        raise DocumentError([Problem("", message, fspath(path))]) from None


def read_sources(
    sources: Sequence[Source], *, top: str | None = None, check: bool = True
) -> list[Document]:
    """The hazards of one model. `top` picks an Open-PSA gate, or a document by its code."""
    for source in sources:
        source.check_size()
    xml = [source for source in sources if _is_xml(source)]
    parts = _join([part for s in sources if not _is_xml(s) for part in _native_parts(s)])
    if xml:
        from solver.openpsa.reader import read_open_psa

        names = ", ".join(source.name for source in xml)
        parts += [(names, data) for data in read_open_psa(xml, top=top)]
    documents: dict[str, Document] = {}
    for name, data in parts:
        try:
            document = parse_document(data, check=False)
            if check:
                check_document(document)
        except DocumentError as error:
            raise error.in_file(name) from None
        if documents.setdefault(document.code, document) != document:
            message = _("Two different hazards have the code '{code}'.").format(code=document.code)
            raise DocumentError([Problem("code", message, name)])
    if top is None or xml:
        return list(documents.values())
    return only_hazard(documents.values(), top)


def only_hazard(documents: Iterable[Document], code: str) -> list[Document]:
    by_code = {document.code: document for document in documents}
    if code not in by_code:
        message = _("No hazard has the code '{code}'.").format(code=code)
        raise DocumentError([Problem("", message + suggestion(code, by_code))])
    return [by_code[code]]


def _is_xml(source: Source) -> bool:
    start = source.content[:4096].decode(marked_encoding(source.content), errors="ignore")
    return start.lstrip("\ufeff \t\r\n").startswith("<")


def _native_parts(source: Source) -> list[_Part]:
    data = load_data(source)
    entries = data if isinstance(data, list) else [data]
    if not entries or not all(isinstance(entry, dict) for entry in entries):
        raise source.error(
            _(
                "Not a bow-tie: expected a JSON or YAML object with the keys format, code, "
                "name, top_event and threats, a list of such objects, or Open-PSA XML."
            )
        )
    if len(entries) == 1:
        return [(source.name, entries[0])]
    return [(f"{source.name} [{index}]", entry) for index, entry in enumerate(entries)]


def _join(parts: list[_Part]) -> list[_Part]:
    """Add the files that hold only items to the one hazard that they belong to."""
    hazards = [part for part in parts if "threats" in part[1] and "code" in part[1]]
    if len(hazards) == len(parts) or len(parts) == 1:
        return parts
    if len({str(data["code"]) for _name, data in parts if "code" in data}) > 1:
        # No telling where a piece belongs, so each file has to be whole.
        return parts
    joined: dict[str, Any] = {}
    for name, data in parts:
        for key, value in data.items():
            earlier = joined.setdefault(key, value)
            if earlier is value:
                continue
            if key in ITEM_LISTS and isinstance(earlier, list) and isinstance(value, list):
                joined[key] = earlier + value
            elif earlier != value:
                message = _("Another file of the model gives '{key}' differently.").format(key=key)
                raise DocumentError([Problem(key, message, name)])
    return [(" + ".join(name for name, _data in parts), joined)]
