"""Opens a worksheet file."""

from django.utils.translation import gettext as _

from registry.exchange.detection import OLD_EXCEL, ZIP
from registry.exchange.worksheets.cells import MAX_COLUMNS, MAX_ROWS, Sheet
from registry.exchange.worksheets.delimited import SEPARATORS, read_delimited
from registry.exchange.worksheets.options import Options
from solver import Source


def read_sheets(source: Source, options: Options | None = None) -> list[Sheet]:
    """The cells of a CSV or XLSX file, told apart by content. Raises `DocumentError`."""
    source.check_size()
    if source.content.startswith(OLD_EXCEL):
        raise source.error(
            _("This is an old XLS workbook, or has a password. Save it as XLSX without one.")
        )
    if source.content.startswith(ZIP):
        from registry.exchange.worksheets.workbook import read_workbook  # slow to import

        return read_workbook(source)
    return [read_delimited(source, options or Options())]


def check_limits(source: Source, options: Options) -> None:
    """Check the size limits quickly, raising the same errors as `read_sheets`."""
    if source.content.startswith(ZIP):
        from registry.exchange.worksheets.workbook import read_workbook

        read_workbook(source, size_only=True)
        return
    first_line = source.content[:100_000].partition(b"\n")[0]
    is_wide = max(first_line.count(mark.encode()) for mark in SEPARATORS) >= MAX_COLUMNS
    if is_wide or source.content.count(b"\n") > MAX_ROWS:
        read_sheets(source, options)
