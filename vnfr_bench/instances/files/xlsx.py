"""Writing a workbook: frozen headers, filters, and text that never becomes a formula.

openpyxl makes the book, its styles and each sheet's header. The rows below are written here, since
it would take ten times as long over a large runbook.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from io import BytesIO
from math import isfinite
from numbers import Integral
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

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
_END_OF_ROWS = b"</sheetData>"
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
    sheets = {book.create_sheet(part.title): part for tab in tabs for part in _parts(tab)}
    bodies = {sheet: "".join(_rows(sheet, tab, _head(sheet, tab))) for sheet, tab in sheets.items()}
    book.save(data)
    write_atomically(path, _with_rows(data, {s.path[1:]: body for s, body in bodies.items()}))


def _with_rows(book: BytesIO, rows: Mapping[str, str]) -> bytes:
    """``rows`` has the XML to add to each sheet, by its place in the archive."""
    filled = BytesIO()
    with ZipFile(book) as old, ZipFile(filled, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name)
            if name in rows:
                head, tail = content.split(_END_OF_ROWS)
                content = head + rows[name].encode() + _END_OF_ROWS + tail
            new.writestr(name, content)
    return filled.getvalue()


def _parts(tab: Tab) -> Iterator[Tab]:
    """What one sheet cannot hold goes on in "Title 2"."""
    for number, start in enumerate(range(0, len(tab.rows) or 1, _MOST_ROWS), 1):
        title = f"{tab.title} {number}" if start else tab.title
        yield replace(tab, title=title, rows=tab.rows[start : start + _MOST_ROWS])


def _head(sheet: Any, tab: Tab) -> list[int]:
    """Write the header, and give the widths of the columns."""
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
    return widths


def _rows(sheet: Any, tab: Tab, widths: Sequence[int]) -> Iterator[str]:
    @cache
    def style(index: int, is_number: bool, is_quoted: bool) -> int:
        cell, column = WriteOnlyCell(sheet), tab.columns[index]
        cell.number_format = (is_number and column.number_format) or "General"
        cell.quotePrefix = is_quoted
        if column.wraps:
            cell.alignment = _WRAPPED
        return int(cell.style_id)

    def content(index: int, value: str | float) -> str:
        if not isinstance(value, str):
            number = int(value) if isinstance(value, Integral) else float(value)  # NumPy's, too
            if isfinite(number):  # a workbook has no other
                return f's="{style(index, True, False)}"><v>{number!r}</v>'
            value = str(number)
        look, text = style(index, False, value.startswith(("=", "#"))), escape(_escaped(value))
        return f's="{look}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'

    letters = [get_column_letter(index + 1) for index in range(len(widths))]
    wrapping = [index for index, column in enumerate(tab.columns) if column.wraps]
    for number, row in enumerate(tab.rows, 2):
        lines = max((len(str(row[i])) // (widths[i] - 5) + 1 for i in wrapping), default=1)
        # Not every spreadsheet fits a row to its text.
        height = f' ht="{min(400, 15 * lines)}" customHeight="1"' * (lines > 1)
        cells = [
            f'<c r="{letter}{number}" {content(index, value)}</c>'
            for index, (letter, value) in enumerate(zip(letters, row, strict=True))
            if value is not None and value != ""
        ]
        yield f'<row r="{number}"{height}>{"".join(cells)}</row>'


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
