"""From a workbook or a folder to its sheets: which is which, and which column holds what."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.files.headings import (
    LAT,
    LON,
    UNIT_COST,
    Field,
    Heading,
    best_first,
    interpret,
    is_unit_column,
    misspelt,
    words_of,
)
from vnfr_bench.instances.files.text import GUESSED, decode_any, read_bytes
from vnfr_bench.instances.files.units import require_factor
from vnfr_bench.instances.tables.cells import Sheet, letters
from vnfr_bench.instances.tables.layout import (
    AMOUNT,
    COSTS,
    FUNCTIONS,
    LAYOUTS,
    NEAR_OTHER_WORDS,
    TYPES,
    WEIGHT,
    Layout,
)
from vnfr_bench.instances.tables.money import money_unit
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.tables.titles import check_titles
from vnfr_bench.instances.workbooks.page import Stored, Struck, Unreadable
from vnfr_bench.problem import InputError

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
_PROSE = re.compile(r"note|comment|remark|descri|read ?me|about|^export summary$", re.IGNORECASE)
_EXPORTED = re.compile(
    r"^(sheet|blatt|feuille|hoja|foglio|blad) ?\d+ ?- ?| ?- ?(table|tabel|tabla)[a-z]* ?\d[\d-]*$",
    re.IGNORECASE,
)
"""Numbers exports a table under its sheet's name and its own, one of which is often the default."""


@dataclass(frozen=True)
class Found:
    """A header, and the rows below it."""

    header: grid.Line
    lines: list[grid.Line]
    delimiter: str = ""
    above: str = ""
    """The text of any titles."""


EMPTY = Found((0, []), [])
Score = Callable[[list[str]], int]
Finder = Callable[[Score], Found | None]
"""Reads one sheet or file, taking the row that scores most for its header."""


def csv_files(folder: Path, remarks: Remarks) -> dict[str, Finder]:
    def find(file: Path, score: Score) -> Found | None:
        if not (data := read_bytes(file)).strip(b"\xef\xbb\xbf\r\n ,;"):
            return EMPTY
        text, guessed = decode_any(data)
        if guessed:
            remarks.assume(f"A file is {GUESSED}", file.name)
        if not (header := grid.find_header(text, score)):
            return None
        start, delimiter, cells = header
        above = "\n".join(text.split("\n", start)[: start - 1])
        return Found((start, cells), grid.rows_below(text, start, delimiter), delimiter, above)

    try:
        files = sorted(file for file in folder.iterdir() if file.suffix.lower() in CSV_SUFFIXES)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None
    return {file.name: partial(find, file) for file in files if file.name[0] not in ".~"}


def read_sheets(finders: Mapping[str, Finder], remarks: Remarks) -> dict[Layout, Sheet]:
    titles = _titles(list(finders), remarks)
    spared = () if titles[TYPES] else (FUNCTIONS,)  # all is plain traffic
    sheets = {
        layout: _sheet(layout, title, finders.get(title), remarks, spared)
        for layout, title in titles.items()
    }
    proved = {layout: grid.proved_marks(_typed_amounts(sheet)) for layout, sheet in sheets.items()}
    for layout, sheet in sheets.items():
        alike = (proved[other] for other in sheets if sheets[other].delimiter == sheet.delimiter)
        marks = proved[layout] or set().union(*alike)
        sheet.decimal_marks = grid.trusted_mark(marks, sheet.delimiter)
    return sheets


def _titles(titles: Sequence[str], remarks: Remarks) -> dict[Layout, str]:
    """Each layout's sheet or file, or "" where there is none."""
    stems = {title: re.sub(r"\.(csv|tsv|txt)$", "", title, flags=re.I) for title in titles}
    keys = {title: _key(_EXPORTED.sub("", stem)) for title, stem in stems.items()}
    chosen = {}
    for layout in LAYOUTS:
        wanted = _key(layout.name)
        # An export puts the workbook's name in front, as in "backbone - sites.csv".
        exported = [t for t in titles if t != stems[t] and _key(stems[t].split("-")[-1]) == wanted]
        named = [[t for t in titles if keys[t] == name] for name in (wanted, *layout.aliases)]
        matches = next(filter(None, (*named, exported)), [""])
        if len(matches) > 1:
            remarks.mistake(f"{' and '.join(map(repr, matches))} both hold {layout.name}; keep one")
        chosen[layout] = matches[0]

    others = {keys[title]: title for title in titles if title not in chosen.values()}
    if not any(chosen.values()):
        found = f" (it has {', '.join(map(repr, titles[:10]))})" * bool(titles)
        raise InputError(
            f"it has none of the tables sites, links, functions and chains{found}; "
            "task=template writes an example"
        )
    for layout in (layout for layout in LAYOUTS if not chosen[layout]):
        near = get_close_matches(_key(layout.name), others, n=1, cutoff=0.75)
        if near:
            remarks.mistake(
                f"unknown table {others.pop(near[0])!r} (did you mean {layout.name!r}?)"
            )
        elif not layout.is_optional:
            remarks.mistake(f"the table {layout.name!r} is missing; task=template shows it")
    for title in titles:
        if title in others.values() and keys[title] != "notes":
            _leave_unread(remarks, "tables", title, title)
    return chosen


