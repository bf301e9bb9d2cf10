"""The sheets of a workbook and the files of a folder, each as a header and the rows around it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.files.text import GUESSED, decode_any, read_bytes
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.workbooks.page import Block, Book, Page, Stored
from vnfr_bench.problem import InputError

CSV_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Found:
    """The row that is most like a header, with the rows below and above it."""

    header: grid.Line
    lines: list[grid.Line]
    above: Sequence[grid.Line] = ()
    delimiter: str = ""
    merged: Sequence[Block] = ()
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()


EMPTY = Found((0, []), [])
Score = Callable[[list[str]], int]


@dataclass(frozen=True)
class Source:
    """One sheet or file. ``find`` reads it, and takes the row that scores most for its header."""

    find: Callable[[Score], Found | None]
    is_hidden: bool = False


def csv_files(folder: Path, remarks: Remarks) -> dict[str, Source]:
    def find(file: Path, score: Score) -> Found | None:
        if not (data := read_bytes(file)).strip(b"\xef\xbb\xbf\r\n ,;"):
            return EMPTY
        text, guessed = decode_any(data)
        if guessed:
            remarks.assume(f"A file is {GUESSED}", file.name)
        if not (header := grid.find_header(text, score)):
            return None
        start, delimiter, cells = header
        below = grid.rows_below(text, start, delimiter)
        return Found((start, cells), below, grid.rows_above(text, start, delimiter), delimiter)

    try:
        files = sorted(file for file in folder.iterdir() if file.suffix.lower() in CSV_SUFFIXES)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None
    return {file.name: Source(partial(find, file)) for file in files if file.name[0] not in ".~"}


def workbook_sheets(book: Book, remarks: Remarks) -> dict[str, Source]:
    def find(title: str, score: Score) -> Found | None:
        page = book[title]()
        _remark_on_formulas(page, title, remarks)
        if page.strikes_by_rule:
            remarks.doubt("Rows that a conditional format strikes out count like any other", title)
        lines = sorted(page.rows.items())
        best = max(lines[: grid.MOST_TITLE_ROWS], key=lambda line: score(line[1]), default=None)
        if best is None or not score(best[1]):
            return None if best else EMPTY
        return Found(
            best,
            [line for line in lines if line[0] > best[0] and not grid.is_comment(line[1])],
            [line for line in lines if line[0] < best[0]],
            merged=page.merged,
            hidden_rows=page.hidden_rows,
            hidden_columns=page.hidden_columns,
        )

    return {title: Source(partial(find, title), sheet.is_hidden) for title, sheet in book.items()}


def _remark_on_formulas(page: Page, title: str, remarks: Remarks) -> None:
    """LibreOffice keeps the stand-ins of a program's file, and drops the sign that they are."""
    if not (results := [page.at(*place) for place in page.formulas]):
        return
    remarks.assume("Formulas count by the values that were saved with them", title)
    if all(isinstance(cell, Stored) and cell == "0" for cell in results):
        remarks.doubt("All formulas were saved as 0, so they may need recalculating", title)
    elif not any(results):
        remarks.doubt("All formulas were saved as empty, so they may need recalculating", title)
