"""A sheet's rows as typed values. A bad cell is noted as a mistake, and reading goes on."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from vnfr_bench.instances.files import grid, units
from vnfr_bench.instances.files.headings import (
    LAT,
    LON,
    UNIT_COST,
    Field,
    Heading,
    is_unit_column,
    stated_units,
)
from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.tables.column_units import as_unit, is_unit_of
from vnfr_bench.instances.tables.layout import VALUE, Layout
from vnfr_bench.instances.tables.money import Money, money_unit
from vnfr_bench.instances.tables.names import SAME_NAME, Names, Spellings, unquoted
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.workbooks.page import Stored, Unreadable, an_error
from vnfr_bench.problem import InputError
from vnfr_bench.problem.numbers import LARGEST, show

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_YES = ("yes", "y", "true", "1", "x", "open", "ja", "wahr", "oui", "vrai", "si", "sí", "✓")
_NO = ("no", "n", "false", "0", "closed", "nein", "falsch", "non", "faux")
_ERRORS = ("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!")
_MIXED_FRACTION = re.compile(r"(\d{1,15})\s(\d{1,5})/([1-9]\d{0,4})")


@dataclass
class Sheet:
    """The rows under a header. ``columns`` gives each field's place in a row, and its heading."""

    layout: Layout
    title: str
    remarks: Remarks
    header: Sequence[str] = ()
    columns: Mapping[Field, tuple[int, Heading]] = field(default_factory=dict)
    lines: Sequence[grid.Line] = ()
    unit_columns: Sequence[int] = ()
    hidden_columns: Collection[int] = ()
    delimiter: str = ""
    decimal_marks: str = ""
    moneys: dict[Money, str] = field(default_factory=dict)
    """The units of cost that were met, each with the first place."""
    spellings: dict[Field, Spellings] = field(default_factory=lambda: defaultdict(Spellings))
    is_whole: bool = True
    """False where it is missing or cannot be read, so that other sheets' names go unchecked."""
    is_present: bool = True

    def rows(self) -> Iterator["Row"]:
        return (Row(self, *line) for line in self.lines)

    def column_name(self, of: Field) -> str:
        if of not in self.columns:
            return f"column {of.name}"
        index, _ = self.columns[of]
        return f"column {letters(index)} ({of.name}{', hidden' * (index in self.hidden_columns)})"


