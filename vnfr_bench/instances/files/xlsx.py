"""Writing a workbook: frozen headers, filters, pages that print, and text that is never a formula.

openpyxl makes the book, its styles and each sheet's header. The rows below are written here, since
it would take ten times as long over a large runbook.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from io import BytesIO
from math import ceil, inf, isfinite
from numbers import Integral
from pathlib import Path
from textwrap import wrap
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins

from vnfr_bench.instances.files.atomic import write_atomically
from vnfr_bench.instances.files.tab import Column as Column
from vnfr_bench.instances.files.tab import Tab as Tab
from vnfr_bench.problem import InputError

_MOST_ROWS = 1_000_000
_LONGEST_TEXT = 32_767
_WIDEST, _PAGE_WIDTH = 100, 175
"""In digits. Texts are wrapped until the columns fit on a page in legible type."""
_LETTER, _MARGIN = 0.92, 3
"""The width of an average letter, and of a cell's margins."""
_SAMPLE = 300
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
"""What XML would lose, and an underscore that would seem to start such an escape."""
_END_OF_ROWS = b"</sheetData>"
_BOLD = Font(name="Calibri", size=11, bold=True)
_RULE = Border(bottom=Side("thin", "D5D9DD"))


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


def _head(sheet: Any, tab: Tab) -> list[float]:
    """Write the header, and give how many characters each column holds in a line, if it wraps."""
    columns = list(zip(*tab.rows, strict=True)) or [()] * len(tab.columns)
    longest = [max({len(v) for v in own if isinstance(v, str)}, default=0) for own in columns]
    widths = _widths(tab, longest)
    header = []
    for index, (column, width) in enumerate(zip(tab.columns, widths, strict=True)):
        sheet.column_dimensions[get_column_letter(index + 1)].width = width
        header.append(cell := WriteOnlyCell(sheet, column.heading))
        cell.font, cell.fill = _BOLD, PatternFill("solid", fgColor="DCE9F2")
        side = "left" if longest[index] or not tab.rows else "right"
        cell.alignment = Alignment(side, "top", wrap_text=True, indent=1 + (side == "right"))
        if column.note:
            cell.comment = Comment(column.note, "vnfr_bench", height=110, width=320)
    lines = (len(wrap(c.heading, w - 3)) for c, w in zip(tab.columns, widths, strict=True))
    sheet.row_dimensions[1].height = 15 * max(lines) + 2
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(tab.rows) + 1}"
    _set_up_pages(sheet)
    if tab.chart:
        sheet.add_chart(_chart(sheet, tab, *tab.chart), f"A{len(tab.rows) + 4}")
    sheet.append(header)
    room = [(width - _MARGIN) / _LETTER for width in widths]
    return [own if length > own else inf for own, length in zip(room, longest, strict=True)]


def _widths(tab: Tab, longest: Sequence[int]) -> list[int]:
    """Narrow the column in which that wraps least text, until they fit. A heading may wrap too."""
    least = [
        max(6, len(column.heading) // 4 + 2, *map(len, column.heading.split())) + 4
        for column in tab.columns
    ]
    whole = (min(_WIDEST, ceil(_LETTER * length) + _MARGIN) for length in longest)
    widths = list(map(max, least, whole))
    sample = tab.rows[:: len(tab.rows) // _SAMPLE + 1]

    @cache
    def harm(index: int, width: int) -> float:
        texts = (_LETTER * len(own) for row in sample if isinstance(own := row[index], str))
        return sum(text for text in texts if text + _MARGIN > width) / width**2

    while sum(widths) > _PAGE_WIDTH:
        if not (wide := [index for index, width in enumerate(widths) if width > least[index]]):
            break
        widths[min(wide, key=lambda index: harm(index, widths[index] - 1))] -= 1
    return widths


def _set_up_pages(sheet: Any) -> None:
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_margins = PageMargins(0.5, 0.5, 0.75, 0.5, 0.4, 0.25)
    sheet.print_title_rows = "1:1"
    sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&B&A", "&F, page &P of &N"


def _chart(sheet: Any, tab: Tab, x: int, y: int) -> Any:
    from openpyxl.chart import Reference, ScatterChart, Series

    xs, ys = (Reference(sheet, own + 1, 2, own + 1, len(tab.rows) + 1) for own in (x, y))
    chart, points = ScatterChart(), Series(ys, xs)
    points.graphicalProperties.line.noFill = True  # nothing is known between them
    points.marker.symbol, points.marker.size = "circle", 8
    points.marker.graphicalProperties = type(points.graphicalProperties)(solidFill="0072B2")
    chart.series.append(points)
    chart.legend, chart.width, chart.height = None, 18, 8
    for axis, index in ((chart.x_axis, x), (chart.y_axis, y)):
        axis.title, axis.delete, axis.scaling.min = tab.columns[index].heading, False, 0
        axis.title.overlay, axis.number_format = False, "#,##0"
    return chart


def _rows(sheet: Any, tab: Tab, room: Sequence[float]) -> Iterator[str]:
    @cache
    def style(index: int, is_number: bool, is_quoted: bool, is_total: bool) -> int:
        cell, column = WriteOnlyCell(sheet), tab.columns[index]
        cell.number_format = (is_number and column.number_format) or "General"
        cell.quotePrefix, cell.border = is_quoted, _RULE
        is_prose = room[index] < inf
        side = "right" if is_number and not is_prose else "left"
        cell.alignment = Alignment(side, "top", wrap_text=is_prose, indent=1)
        if is_total:
            cell.font = _BOLD
        return int(cell.style_id)

    @lru_cache(100_000, typed=True)
    def content(index: int, value: str | float | None, is_total: bool) -> str:
        if value is None or value == "":
            return f's="{style(index, False, False, is_total)}">'
        if not isinstance(value, str):
            number = int(value) if isinstance(value, Integral) else float(value)  # NumPy's, too
            if isfinite(number):  # a workbook has no other
                return f's="{style(index, True, False, is_total)}"><v>{number!r}</v>'
            value = str(number)
        look = style(index, False, value.startswith(("=", "#")), is_total)
        text = escape(_escaped(value))
        return f's="{look}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'

    letters = [get_column_letter(index + 1) for index in range(len(room))]
    wrapping = [(index, most) for index, most in enumerate(room) if most < inf]
    for number, row in enumerate([*tab.rows, *filter(None, [tab.total])], 2):
        lines = max((_lines(len(str(row[i])), most) for i, most in wrapping), default=1)
        # Not every spreadsheet fits a row to its text.
        height = f' ht="{min(400, 15 * lines)}" customHeight="1"' * (lines > 1)
        cells = [
            f'<c r="{letter}{number}" {content(index, value, row is tab.total)}</c>'
            for index, (letter, value) in enumerate(zip(letters, row, strict=True))
        ]
        yield f'<row r="{number}"{height}>{"".join(cells)}</row>'


def _lines(length: int, room: float) -> int:
    """A line that is broken between words loses a few characters."""
    return 1 if length <= room else ceil(length / (room - 1))


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
