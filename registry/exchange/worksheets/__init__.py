"""Worksheets to bow-ties: files, cells, tables, columns, rows, documents. No database."""
