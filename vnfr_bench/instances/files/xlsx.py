"""Writing a workbook: frozen headers, filters, pages that print, and text that is never a formula.

openpyxl makes the book, its styles and each sheet's header. The XML of the rows is written here
and put into the file that openpyxl has saved. On a large runbook openpyxl would take ten times as
long, and XlsxWriter three times. XlsxWriter also keeps only 16 digits of a number, so an instance
would not always come back the same from its workbook.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from io import BytesIO
from itertools import chain, repeat
from math import ceil, inf, isfinite
from numbers import Integral
from operator import itemgetter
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

_Value = str | float | None
_Writer = Callable[[_Value], str]
"""Gives the XML of a cell with that value, from after the cell's reference."""

_MOST_ROWS = 1_000_000
_LONGEST_TEXT = 32_767
_WIDEST = 100
_PAGE_WIDTH = 175
"""In digits. Texts are wrapped until the columns fit on a page in legible type."""
_LETTER = 0.92
"""The width of an average letter, in digits."""
_MARGIN = 3
"""The width of a cell's two margins, in digits."""
_SAMPLED_ROWS = 300
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
"""What XML would lose, and an underscore that would seem to start such an escape."""
_LONGEST_ESCAPE = len("_x0000_")
_ROWS_AT_ONCE = 2000
_MOST_REMEMBERED = 20_000
_COMPRESSION = 3
"""From 1, the quickest, to 9."""
_END_OF_ROWS = b"</sheetData>"
_BOLD = Font(name="Calibri", size=11, bold=True)
_RULE = Border(bottom=Side("thin", "D5D9DD"))


def write_workbook(tabs: Sequence[Tab], path: str | Path) -> None:
    parts = [part for tab in tabs for part in _parts(tab)]
    longest = [_longest_texts(part, path) for part in parts]
    book = Workbook(write_only=True)
    book.properties.creator = "vnfr_bench"
    bodies = {}
    for part, lengths in zip(parts, longest, strict=True):
        sheet = book.create_sheet(part.title)
        bodies[sheet] = _body(sheet, part, _head(sheet, part, lengths))
    data = BytesIO()
    book.save(data)
    rows = {sheet.path.removeprefix("/"): body for sheet, body in bodies.items()}
    write_atomically(path, _with_rows(data, rows))


def _longest_texts(tab: Tab, path: str | Path) -> list[int]:
    """The length of each column's longest. One that no cell can hold is refused."""
    longest = []
    for index in range(len(tab.columns)):
        values = set(map(itemgetter(index), tab.rows))
        texts = [value for value in values if isinstance(value, str)]
        long = (text for text in texts if _LONGEST_ESCAPE * len(text) > _LONGEST_TEXT)
        if any(len(_escaped(text)) > _LONGEST_TEXT for text in long):
            raise InputError(f"{path}: a cell would pass a workbook's {_LONGEST_TEXT:,} characters")
        longest.append(max(map(len, texts), default=0))
    return longest


def _with_rows(book: BytesIO, rows: Mapping[str, Iterable[str]]) -> bytes:
    """``rows`` has the XML to add to each sheet, by its place in the archive.

    It is packed piece by piece, since the whole is more than ten times the size of the file.
    """
    filled = BytesIO()
    with (
        ZipFile(book) as old,
        ZipFile(filled, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as new,
    ):
        for name in old.namelist():
            if name not in rows:
                new.writestr(name, old.read(name))
                continue
            head, tail = old.read(name).split(_END_OF_ROWS)
            with new.open(name, "w") as entry:
                entry.write(head)
                for piece in rows[name]:
                    entry.write(piece.encode())
                entry.write(_END_OF_ROWS + tail)
    return filled.getvalue()


def _parts(tab: Tab) -> Iterator[Tab]:
    """What one sheet cannot hold goes on in "Title 2"."""
    for number, start in enumerate(range(0, len(tab.rows) or 1, _MOST_ROWS), 1):
        title = f"{tab.title} {number}" if start else tab.title
        yield replace(tab, title=title, rows=tab.rows[start : start + _MOST_ROWS])


def _head(sheet: Any, tab: Tab, longest: Sequence[int]) -> list[float]:
    """Set the sheet up and write its header.

    The result has the characters that fit in a line of each column, or infinity if none wraps.
    """
    widths = _widths(tab, longest)
    header = []
    for index, (column, width) in enumerate(zip(tab.columns, widths, strict=True)):
        sheet.column_dimensions[get_column_letter(index + 1)].width = width
        cell = WriteOnlyCell(sheet, column.heading)
        header.append(cell)
        cell.data_type = "s"  # or a heading that starts with = would be a formula
        cell.font = _BOLD
        cell.fill = PatternFill("solid", fgColor="DCE9F2")
        side = "left" if longest[index] or not tab.rows else "right"
        cell.alignment = Alignment(side, "top", wrap_text=True, indent=1 + (side == "right"))
        if column.note:
            height = max(110, 18 * len(wrap(column.note, 45)))
            cell.comment = Comment(column.note, "vnfr_bench", height=height, width=320)
    lines = (
        len(wrap(column.heading, width - 3))
        for column, width in zip(tab.columns, widths, strict=True)
    )
    sheet.row_dimensions[1].height = 15 * max(lines) + 2
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(tab.rows) + 1}"
    _set_up_pages(sheet)
    if tab.chart:
        sheet.add_chart(_chart(sheet, tab, *tab.chart), f"A{len(tab.rows) + 4}")
    sheet.append(header)
    room = [(width - _MARGIN) / _LETTER for width in widths]
    return [
        characters if length > characters else inf
        for characters, length in zip(room, longest, strict=True)
    ]