@dataclass(frozen=True)
class Row:
    """Each reader gives None for a cell that is empty or wrong."""

    sheet: Sheet
    number: int
    cells: Sequence[str]

    def mistake(self, problem: str, of: Field | None = None) -> None:
        column = self.sheet.column_name(of) if of else ""
        self.sheet.remarks.mistake(problem, self.sheet.title, self.number, column)

    def cell(self, of: Field) -> str:
        index = self.sheet.columns[of][0] if of in self.sheet.columns else len(self.cells)
        return self.cells[index] if index < len(self.cells) else ""

    def has(self, of: Field) -> bool:
        text = self.cell(of)
        return not grid.is_blank(text) or text in _ERRORS or isinstance(text, Unreadable)

    def read(self, of: Field, parse: Callable[[str], T], needed: bool = False) -> T | None:
        """Where a value is ``needed``, even "NA" or "-" is taken at its word."""
        text = self.cell(of)
        try:
            if isinstance(text, Unreadable):
                raise InputError(text.problem)
            if text in _ERRORS:
                raise InputError(an_error(text).problem)
            if text and (needed or self.has(of)):
                return parse(text)
            if needed and of in self.sheet.columns:  # a missing column has been told already
                raise InputError("the cell is empty; fill it, or remove the row")
        except InputError as error:
            self.mistake(str(error), of)
        return None

    def name(self, of: Field) -> str | None:
        """As it was first spelt in this column."""
        name = self.read(of, _name, needed=True)
        return name and self.sheet.spellings[of].first(shown(self.cell(of)))

    def reference(self, of: Field, names: Names | None, needed: bool = True) -> str | None:
        return self.read(of, lambda text: self.look_up(text, names), needed)

    def attempt(self, of: Field, text: str, names: Names | None) -> str | None:
        """One name out of a list, so that each wrong one is told."""
        try:
            return self.look_up(text, names)
        except InputError as error:
            self.mistake(str(error), of)
            return None

    def look_up(self, text: str, names: Names | None) -> str:
        name = _name(text)
        if (found := names.find(name) if names else name) != name:
            self.sheet.remarks.assume(SAME_NAME, f"{name!r} is {found!r}")
        return found

    def amount(self, of: Field, needed: bool = False, positive: bool = False) -> float | None:
        return self.read(of, lambda text: self.amount_in(text, of, positive), needed)

    def count(self, of: Field, needed: bool = False) -> int | None:
        def parse(text: str) -> int:
            if isinstance(text, Stored) and text.unit.lower() in ("k", "m", "%"):
                raise InputError(f"its number format shows {text.unit!r}; give it a plain one")
            if (number := _in_range(self.number_in(text, text))) % 1:
                raise InputError(f"must be a whole number, not {show(number)}")
            return int(number)

        return self.read(of, parse, needed)

    def flag(self, of: Field) -> bool:
        def parse(text: str) -> bool:
            words = [word for word in (shown(text).lower(), text.lower()) if word in (*_YES, *_NO)]
            if not words:
                raise InputError(f"must be yes or no, not {text[:40]!r}")
            return words[0] in _YES

        return bool(self.read(of, parse))

    def degrees(self, of: Field) -> float | None:
        def parse(text: str) -> float:
            digits, side = digits_and_unit(text)
            signs = {LAT: {"N": 1, "S": -1}, LON: {"E": 1, "W": -1}}[of] | {"": 1}
            sign = signs.get(side.strip("° ").upper(), math.nan)
            if not math.isfinite(number := sign * parse_number(digits, ".,")):
                raise InputError(f"write decimal degrees, such as 48.86, not {text[:40]!r}")
            return plain(number)

        return self.read(of, parse)

    def factor(self, of: Field, needed: bool = False) -> float | None:
        """A number without a unit."""

        def parse(text: str) -> float:
            digits, unit = digits_and_unit(text)
            if not unit and self.stated_unit(of) == "%":
                unit = "%"
            if unit not in ("", "%", "x", "×"):
                raise InputError(f"must be a number without a unit, not {shown(text)[:40]!r}")
            is_percent = unit == "%" and not is_stored_share(text)
            return _in_range(
                units.converted(self.number_in(digits, text), 0.01 if is_percent else 1)
            )

        return self.read(of, parse, needed)

    def take_as_free(self, of: Field, summary: str, name: str, is_odd: bool = False) -> None:
        """A price that is marked as unknown, or whose absence ``is_odd``, is doubted."""
        remarks = self.sheet.remarks
        if mark := self.cell(of):
            remarks.doubt(f"A price of {mark[:20]} in {of.name} is taken as 0", name)
        else:
            (remarks.doubt if is_odd else remarks.assume)(summary, name)

    def amount_in(self, text: str, of: Field, positive: bool = False) -> float:
        """In our unit. That of the cell counts, else of a unit column, else of the heading."""
        try:
            return _in_range(self._converted(text, of), positive)
        except InputError as error:
            if isinstance(text, Stored) and text.unit and text.unit in str(error):
                raise InputError(f"its number format shows {text.unit!r}: {error}") from None
            raise

    def _converted(self, text: str, of: Field) -> float:
        sheet = self.sheet
        digits, unit = digits_and_unit(text)
        number = self.number_in(digits, text)
        in_heading = sheet.columns[of][1].unit
        if of.dimension is None:
            size = self._size_of_money(of, unit or self.stated_unit(of), in_heading)
        else:
            ours = units.OURS[of.dimension]
            unit = unit or self.stated_unit(of) or in_heading
            size = units.require_factor(of.dimension, unit or ours)
            where = f"In {sheet.layout.name}, {of.name}"
            if size != 1:
                rate = f", at {size:.10g} each" * (of.dimension in units.OF_RESOURCES)
                sheet.remarks.assume(f"{where} is converted from {unit} to {ours}{rate}")
            elif not unit and of.dimension != "cores":
                sheet.remarks.assume(f"{where} has no unit, so is taken as {ours}")
        return units.converted(_in_range(number), size)

    def number_in(self, digits: str, text: str) -> float:
        if fraction := _MIXED_FRACTION.fullmatch(digits):  # as a CSV file has "87 1/2"
            whole, numerator, denominator = map(int, fraction.groups())
            return whole + numerator / denominator
        marks = "." if isinstance(text, Stored) else self.sheet.decimal_marks
        return parse_number(digits, marks)

    def stated_unit(self, of: Field) -> str:
        """The one that another cell of this row gives, in a column of units."""
        places = (index for index in self.sheet.unit_columns if index < len(self.cells))
        if not (
            cells := {self.sheet.header[index]: as_unit(self.cells[index]) for index in places}
        ):
            return ""
        if unit := stated_units(cells, self.sheet.layout.fields).get(of):
            return unit
        if of.dimension:
            return ""
        units_of_any = (cell for heading, cell in cells.items() if is_unit_column(heading))
        if of is VALUE:
            return next((unit for unit in units_of_any if not grid.is_blank(unit)), "")
        # A bare "m" there is a metre, and not a million.
        return next(
            (
                unit
                for unit in units_of_any
                if is_unit_of(of, unit) and not units.dimension_of(unit)
            ),
            "",
        )

    def _size_of_money(self, of: Field, in_cell: str, in_heading: str) -> float:
        """The heading's "k" and its "per Gbit/s" each hold, unless the cell has its own."""
        of_cell, headed = (
            money_unit(unit, per_traffic=of is UNIT_COST) for unit in (in_cell, in_heading)
        )
        for money in (of_cell, headed):
            self.sheet.moneys.setdefault(money, f"{self.sheet.title}, {self.sheet.column_name(of)}")
        size = (headed.size if of_cell.size == 1 else of_cell.size) / (
            of_cell.per or headed.per or 1
        )
        if size != 1:
            where = f"In {self.sheet.layout.name}, {of.name}"
            whose = (
                "its unit"
                if of_cell.size == 1 and not of_cell.per
                else "the unit in its cell or number format"
            )
            self.sheet.remarks.assume(f"{where} is multiplied by {size:g}, for {whose}")
        return size


