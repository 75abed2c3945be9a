"""A spreadsheet with a sheet for each table, in which numbers are numbers and text stays text."""

import math
from datetime import datetime
from typing import Any, BinaryIO, Self

import pyarrow as pa
import pyarrow.compute as pc

MOST_ROWS = 100_000
"""In one sheet. More would take minutes to write and to open."""
_MOST_LETTERS = 32_767
_LABELS = ("year", "draw", "age_start", "age_end")
"""Whole numbers that take no thousands separator."""


class Workbook:
    """Use it as a context manager. A sheet may be added to again, with the same columns."""

    def __init__(self, file: BinaryIO) -> None:
        import xlsxwriter

        self._book = xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True})
        # A fixed date, so that the same results give the same bytes.
        self._book.set_properties({"created": datetime(2025, 1, 1)})
        self._header = self._book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        self._rows: dict[str, int] = {}
        self._full: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._book.close()

    def add(self, name: str, table: pa.Table) -> None:
        sheet = self._book.get_worksheet_by_name(name) or self._begin(name, table)
        if name in self._full:
            return
        first = self._rows[name]
        if first + len(table) > MOST_ROWS:
            self._full.add(name)
            sheet.write_string(first, 0, "There are too many rows. The files beside this have all.")
            return
        self._rows[name] += len(table)
        columns = (column.to_pylist() for column in table.columns)
        for row, values in enumerate(zip(*columns, strict=True), first):
            for at, value in enumerate(values):
                if isinstance(value, bool):
                    sheet.write_boolean(row, at, value)
                elif isinstance(value, str):
                    _write_text(sheet, row, at, value)
                elif value is not None and math.isfinite(value):
                    sheet.write_number(row, at, value)

    def _begin(self, name: str, table: pa.Table) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for at, (label, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
            width, style = max(14, min(len(label) + 2, 22)), None
            if pa.types.is_string(column.type):
                width = max(width, min((pc.max(pc.utf8_length(column)).as_py() or 0) + 2, 70))
            elif label not in _LABELS and not pa.types.is_boolean(column.type):
                width, style = (
                    max(width, 18),
                    self._book.add_format({"num_format": _format(column)}),
                )
            sheet.set_column(at, at, width, style)
            sheet.write_string(0, at, label, self._header)
        self._rows[name] = 1
        return sheet


def _format(numbers: pa.ChunkedArray) -> str:
    """Whole numbers where they are large, and decimals where they are small."""
    if (pc.max(pc.abs(numbers)).as_py() or 0) < 100:
        return "0.0000"
    return "[>=100]#,##0;[<=-100]-#,##0;0.000"


def _write_text(sheet: Any, row: int, at: int, text: str) -> None:
    # XlsxWriter takes text that is wrapped in <r> for its own XML.
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "
    if text:
        sheet.write_string(row, at, text[:_MOST_LETTERS])
