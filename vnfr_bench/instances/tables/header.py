"""One heading for each column, where people have spread a header over several rows or columns.

A unit may stand above its heading, below it, or beside each number. Headings may be merged.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.files.headings import Field, Heading, interpret, is_unit_column
from vnfr_bench.instances.files.units import factor
from vnfr_bench.instances.tables.cells import letters
from vnfr_bench.instances.tables.column_units import as_unit, is_unit, is_unit_of, takes_unit
from vnfr_bench.instances.tables.layout import VALUE
from vnfr_bench.instances.tables.money import money_unit
from vnfr_bench.instances.tables.sources import Found
from vnfr_bench.instances.workbooks.page import Unreadable
from vnfr_bench.problem import InputError


@dataclass(frozen=True)
class Header:
    headings: list[str]
    lines: list[grid.Line]
    """The rows below the whole header."""
    titles: list[str]
    """The text of the cells above it."""


def read_header(
    found: Found, fields: tuple[Field, ...], mistake: Callable[[str, int], None]
) -> Header:
    """``mistake`` is told each problem, with the index of its column."""
    reader = _Reader(found, fields, mistake)
    reader.join_merged_rows()
    reader.take_units_below()
    reader.take_units_above()
    reader.take_units_beside()
    titles = [cell for _, cells in found.above for cell in cells if cell]
    return Header(grid.trimmed(reader.headings), reader.lines, titles)


class _Reader:
    def __init__(
        self, found: Found, fields: tuple[Field, ...], mistake: Callable[[str, int], None]
    ) -> None:
        self._number, first = found.header
        self.headings = list(first)
        self.lines = [line for line in found.lines if line[1] != first]
        self._above = list(found.above)
        self._merged = [
            block for block in dict.fromkeys(found.merged) if block.rows.start <= self._number + 1
        ]
        self._fields = fields
        self._mistake = mistake

    def join_merged_rows(self) -> None:
        """A row belongs to the header if a heading is merged into it."""
        spans = {
            block.rows
            for block in self._merged
            if self._number in block.rows and self._heading(block.columns.start)
        }
        top = min((rows.start for rows in spans), default=self._number)
        end = max((rows.stop for rows in spans), default=self._number + 1)
        upper = [line for line in self._above if line[0] >= top]
        lower = [line for line in self.lines if line[0] < end]
        if not upper and not lower:
            return
        self._above = [line for line in self._above if line[0] < top]
        self.lines = self.lines[len(lower) :]
        rows = [self._spread(line) for line in (*upper, (self._number, self.headings), *lower)]
        self.headings = []
        for index, parts in enumerate(zip_longest(*rows, fillvalue="")):
            texts = list(dict.fromkeys(filter(None, parts)))
            is_covered = index > 0 and parts == tuple(_at(row, index - 1) for row in rows)
            self.headings.append("" if is_covered else self._joined(index, texts))

    def take_units_below(self) -> None:
        if self.lines and self._is_row_of_units(cells := self.lines[0][1]):
            self.lines = self.lines[1:]
            self._add_units(cells)

    def take_units_above(self) -> None:
        """Other units up there are left to the check of titles, which knows no columns."""
        if not self._above:
            return
        cells = self._spread(self._above[-1])
        for index, text in enumerate(self.headings):
            if is_unit(as_unit(text)) and self._is_name(name := _at(cells, index)):
                self.headings[index] = name  # the name is above, and this row has its unit
                self._add_unit(index, as_unit(text))
        if self._is_row_of_units(cells):
            self._add_units(cells)
        for line in self._above:
            cells = self._spread(line)
            for index, heading in self._quantities():
                unit = as_unit(_at(cells, index))
                if len(unit) > 1 and is_unit_of(heading.field, unit):
                    self._add_unit(index, unit)

    def take_units_beside(self) -> None:
        """A column without a heading of its own may hold the units of its neighbour."""
        for block in self._merged:
            if self._number in block.rows and (heading := self._heading(block.columns.start)):
                self._share_out(
                    heading,
                    [index for index in block.columns if self._is_free(index, block.columns)],
                )
        for step in (1, -1):
            for index, heading in list(self._quantities()):
                beside = index + step
                is_free = beside >= 0 and not _at(self.headings, beside)
                if is_free and self._holds_units(beside, heading.field):
                    self._set(beside, f"{heading.field.name} unit")

    def _share_out(self, heading: Heading, columns: Sequence[int]) -> None:
        """Under a merged heading, one column may hold the values and another their units."""
        filled = [index for index in columns if any(self._column(index))]
        of_units = [index for index in filled if self._holds_units(index, heading.field)]
        of_values = [index for index in filled if index not in of_units]
        if len(of_values) > 1 or len(of_units) > 1:
            self._mistake(
                f"the heading {heading.text!r} is merged over the columns {letters(columns[0])} to "
                f"{letters(columns[-1])}, which do not hold one value and its unit; unmerge it, "
                "and keep its values in one column",
                columns[0],
            )
        elif of_values:
            self._set(columns[0], "")
            self._set(of_values[0], heading.text)
            for index in of_units:
                self._set(index, f"{heading.field.name} unit")

    def _joined(self, index: int, texts: Sequence[str]) -> str:
        """One heading out of the cells above each other, such as "max", "latency" and "ms"."""
        if struck := [text for text in texts if isinstance(text, Unreadable)]:
            return struck[0]
        units = [as_unit(text) for text in texts if is_unit(as_unit(text))]
        words = [text for text in texts if not is_unit(as_unit(text))]
        wordings = (" ".join(words), " ".join(reversed(words)), *reversed(words))
        if not (name := next(filter(self._is_name, wordings), "")):
            return " ".join(texts)
        heading = interpret(name, self._fields)
        if heading is None or heading.gives_units or not takes_unit(heading.field):
            return name
        if name in words:  # what stands below a name is its unit, and what is above is its group
            place = words.index(name)
            units += (as_unit(text) for text in words[place + 1 :] if not _is_label(text))
            units += (text[text.index("(") :].strip("()") for text in words[:place] if "(" in text)
        for unit in units:
            name = self._with_unit(index, name, unit)
        return name

    def _is_row_of_units(self, cells: Sequence[str]) -> bool:
        """It has no digits, and it starts with nothing, with a unit, or with the word for one."""
        units = [as_unit(cell) for cell in cells]
        if any(char.isdigit() for unit in units for char in unit):
            return False
        quantities = [index for index, heading in self._quantities() if heading.field is not VALUE]
        if not (0 in quantities or grid.is_blank(units[0]) or "unit" in units[0].lower()):
            return False
        if any(is_unit(_at(units, index)) for index in quantities):
            return True
        # Where no column has a unit, the row may still be there, with a dash for each.
        first = next((index for index in range(len(self.headings)) if self._heading(index)), 0)
        label = _at(units, first)
        others = (unit for index, unit in enumerate(units) if index != first and unit)
        return (not label or is_unit_column(label)) and set(others) == {"-"}

    def _add_units(self, cells: Sequence[str]) -> None:
        for index, _ in list(self._quantities()):
            unit = as_unit(_at(cells, index))
            if not grid.is_blank(unit) and not is_unit_column(unit):
                self._add_unit(index, unit)

    def _add_unit(self, index: int, unit: str) -> None:
        self.headings[index] = self._with_unit(index, self.headings[index], unit)

    def _with_unit(self, index: int, text: str, unit: str) -> str:
        heading = interpret(text, self._fields)
        if heading is None or isinstance(text, Unreadable):
            return text
        if not heading.unit or heading.is_unit_implied:
            return f"{text} ({unit})"
        if not _agree(heading.field, heading.unit, unit):
            self._mistake(f"{text!r} also has the unit {unit!r} in another row; keep one", index)
        return text

    def _spread(self, line: grid.Line) -> list[str]:
        """The row, with the text of each merged cell in all of its columns."""
        number, cells = line
        spread = list(cells)
        for block in (block for block in self._merged if number in block.rows):
            spread += [""] * (block.columns.stop - len(spread))
            for index in block.columns:
                spread[index] = _at(cells, block.columns.start)
        return spread

    def _quantities(self) -> Iterator[tuple[int, Heading]]:
        for index in range(len(self.headings)):
            heading = self._heading(index)
            if heading and takes_unit(heading.field):
                yield index, heading

    def _heading(self, index: int) -> Heading | None:
        heading = interpret(_at(self.headings, index), self._fields)
        return heading if heading and not heading.gives_units else None

    def _is_name(self, text: str) -> bool:
        return interpret(text, self._fields) is not None and not is_unit(as_unit(text))

    def _is_free(self, index: int, block: range) -> bool:
        """Whether a column under a merged heading has no heading of its own in another row."""
        return index == block.start or not _at(self.headings, index)

    def _holds_units(self, index: int, field: Field) -> bool:
        units = {as_unit(cell) for cell in self._column(index) if not grid.is_blank(cell)}
        return bool(units) and all(is_unit_of(field, unit) for unit in units)

    def _column(self, index: int) -> Iterator[str]:
        return (_at(cells, index) for _, cells in self.lines)

    def _set(self, index: int, text: str) -> None:
        self.headings += [""] * (index + 1 - len(self.headings))
        self.headings[index] = text


def _at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _is_label(text: str) -> bool:
    """Whether it only marks the column of numbers, beside that of their units."""
    return grid.is_blank(text) or text.lower() in ("value", "amount", "number")


def _agree(field: Field, unit: str, other: str) -> bool:
    if field.dimension:
        return factor(field.dimension, unit) == factor(field.dimension, other)
    try:
        return money_unit(unit, per_traffic=True) == money_unit(other, per_traffic=True)
    except InputError:
        return is_unit_of(field, unit) == is_unit_of(field, other)