def is_first(seen: dict[K, int], key: K, row: Row, what: str, of: Field) -> bool:
    if (first := seen.setdefault(key, row.number)) != row.number:
        row.mistake(f"{what} is in row {first} already; give it once", of)
    return first == row.number


def named_rows(sheet: Sheet, of: Field) -> Iterator[tuple[Row, str | None]]:
    """Each row with its name, which is None if it is missing or taken."""
    seen: dict[str, int] = {}
    for row in sheet.rows():
        name = row.name(of)
        yield row, name if name and is_first(seen, name, row, f"{of.name} {name!r}", of) else None


def shown(text: str) -> str:
    """As a name: the number 7 may be shown as 007."""
    return str(text.shown if isinstance(text, Stored) and text.shown else text)


def is_stored_share(text: str) -> bool:
    """Whether it shows as 50% and holds 0.5."""
    return isinstance(text, Stored) and text.is_percentage


def digits_and_unit(text: str) -> tuple[str, str]:
    return (text, text.unit) if isinstance(text, Stored) else units.split_amount(text)


def letters(index: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _name(text: str) -> str:
    if not (name := unquoted(shown(text))):
        raise InputError("a name is missing")
    return str(name)


def _in_range(number: float, positive: bool = False) -> float:
    if not 0 <= number <= LARGEST or (positive and not number):
        least = "above 0" if positive else "0 or more"
        raise InputError(f"must be {least} and at most {LARGEST:g}, not {show(number)}")
    return number
