"""Excel's old binary workbooks."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from io import BytesIO, StringIO
from itertools import pairwise
from struct import unpack_from
from typing import Any

import olefile
import xlrd

from vnfr_bench.instances.workbooks.limits import MOST_COLUMNS, CellCount
from vnfr_bench.instances.workbooks.number_formats import formatted
from vnfr_bench.instances.workbooks.page import (
    A_DATE,
    OTHER_KIND,
    PASSWORD,
    UNCALCULATED,
    Block,
    Book,
    Page,
    Worksheet,
    an_error,
    from_runs,
    struck,
)
from vnfr_bench.problem import InputError

# The kinds of record.
_FORMULA = 0x06
_BEGIN = 0x809
_END = 0x0A
_SHEET = 0x85
_CELLS = (_FORMULA, 0xD6, 0xFD, 0x201, 0x203, 0x204, 0x205, 0x27E)
_RUNS_OF_CELLS = (0xBD, 0xBE)

# The parts of a formula's record.
_EMPTY_RESULT = 3
_NO_NUMBER = b"\xff\xff"
_CODE_START = 22
_EMPTY_TEXT = b"\x17\x00\x00"


def read_xls(data: bytes) -> Book:
    # xlrd could unpack the file itself, but would follow a damaged one's loops for ever.
    container = olefile.OleFileIO(BytesIO(data))
    if container.exists("EncryptedPackage"):
        raise InputError(PASSWORD)
    if not (stream := next(filter(container.exists, ("Workbook", "Book")), None)):
        raise InputError(OTHER_KIND)
    if container.get_size(stream) > len(data):
        raise ValueError("a part is larger than the whole")
    records = container.openstream(stream).read()
    try:
        book = xlrd.open_workbook(
            file_contents=records or b"empty",
            logfile=StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        raise (InputError(PASSWORD) if "encrypted" in str(error) else error) from None
    listed = [body for kind, body in _records(records, 0) if kind == _SHEET and not body[5]]
    starts = [unpack_from("<I", body)[0] for body in listed]
    count = CellCount()
    has_results = cache(partial(_has_results, records, set(starts)))

    def read(title: str, start: int) -> Page:
        count.require_room(_spanned_cells(records, start))  # before xlrd makes room for them
        page = _page(book, book.sheet_by_name(title), count)
        for formula in _formulas(records, start):
            row, column = unpack_from("<HH", formula)
            page.formulas.add((row + 1, column))
            if not has_results() and _EMPTY_TEXT not in formula[_CODE_START:]:
                page.put(row + 1, column, UNCALCULATED)
        return page

    return {
        title: Worksheet(partial(read, title, start), is_hidden=bool(body[4] & 3))
        for title, start, body in zip(book.sheet_names(), starts, listed, strict=True)
    }


def _records(data: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each, to the end of one part. xlrd does not tell of formulas."""
    depth = 0  # a chart is a part inside its sheet's part
    while start + 4 <= len(data):
        kind, size = unpack_from("<HH", data, start)
        yield kind, data[start + 4 : (start := start + 4 + size)]
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return


def _formulas(data: bytes, start: int) -> Iterator[bytes]:
    return (body for kind, body in _records(data, start) if kind == _FORMULA)


def _has_results(data: bytes, starts: Iterable[int]) -> bool:
    """Whether any formula of the workbook has a result other than an empty text.

    A program that cannot calculate stores an empty text for every formula, and no sign that this
    is a stand-in. A formula that has "" in it may really give that.
    """
    formulas = (formula for start in starts for formula in _formulas(data, start))
    return any(formula[6] != _EMPTY_RESULT or formula[12:14] != _NO_NUMBER for formula in formulas)


def _spanned_cells(data: bytes, start: int) -> int:
    """In each row, all the cells up to the last one that has a value or a format."""
    widths: dict[int, int] = {}
    for kind, body in _records(data, start):
        if kind in _CELLS or kind in _RUNS_OF_CELLS:
            row, column = unpack_from("<HH", body)
            if kind in _RUNS_OF_CELLS:
                (column,) = unpack_from("<H", body, len(body) - 2)
            widths[row] = max(widths.get(row, 0), column + 1)
    return sum(widths.values())


def _page(book: Any, sheet: Any, count: CellCount) -> Page:
    page = Page(count)
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)[:MOST_COLUMNS]):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                changes = sheet.rich_text_runlist_map.get((row, column), ())
                page.put(row + 1, column, _cell(book, sheet.cell(row, column), changes))
    page.hidden_rows = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    page.hidden_columns = {
        column for column, info in sheet.colinfo_map.items() if info.hidden or not info.width
    }
    for top, end, left, right in sheet.merged_cells:
        page.merge(Block(range(top + 1, end + 1), range(left, right)))
    return page


def _cell(book: Any, cell: Any, changes: Any) -> str:
    """``changes`` are the places in a text where another font starts, each with that font."""
    style = book.xf_list[cell.xf_index]
    match cell.ctype:
        case xlrd.XL_CELL_TEXT:
            return from_runs(_runs(book, cell.value, [(0, style.font_index), *changes]))
        case xlrd.XL_CELL_BOOLEAN:
            text = str(bool(cell.value)).upper()
        case xlrd.XL_CELL_ERROR:
            text = an_error(xlrd.error_text_from_code.get(cell.value, "#"))
        case _:
            code = book.format_map[style.format_key].format_str
            is_date = not code and cell.ctype == xlrd.XL_CELL_DATE
            text = A_DATE if is_date else formatted(cell.value, code or "General")
    return struck(text) if book.font_list[style.font_index].struck_out else text


def _runs(book: Any, text: str, fonts: list[tuple[int, int]]) -> Iterator[tuple[str, bool]]:
    for (start, font), (end, _) in pairwise([*fonts, (len(text), 0)]):
        yield text[start:end], bool(book.font_list[font].struck_out)
