"""Edits workbooks with openpyxl, as another program would."""

import io

import openpyxl

from registry.exchange.worksheets.cells import text_of
from registry.exchange.worksheets.files import read_sheets
from solver import Source


class Book:
    def __init__(self, content):
        self.book = openpyxl.load_workbook(io.BytesIO(content))

    def cell(self, sheet, key, column):
        page, key = self.book[sheet], key.split()
        headings = [cell.value for cell in page[1]]
        [row] = [r for r in page.iter_rows() if [str(c.value) for c in r[: len(key)]] == key]
        return row[headings.index(column)]

    def set(self, sheet, key, **values):
        for column, value in values.items():
            self.cell(sheet, key, column.replace("__", ".")).value = value
        return self

    def add(self, sheet, **values):
        self.book[sheet].append([values.get(cell.value) for cell in self.book[sheet][1]])
        return self

    def delete(self, sheet, key):
        self.book[sheet].delete_rows(self.cell(sheet, key, "hazard").row)
        return self

    def reverse(self):
        """The order of the rows and of the columns."""
        for page in self.book.worksheets[1:-1]:
            head, *rows = [[cell.value for cell in reversed(row)] for row in page.iter_rows()]
            for number, row in enumerate([head, *reversed(rows)], 1):
                for column, value in enumerate(row, 1):
                    cell = page.cell(number, column)
                    cell.value = value
                    cell.data_type = "s" if isinstance(value, str) else cell.data_type
        return self

    def content(self):
        output = io.BytesIO()
        self.book.save(output)
        return output.getvalue()


def records(content):
    """The first sheet of a CSV or XLSX file, through the importer's cell reader."""
    head, *rows = read_sheets(Source("file", content))[0].rows.values()
    return [dict(zip(head, map(text_of, row + [""] * len(head)), strict=False)) for row in rows]