def _widths(tab: Tab, longest: Sequence[int]) -> list[int]:
    """Narrow the column in which that wraps least text, until they fit. A heading may wrap too."""
    least = [
        max(6, len(column.heading) // 4 + 2, *map(len, column.heading.split())) + 4
        for column in tab.columns
    ]
    whole = (min(_WIDEST, ceil(_LETTER * length) + _MARGIN) for length in longest)
    widths = list(map(max, least, whole))
    sample = tab.rows[:: len(tab.rows) // _SAMPLED_ROWS + 1]

    @cache
    def harm(index: int, width: int) -> float:
        """About how many lines of text a column gains for each digit that it is narrowed."""
        lengths = (_LETTER * len(cell) for row in sample if isinstance(cell := row[index], str))
        return sum(length for length in lengths if length + _MARGIN > width) / width**2

    while sum(widths) > _PAGE_WIDTH:
        if not (wide := [index for index, width in enumerate(widths) if width > least[index]]):
            break
        widths[min(wide, key=lambda index: harm(index, widths[index] - 1))] -= 1
    return widths


def _set_up_pages(sheet: Any) -> None:
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins = PageMargins(0.5, 0.5, 0.75, 0.5, 0.4, 0.25)
    sheet.print_title_rows = "1:1"
    sheet.oddHeader.left.text = "&B&A"
    sheet.oddHeader.right.text = "&F, page &P of &N"


def _chart(sheet: Any, tab: Tab, x: int, y: int) -> Any:
    from openpyxl.chart import Reference, ScatterChart, Series

    xs, ys = (Reference(sheet, index + 1, 2, index + 1, len(tab.rows) + 1) for index in (x, y))
    chart = ScatterChart()
    points = Series(ys, xs)
    points.graphicalProperties.line.noFill = True  # nothing is known between them
    points.marker.symbol = "circle"
    points.marker.size = 8
    points.marker.graphicalProperties = type(points.graphicalProperties)(solidFill="0072B2")
    chart.series.append(points)
    chart.legend = None
    chart.width = 18
    chart.height = 8
    for axis, index in ((chart.x_axis, x), (chart.y_axis, y)):
        axis.title = tab.columns[index].heading
        axis.delete = False
        axis.scaling.min = 0
        axis.title.overlay = False
        axis.number_format = "#,##0"
    return chart


def _body(sheet: Any, tab: Tab, room: Sequence[float]) -> Iterator[str]:
    """The styles are added to the book at once, and the XML is made as it is asked for."""

    def writers(is_total: bool) -> list[_Writer]:
        columns = zip(tab.columns, room, strict=True)
        return [_writer(sheet, column, most < inf, is_total) for column, most in columns]

    rows = _rows(tab.rows, 2, writers(is_total=False), room)
    if not tab.total:
        return rows
    return chain(rows, _rows([tab.total], len(tab.rows) + 2, writers(is_total=True), room))


def _writer(sheet: Any, column: Column, is_prose: bool, is_total: bool) -> _Writer:
    def style(is_number: bool, is_quoted: bool) -> int:
        cell = WriteOnlyCell(sheet)
        cell.number_format = (is_number and column.number_format) or "General"
        cell.quotePrefix = is_quoted
        cell.border = _RULE
        side = "right" if is_number and not is_prose else "left"
        cell.alignment = Alignment(side, "top", wrap_text=is_prose, indent=1)
        if is_total:
            cell.font = _BOLD
        return int(cell.style_id)

    plain = style(is_number=False, is_quoted=False)
    quoted = style(is_number=False, is_quoted=True)
    numeric = style(is_number=True, is_quoted=False)

    def content(value: _Value) -> str:
        if value is None or value == "":
            return f' s="{plain}"></c>'
        if not isinstance(value, str):
            number = int(value) if isinstance(value, Integral) else float(value)  # NumPy's, too
            if isfinite(number):  # a workbook has no other
                return f' s="{numeric}"><v>{number!r}</v></c>'
            value = str(number)
        look = quoted if value.startswith(("=", "#")) else plain
        text = escape(_escaped(value))
        return f' s="{look}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'

    return content


def _rows(
    rows: Sequence[Sequence[_Value]], first: int, writers: Sequence[_Writer], room: Sequence[float]
) -> Iterator[str]:
    """The XML in pieces. Each is made column by column, as a column repeats its values."""
    writers = [lru_cache(_MOST_REMEMBERED, typed=True)(writer) for writer in writers]
    letters = [get_column_letter(index + 1) for index in range(len(writers))]
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        columns = list(zip(*rows[start : start + _ROWS_AT_ONCE], strict=True))
        numbers = [f'{first + start + index}"' for index in range(len(columns[0]))]
        pieces = [repeat('<row r="'), numbers, _heights(columns, room), repeat(">")]
        for letter, writer, column in zip(letters, writers, columns, strict=True):
            pieces += repeat(f'<c r="{letter}'), numbers, map(writer, column)
        yield "".join(chain.from_iterable(zip(*pieces, repeat("</row>"), strict=False)))


def _heights(columns: Sequence[Sequence[_Value]], room: Sequence[float]) -> list[str]:
    """An attribute for each row, since not every spreadsheet fits a row to its text."""
    lines = [1] * len(columns[0])
    for column, most in zip(columns, room, strict=True):
        if most < inf:
            lengths = list(map(len, map(str, column)))
            needed = {length: _lines(length, most) for length in set(lengths)}
            lines = list(map(max, lines, map(needed.__getitem__, lengths)))
    return [f' ht="{min(400, 15 * high)}" customHeight="1"' if high > 1 else "" for high in lines]


def _lines(length: int, room: float) -> int:
    """A line that is broken between words loses a few characters."""
    return 1 if length <= room else ceil(length / (room - 1))


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
