"""Writing a workbook: frozen headers, filters, and text that never becomes a formula."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from io import BytesIO
from math import isfinite
from numbers import Integral
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from vnfr_bench.instances.files.atomic import write_atomically
from vnfr_bench.problem import InputError

_MOST_ROWS = 1_000_000
_LONGEST_TEXT = 32_767
_WIDEST = 70
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
"""What XML would lose, and an underscore that would seem to start such an escape."""
_WRAPPED = Alignment(wrap_text=True, vertical="top")


@dataclass(frozen=True)
class Column:
    heading: str
    number_format: str = ""
    note: str = ""
    wraps: bool = False


@dataclass(frozen=True)
class Tab:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str | float | None]]


def write_workbook(tabs: Sequence[Tab], path: str | Path) -> None:
    texts = (v for tab in tabs for row in tab.rows for v in row if isinstance(v, str))
    if any(len(_escaped(text)) > _LONGEST_TEXT for text in texts):
        raise InputError(f"{path}: a cell would pass a workbook's {_LONGEST_TEXT:,} characters")
    book, data = Workbook(write_only=True), BytesIO()
    book.properties.creator = "vnfr_bench"
    for tab in tabs:
        for part in _parts(tab):
            _fill(book.create_sheet(part.title), part)
    book.save(data)
    write_atomically(path, data.getvalue())


def _parts(tab: Tab) -> Iterator[Tab]:
    """What one sheet cannot hold goes on in "Title 2"."""
    for number, start in enumerate(range(0, len(tab.rows) or 1, _MOST_ROWS), 1):
        title = f"{tab.title} {number}" if start else tab.title
        yield replace(tab, title=title, rows=tab.rows[start : start + _MOST_ROWS])


def _fill(sheet: Any, tab: Tab) -> None:
    header, widths = [], []
    for index, column in enumerate(tab.columns):
        lengths = (len(row[index]) for row in tab.rows[:500] if isinstance(row[index], str))  # type: ignore[arg-type]
        width = min(_WIDEST, max(len(column.heading) + 3, 8, *lengths) + 2)
        sheet.column_dimensions[get_column_letter(index + 1)].width = width
        widths.append(width)
        header.append(cell := WriteOnlyCell(sheet, column.heading))
        cell.font, cell.fill = (
            Font(name="Calibri", size=11, bold=True),
            PatternFill("solid", fgColor="DCE9F2"),
        )
        if column.note:
            cell.comment = Comment(column.note, "vnfr_bench", height=110, width=320)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(tab.rows) + 1}"
    sheet.append(header)
    wrapping = [index for index, column in enumerate(tab.columns) if column.wraps]
    for number, row in enumerate(tab.rows, 2):
        lines = max((len(str(row[i])) // (widths[i] - 5) + 1 for i in wrapping), default=1)
        if lines > 1:  # not every spreadsheet fits a row to its text
            sheet.row_dimensions[number].height = min(400, 15 * lines)
        sheet.append([_cell(sheet, *pair) for pair in zip(row, tab.columns, strict=True)])


def _cell(sheet: Any, value: str | float | None, column: Column) -> Any:
    """A bare value wherever that is safe, since a cell object is slow to write."""
    if isinstance(value, str):
        value = _escaped(value)
        if not column.wraps and not value.startswith(("=", "#")):
            return value
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "#"))
    elif value is None:
        return None
    else:
        value = int(value) if isinstance(value, Integral) else float(value)  # NumPy's, too
        if not isfinite(value):  # a workbook has no such number
            return str(value)
        if not column.number_format and not column.wraps and float(f"{value:.16g}") == value:
            return value
        cell = WriteOnlyCell(sheet, repr(value))  # openpyxl would drop a 17th digit
        cell.data_type, cell.number_format = "n", column.number_format or "General"
    if column.wraps:
        cell.alignment = _WRAPPED
    return cell


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
