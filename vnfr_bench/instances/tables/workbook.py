"""The sheets of an .xlsx file as rows of text, within limits, and with formulas by their values."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import lru_cache, partial
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.utils import range_boundaries

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.files.text import read_bytes
from vnfr_bench.instances.files.units import factor
from vnfr_bench.instances.tables.cells import Stored, Unreadable
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.tables.sheets import EMPTY, Finder, Found, Score
from vnfr_bench.problem import InputError

MOST_UNPACKED_BYTES = 100_000_000
_MOST_CELLS = 20_000_000
_MOST_COLUMNS = 200
_LAST_ROW = 1_048_576

_SAVE = "save it as .xlsx, or each sheet as a CSV file in one folder"
_NO_VALUE = "its formula has no stored value; open the workbook in a spreadsheet, and save it"
_A_DATE = "the spreadsheet has made a date or a time of it; format the cell as a number or as text"
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[ >/]")
_ROW = re.compile(rb"<(?:\w{1,20}:)?row\b[^<>]{0,200}? r=[\"'](\d{1,7})[^<>]{0,400}")
_HIDDEN = re.compile(rb"hidden=[\"'](?:1|true)")
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})")


def workbook_sheets(path: Path, remarks: Remarks) -> dict[str, Finder]:
    data = read_bytes(path, packed=True)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"this is an old .xls workbook, or one with a password; {_SAVE}")
    if not data.startswith(b"PK"):
        raise InputError(f"this is not a workbook, whatever its name says; {_SAVE}")
    with _explaining():
        archive = ZipFile(BytesIO(data))
        if "content.xml" in archive.namelist():
            raise InputError(f"this is an OpenDocument (.ods) file; {_SAVE}")
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise InputError(f"this is not an .xlsx workbook; {_SAVE}")
        # zipfile reads no more of a part than its stated size.
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB, which is the limit; "
                "delete the sheets that are not needed"
            )
        book = _open(data, values=True)

    def find(title: str, score: Score) -> Found | None:
        with _explaining():
            xml = archive.read(book[title]._worksheet_path)  # the quick mode shows no merged cells
            formulas = _formulas(data, title) if _FORMULA.search(xml) else set()
            lines = list(_lines(book[title], formulas))
            if formulas:
                remarks.assume("Formulas count by the values that were saved with them", title)
            _fill_merged(dict(lines), xml)
        best = max(lines[: grid.MOST_TITLE_ROWS], key=lambda line: score(line[1]), default=None)
        if best is None or not score(best[1]):
            return None if best else EMPTY
        below = [line for line in lines if line[0] > best[0] and not grid.is_comment(line[1])]
        hidden = {int(row[1]) for row in _ROW.finditer(xml) if _HIDDEN.search(row[0])}
        for number in sorted(hidden.intersection(dict(below))):
            remarks.doubt("Hidden rows count like any other", f"{title}: row {number}")
        above = (cell for number, cells in lines if number < best[0] for cell in cells)
        return Found(best, below, above="\n".join(above))

    return {sheet.title: partial(find, sheet.title) for sheet in book.worksheets}


@contextmanager
def _explaining() -> Iterator[None]:
    """A damaged file can make the libraries raise nearly anything."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of the features that openpyxl lacks
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:100]
        raise InputError(f"the workbook is damaged or cut off ({cause}); save it again") from None


def _open(data: bytes, *, values: bool) -> Any:
    return openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # the size that a file states is often wrong
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if (cells := cells + len(row)) > _MOST_CELLS or number > _LAST_ROW:
            raise InputError(
                f"it spans more than {_MOST_CELLS:,} cells, which is the limit; "
                "delete the unused rows and columns"
            )
        if row:
            yield number, row[:_MOST_COLUMNS]


def _formulas(data: bytes, title: str) -> set[tuple[int, int]]:
    rows = _rows(_open(data, values=False)[title])
    return {(n, i) for n, row in rows for i, cell in enumerate(row) if cell.data_type == "f"}


def _lines(sheet: Any, formulas: set[tuple[int, int]]) -> Iterator[grid.Line]:
    count = 0
    for number, row in _rows(sheet):
        cells = [_text(cell, (number, index) in formulas) for index, cell in enumerate(row)]
        if grid.trimmed(cells):
            if (count := count + 1) > grid.MOST_ROWS:
                raise InputError(grid.TOO_MANY_ROWS)
            yield number, cells


def _text(cell: Any, has_formula: bool) -> str:
    match cell.value:
        case None:
            return Unreadable(_NO_VALUE) if has_formula and cell.data_type != "str" else ""
        case bool(value):
            return str(value).upper()
        case int(value) | float(value):
            number = Stored(plain(value) if abs(value) < 1e18 else value)
            number.unit = _shown_unit(cell.number_format)
            return number
        case date() | time() | timedelta():
            return Unreadable(_A_DATE)
        case value:
            return str(value).strip()


@lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> str:
    """A format such as ``0 "Gbit/s"`` makes 10 look like 10 Gbit/s, and it is meant so."""
    literal = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', number_format.split(";")[0])))
    is_unit = any(factor(d, literal) is not None for d in ("time", "length", "traffic"))
    return literal.strip() if is_unit else ""


def _fill_merged(rows: dict[int, list[str]], xml: bytes) -> None:
    """A cell that is merged with those below it speaks for them all."""
    left = grid.MOST_ROWS
    for found in _MERGED.finditer(xml):
        column, top, _, bottom = range_boundaries(found[1].decode())
        if (left := left - (bottom - top)) < 0:
            raise InputError("too many of its cells are merged; unmerge them")
        if column <= len(first := rows.get(top, [])):
            for cells in filter(None, map(rows.get, range(top + 1, bottom + 1))):
                cells += [""] * (column - len(cells))
                cells[column - 1] = first[column - 1]
