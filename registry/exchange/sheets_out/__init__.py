"""Spreadsheets that the register writes, and the reader of its own workbook. No database."""
