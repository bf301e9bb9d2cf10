"""Excel's old binary workbooks."""

from collections.abc import Iterator
from functools import partial
from io import BytesIO, StringIO
from itertools import pairwise
from struct import unpack_from
from typing import Any

import olefile
import xlrd

from vnfr_bench.instances.workbooks.number_formats import formatted
from vnfr_bench.instances.workbooks.page import (
    A_DATE,
    OTHER_KIND,
    PASSWORD,
    Book,
    Page,
    an_error,
    from_runs,
    struck,
)
from vnfr_bench.problem import InputError

_FORMULA = 0x06
_END = 0x0A
_SHEET = 0x85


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
    listed = (body for kind, body in _records(records, 0) if kind == _SHEET and not body[5])
    starts = zip(book.sheet_names(), (unpack_from("<I", body)[0] for body in listed), strict=True)
    return {title: partial(_page, book, title, records, start) for title, start in starts}


def _records(data: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each, to the end of one part. xlrd does not tell of formulas."""
    kind = 0
    while kind != _END and start + 4 <= len(data):
        kind, size = unpack_from("<HH", data, start)
        yield kind, data[start + 4 : (start := start + 4 + size)]


def _page(book: Any, title: str, records: bytes, start: int) -> Page:
    sheet = book.sheet_by_name(title)
    page = Page()
    places = (
        unpack_from("<HH", body) for kind, body in _records(records, start) if kind == _FORMULA
    )
    page.formulas = {(row + 1, column) for row, column in places}
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            changes = sheet.rich_text_runlist_map.get((row, column), ())
            page.put(row + 1, column, _cell(book, cell, changes))
    page.hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    for top, end, column, _ in sheet.merged_cells:
        page.merge(column, top + 1, end)
    return page


def _cell(book: Any, cell: Any, changes: Any) -> str:
    """``changes`` are the places in a text where another font starts, each with that font."""
    if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return ""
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
