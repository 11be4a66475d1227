"""Opens a worksheet file."""

from django.utils.translation import gettext as _

from registry.exchange.detection import OLD_EXCEL, ZIP
from registry.exchange.worksheets.cells import Sheet
from registry.exchange.worksheets.delimited import read_delimited
from registry.exchange.worksheets.options import Options
from solver import Source
from solver.source import MAX_FILE_BYTES


def read_sheets(source: Source, options: Options | None = None) -> list[Sheet]:
    """The cells of a CSV or XLSX file, told apart by content. Raises `DocumentError`."""
    if len(source.content) > MAX_FILE_BYTES:
        message = _("The file is larger than {limit} MB.")
        raise source.error(message.format(limit=MAX_FILE_BYTES >> 20))
    if source.content.startswith(OLD_EXCEL):
        raise source.error(
            _("This is an old XLS workbook, or has a password. Save it as XLSX without one.")
        )
    if source.content.startswith(ZIP):
        from registry.exchange.worksheets.workbook import read_workbook  # slow to import

        return read_workbook(source)
    return [read_delimited(source, options or Options())]
