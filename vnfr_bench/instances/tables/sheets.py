"""From the sheets or files to tables: which column holds what, and which rows count."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.files.headings import (
    LAT,
    LATENCY,
    LENGTH,
    LON,
    UNIT_COST,
    Field,
    Heading,
    best_first,
    interpret,
    is_unit_column,
    misspelt,
)
from vnfr_bench.instances.files.units import require_factor
from vnfr_bench.instances.tables.cells import Sheet, letters
from vnfr_bench.instances.tables.column_units import as_unit, is_unit
from vnfr_bench.instances.tables.header import read_header
from vnfr_bench.instances.tables.layout import (
    AMOUNT,
    AVAILABILITY,
    COSTS,
    FUNCTIONS,
    MTBF,
    NEAR_OTHER_WORDS,
    TYPES,
    UNAVAILABILITY,
    WEIGHT,
    Layout,
)
from vnfr_bench.instances.tables.money import money_unit
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.tables.sources import EMPTY, Source
from vnfr_bench.instances.tables.table_names import choose_titles
from vnfr_bench.instances.tables.titles import check_titles
from vnfr_bench.instances.workbooks.limits import TooLargeError
from vnfr_bench.instances.workbooks.page import Stored, Struck, Unreadable
from vnfr_bench.problem import InputError

_SAME_FIGURE = {LENGTH: LATENCY, UNAVAILABILITY: AVAILABILITY, MTBF: AVAILABILITY}
"""Columns that give another column's figure in a different form."""


def read_sheets(sources: Mapping[str, Source], remarks: Remarks) -> dict[Layout, Sheet]:
    hidden = {title for title, source in sources.items() if source.is_hidden}
    titles = choose_titles(list(sources), hidden, remarks)
    spared = () if titles[TYPES] else (FUNCTIONS,)  # all is plain traffic
    sheets = {
        layout: _sheet(layout, title, sources.get(title), remarks, spared)
        for layout, title in titles.items()
    }
    proved = {layout: grid.proved_marks(_typed_amounts(sheet)) for layout, sheet in sheets.items()}
    for layout, sheet in sheets.items():
        alike = (proved[other] for other in sheets if sheets[other].delimiter == sheet.delimiter)
        marks = proved[layout] or set().union(*alike)
        sheet.decimal_marks = grid.trusted_mark(marks, sheet.delimiter)
    return sheets


def _sheet(
    layout: Layout, title: str, source: Source | None, remarks: Remarks, spared: Collection[Field]
) -> Sheet:
    """The columns in ``spared`` are not needed, whatever the layout says."""
    unread = Sheet(layout, title or layout.name, remarks, is_whole=False, is_present=bool(source))
    if source is None:
        return unread
    if source.is_hidden:
        title += " (hidden)"
    try:
        found = source.find(lambda cells: len(grid.named_fields(cells, layout.fields)))
    except TooLargeError as error:
        raise InputError(f"{title}: {error}") from None
    except InputError as error:
        remarks.mistake(str(error), title)
        return unread
    if found is EMPTY and layout.is_optional:
        return replace(unread, is_present=False)
    if found is None or found is EMPTY:
        needed = ", ".join(choices[0].name for choices in layout.needs)
        remarks.mistake(f"no header was found; it must name the columns {needed}", title)
        return unread

    start, _ = found.header

    def mistake(problem: str, index: int) -> None:
        remarks.mistake(problem, title, start, f"column {letters(index)}")

    header = read_header(found, layout.fields, mistake)
    sheet = Sheet(layout, title, remarks, header.headings, lines=header.lines)
    sheet.delimiter = found.delimiter
    sheet.hidden_columns = found.hidden_columns
    with_units = [line for line in found.above if any(map(is_unit, map(as_unit, line[1])))]
    for number, _ in (*with_units, *found.lines):
        if number in found.hidden_rows:
            remarks.doubt("Hidden rows count like any other", f"{title}: row {number}")
    _doubt_columns_without_heading(sheet)
    _leave_out_replaced_columns(sheet)
    _find_columns(sheet, start, [choices for choices in layout.needs if choices[0] not in spared])
    sheet.lines = list(_rows_in_use(sheet))
    if sheet.lines and grid.is_total(sheet.lines[-1][1]):
        number, _ = sheet.lines.pop()
        remarks.assume("A last row of totals is not read", f"{title}: row {number}")
    check_titles(sheet, header.titles)
    if source.is_hidden and sheet.lines:
        remarks.doubt("Sheets that are hidden count like any other", title)
    for index in sorted({*sheet.unit_columns, *(index for index, _ in sheet.columns.values())}):
        if index in sheet.hidden_columns and _filled_rows(sheet, index):
            remarks.doubt("Columns that are hidden count like any other", _place(sheet, index))
    return sheet


def _leave_out_replaced_columns(sheet: Sheet) -> None:
    """A hidden column gives way to a visible one that has the same figure for all of its rows."""
    figures = {
        index: _SAME_FIGURE.get(heading.field, heading.field)
        for index, text in enumerate(sheet.header)
        if (heading := interpret(text, sheet.layout.fields)) and not heading.gives_units
    }
    header = list(sheet.header)
    for index in sorted(figures.keys() & sheet.hidden_columns):
        rows = _filled_rows(sheet, index)
        rivals = [other for other in figures if figures[other] is figures[index]]
        visible = [other for other in rivals if other not in sheet.hidden_columns]
        if rows and any(rows <= _filled_rows(sheet, other) for other in visible):
            summary = "A hidden column is not read where a visible one gives the same figure"
            sheet.remarks.doubt(summary, _place(sheet, index))
            header[index] = ""
    sheet.header = header


def _doubt_columns_without_heading(sheet: Sheet) -> None:
    """Those before the first heading only number the rows."""
    headed = {index for index, text in enumerate(sheet.header) if text}
    first = min(headed, default=0)
    unheaded = {
        index
        for _, cells in sheet.lines
        if any(cells[first : first + 1])
        for index, cell in enumerate(cells)
        if cell and index > first and index not in headed and not grid.is_blank(cell)
    }
    for index in sorted(unheaded):
        place = f"{sheet.title}: column {letters(index)}"
        sheet.remarks.doubt("Columns without a heading are not read", place)


def _filled_rows(sheet: Sheet, index: int) -> set[int]:
    return {number for number, cells in sheet.lines if any(cells[index : index + 1])}


def _place(sheet: Sheet, index: int) -> str:
    return f"{sheet.title}: column {letters(index)}, {sheet.header[index]}"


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
        elif meant := not heading and misspelt(
            text, [field for field in fields if field not in told]
        ):
            hint = f"(did you mean {meant.name!r}?)"
            if meant in NEAR_OTHER_WORDS:
                sheet.remarks.leave_unread("columns", text, f"{sheet.title}: {text} {hint}")
            else:
                mistake(f"unknown column {text!r} {hint}", index)
                told.add(meant)
        elif text and not (heading and named[heading.field][0].rank == heading.rank):
            sheet.remarks.leave_unread("columns", text, f"{sheet.title}: {text}")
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
