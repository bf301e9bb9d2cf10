"""One sheet of any kind of workbook, and the cells that are more than their text."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.workbooks.limits import MOST_COLUMNS, CellCount
from vnfr_bench.problem import InputError

PASSWORD = "the workbook has a password; save a copy without one"
OTHER_KIND = (
    "this is not a workbook of the kinds .xlsx, .xls or .ods, whatever its name says; "
    "save it as .xlsx, or each sheet as a CSV file in one folder"
)


class Stored(str):
    """A workbook's number, whose point is surely a decimal one."""

    unit = ""
    """What its format shows beside it."""
    shown = ""
    """How it reads as a name, such as 007, where its format makes a difference."""
    is_percentage = False
    """Whether its format shows a hundred times the number, as 50% for 0.5."""


class Unreadable(str):
    """A cell that has no usable value."""

    problem: str

    def __new__(cls, text: str, problem: str) -> Self:
        cell = super().__new__(cls, text)
        cell.problem = problem
        return cell


class Struck(Unreadable):
    """A cell with a line through all of it."""


A_DATE = Unreadable(
    "0", "the spreadsheet has made a date or a time of it; format the cell as a number or as text"
)
UNCALCULATED = Unreadable(
    "0",
    "its formula has no stored value, or only a stand-in; open the workbook in a spreadsheet, "
    "recalculate it, and save it",
)


def an_error(shown: str) -> Unreadable:
    return Unreadable(shown or "#", f"the cell shows the error {shown[:20]}; mend its formula")


def struck(cell: str) -> str:
    cure = "strike out the whole row to leave it out, or else take the line away"
    return cell and Struck(cell, f"the cell is struck out; {cure}")


def from_runs(runs: Iterable[tuple[str, bool]]) -> str:
    """A cell out of its stretches of text, each with whether it is struck out."""
    runs = list(runs)
    text = "".join(text for text, _ in runs).replace("\r\n", "\n").replace("\r", "\n").strip()
    lines = {is_struck for text, is_struck in runs if text.strip()}
    if len(lines) == 2:
        return Unreadable(text, "a part of the cell is struck out; delete that part")
    return struck(text) if True in lines else text


@dataclass(frozen=True)
class Block:
    """A rectangle of cells. Rows count from 1 and columns from 0."""

    rows: range
    columns: range


@dataclass
class Page:
    """Rows count from 1 and columns from 0. Only the rows that hold something are kept."""

    count: CellCount
    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Block] = field(default_factory=list)
    formulas: set[tuple[int, int]] = field(default_factory=set)
    """The row and the column of each."""
    strikes_by_rule: bool = False
    """A conditional format may strike out some cells. We cannot tell which."""

    def at(self, row: int, column: int) -> str:
        return cells[column] if 0 <= column < len(cells := self.rows.get(row, [])) else ""

    def put(self, row: int, column: int, cell: str) -> None:
        if not cell or not 0 <= column < MOST_COLUMNS:
            return
        cells = self.rows.setdefault(row, [])
        if (more := column + 1 - len(cells)) > 0:
            self.count.add_spanned(more)
            cells += [""] * more
        cells[column] = cell
        if len(self.rows) > grid.MOST_ROWS:
            raise InputError(grid.TOO_MANY_ROWS)

    def merge(self, block: Block) -> None:
        """A cell that is merged with those below it speaks for them all."""
        if not block.rows or not block.columns or block.columns.start >= MOST_COLUMNS:
            return
        self.count.add_merged(len(block.rows) - 1)
        column = block.columns.start
        self.merged.append(Block(block.rows, range(column, min(block.columns.stop, MOST_COLUMNS))))
        if first := self.at(block.rows.start, column):
            for row in filter(self.rows.__contains__, block.rows[1:]):
                self.put(row, column, first)


@dataclass(frozen=True)
class Worksheet:
    """Calling it reads its cells, so a sheet that nobody asks for is never read."""

    read: Callable[[], Page]
    is_hidden: bool

    def __call__(self) -> Page:
        return self.read()


Book = Mapping[str, Worksheet]
"""By title."""
