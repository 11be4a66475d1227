"""A workbook's zip file, which measures each part before the library may parse it."""

import io
import re
import zipfile
from collections import Counter
from typing import IO, Any

from django.utils.translation import gettext as _

from registry.exchange.worksheets import cells
from registry.exchange.worksheets.cells import Place, check_size
from solver import Source

MAX_PARTS = 10_000
MAX_ELEMENTS = 20_000_000
# Rows and shared strings are parsed one at a time. All else is held in memory at once.
MAX_ELEMENTS_HELD = 1_000_000
LAST_ROW = 1_048_576

_CHUNK = 2**20
_MAX_READINGS = 10
_ROW = re.compile(rb"<(?:\w{1,30}:)?row[ >/]")
_STRING = re.compile(rb"<(?:\w{1,30}:)?si[ >/]")
_FILLED_ROW = re.compile(rb"</(?:\w{1,30}:)?(?:v|is)>")


class Archive(zipfile.ZipFile):
    def __init__(self, source: Source) -> None:
        super().__init__(io.BytesIO(source.content))
        self._source = source
        self._sizes: dict[str, int] = {}
        self._readings: Counter[str] = Counter()
        self._filled_rows = 0
        parts = self.infolist()
        if sum(part.file_size for part in parts) > cells.MAX_UNZIPPED_BYTES:
            message = _("Unzipped, the workbook is larger than {limit} MB. Split it.")
            raise source.error(message.format(limit=cells.MAX_UNZIPPED_BYTES >> 20))
        self._require(len(parts) <= MAX_PARTS)
        # zipfile unpacks the other methods without regard to the declared size.
        if {part.compress_type for part in parts} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise zipfile.BadZipFile

    def check_sheets(self) -> None:
        for name in self.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                self._elements(name)

    def open(self, name: Any, *arguments: Any, **options: Any) -> IO[bytes]:
        self._elements(name)
        self._readings[name] += 1
        if self._readings[name] > _MAX_READINGS:  # many sheets that name one part
            raise zipfile.BadZipFile
        return super().open(name)

    def read(self, name: Any, pwd: bytes | None = None) -> bytes:
        """openpyxl uses this for the parts that it parses whole."""
        self._require(self._elements(name) <= MAX_ELEMENTS_HELD)
        return self.content(name)

    def content(self, name: str) -> bytes:
        with self.open(name) as part:
            # With no size, zipfile would unpack up to 2 GB before it cuts to the declared one.
            return part.read(self.getinfo(name).file_size)

    def _elements(self, name: str) -> int:
        if name not in self._sizes:
            self._measure(name)
        return self._sizes[name]

    def _measure(self, name: str) -> None:
        """Counts tags without parsing. One that two chunks share is missed, which is harmless."""
        others = sum(self._sizes.values())
        total = held = rows = strings = 0
        with super().open(name) as part:
            while chunk := part.read(_CHUNK):
                elements = chunk.count(b"<") - chunk.count(b"</")
                _before, *started = _ROW.split(chunk)
                more_strings = len(_STRING.findall(chunk)) if b"si" in chunk else 0
                total, rows, strings = total + elements, rows + len(started), strings + more_strings
                held = 0 if started or more_strings else held + elements
                self._filled_rows += sum(1 for row in started if _FILLED_ROW.search(row))
                check_size(Place(self._source.name), self._filled_rows, cells=strings)
                self._require(held <= MAX_ELEMENTS_HELD and others + total <= MAX_ELEMENTS)
                self._require(rows <= LAST_ROW)
        self._sizes[name] = total

    def _require(self, is_small: bool) -> None:
        if not is_small:
            message = _(
                "The workbook holds too many parts, styles or formatted cells. "
                "Copy the table into a new workbook, or save it as CSV."
            )
            raise self._source.error(message)
