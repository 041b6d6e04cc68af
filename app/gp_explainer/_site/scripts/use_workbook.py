"""Runs in Pyodide: reads a workbook, as the lab of tables does."""

import io

import openpyxl

from gp_explainer._tables.reading import reader

book, file = openpyxl.Workbook(), io.BytesIO()
for row in (["x", "y"], [1, 2], [3, 4]):
    book.active.append(row)
book.save(file)
reader.read(file.getvalue())