def _leave_unread(remarks: Remarks, kind: str, name: str, place: str) -> None:
    if _PROSE.search(name):
        remarks.assume("Notes are not read", place)
    else:  # it may hold risks or bounds, without which "survives" says less than it seems to
        remarks.doubt(f"Other {kind} are not read", place)


def _key(name: str) -> str:
    return "".join(word for word in words_of(name) if not word.isdigit())


def _sheet(
    layout: Layout, title: str, finder: Finder | None, remarks: Remarks, spared: Collection[Field]
) -> Sheet:
    """The columns in ``spared`` are not needed, whatever the layout says."""
    unread = Sheet(layout, title or layout.name, remarks, is_whole=False, is_present=bool(finder))
    if finder is None:
        return unread
    try:
        found = finder(lambda cells: len(grid.named_fields(cells, layout.fields)))
    except InputError as error:
        remarks.mistake(str(error), title)
        return unread
    if found is EMPTY and layout.is_optional:
        return replace(unread, is_present=False)
    if found is None or found is EMPTY:
        needed = ", ".join(choices[0].name for choices in layout.needs)
        remarks.mistake(f"no header was found; it must name the columns {needed}", title)
        return unread

    (start, header) = found.header
    lines = found.lines
    lines = [line for line in lines if line[1] != header]
    if lines and (fuller := grid.with_units(header, lines[0][1])):
        header = fuller
        lines = lines[1:]
    sheet = Sheet(layout, title, remarks, header, lines=lines, delimiter=found.delimiter)
    _find_columns(sheet, start, [choices for choices in layout.needs if choices[0] not in spared])
    sheet.lines = list(_rows_in_use(sheet))
    if sheet.lines and grid.is_total(sheet.lines[-1][1]):
        number, _ = sheet.lines.pop()
        remarks.assume("A last row of totals is not read", f"{title}: row {number}")
    check_titles(sheet, found.above)
    return sheet


def _find_columns(sheet: Sheet, start: int, needs: Sequence[tuple[Field, ...]]) -> None:
    header = sheet.header
    fields = sheet.layout.fields

    def mistake(problem: str, index: int | None = None) -> None:
        column = "" if index is None else f"column {letters(index)}"
        sheet.remarks.mistake(problem, sheet.title, start, column)

    columns: dict[Field, tuple[int, Heading]] = {}
    named = best_first(filter(None, header), fields)
    for field, (best, *others) in named.items():
        index = header.index(best.text)
        for other in (other for other in others if other.rank == best.rank):
            twin = len(header) - 1 - header[::-1].index(other.text)
            if any(cells[index : index + 1] != cells[twin : twin + 1] for _, cells in sheet.lines):
                mistake(f"{other.text!r} repeats column {letters(index)}; keep one", twin)
        try:
            if isinstance(header[index], Unreadable):
                raise InputError("the heading is struck out; delete the column, or the line")
            _check_unit(best)
            columns[field] = index, best
        except InputError as error:
            mistake(str(error), index)
    sheet.columns = columns

    told = set(named)
    unit_columns = []
    for index, text in enumerate(header):
        heading = interpret(text, fields)
        if is_unit_column(text) or (heading and heading.gives_units):
            unit_columns.append(index)
        elif meant := not heading and misspelt(text, [f for f in fields if f not in told]):
            hint = f"(did you mean {meant.name!r}?)"
            if meant in NEAR_OTHER_WORDS:
                _leave_unread(sheet.remarks, "columns", text, f"{sheet.title}: {text} {hint}")
            else:
                mistake(f"unknown column {text!r} {hint}", index)
                told.add(meant)
        elif text and not (heading and named[heading.field][0].rank == heading.rank):
            _leave_unread(sheet.remarks, "columns", text, f"{sheet.title}: {text}")
    sheet.unit_columns = unit_columns
    for choices in needs:
        if told.isdisjoint(choices):
            mistake(f"the column {' or '.join(repr(field.name) for field in choices)} is missing")
    sheet.is_whole = all(columns.keys() & choices for choices in needs)


def _check_unit(heading: Heading) -> None:
    if heading.unit and heading.field.dimension:
        require_factor(heading.field.dimension, heading.unit)
    elif heading.field in COSTS:
        money_unit(heading.unit, per_traffic=heading.field is UNIT_COST)


def _rows_in_use(sheet: Sheet) -> Iterator[grid.Line]:
    """A row with nothing in our columns is someone's note, and a struck one is taken back."""
    places = [index for index, _ in sheet.columns.values()]
    for number, cells in sheet.lines:
        if sheet.delimiter and len(cells) > len(sheet.header):
            sheet.remarks.mistake(grid.too_many_cells(sheet.delimiter), sheet.title, number)
            sheet.is_whole = False
        elif used := [cells[index] for index in places if cells[index : index + 1] > [""]]:
            if all(isinstance(cell, Struck) for cell in used):
                sheet.remarks.doubt("Struck-out rows are left out", f"{sheet.title}: row {number}")
            else:
                yield number, cells


def _typed_amounts(sheet: Sheet) -> Iterator[str]:
    without_dimension = (*COSTS, WEIGHT, AMOUNT, LAT, LON)
    numeric = (field for field in sheet.columns if field.dimension or field in without_dimension)
    places = [sheet.columns[field][0] for field in numeric]
    cells = (row[index] for _, row in sheet.lines for index in places if index < len(row))
    return (cell for cell in cells if not isinstance(cell, Stored | Unreadable))
