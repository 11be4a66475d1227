"""Tells a worksheet from a document. Every `solve` imports this, so it imports next to nothing."""

import re

from solver.source import Source, marked_encoding

ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SHEET_ENDINGS = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")
_DOCUMENT_ENDINGS = (".json", ".yaml", ".yml", ".xml")


def is_worksheet(source: Source) -> bool:
    name = source.name.lower()
    if source.content.startswith((ZIP, OLD_EXCEL)) or name.endswith(_SHEET_ENDINGS):
        return True
    if name.endswith(_DOCUMENT_ENDINGS):
        return False
    start = source.content[:4096].decode(marked_encoding(source.content), errors="ignore")
    start = start.lstrip("\ufeff \t\r\n")
    is_document = re.search(r"\A[<{\[]|bowtie/1|^(?:- )?[a-z_]+:(?: |\r?$)", start, re.MULTILINE)
    return not is_document and bool(re.search(r"[,;\t|]", start))
