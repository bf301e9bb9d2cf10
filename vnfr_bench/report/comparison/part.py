"""A part of the comparison: a section of the page, and a sheet of the workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from vnfr_bench.instances.files.tab import Column, Tab
from vnfr_bench.report.plans.cells import Row, tab


@dataclass(frozen=True)
class Layout:
    """How to print a table that has more columns the more options there are."""

    leading: int
    """The columns that say what a row is."""
    most_others: int = 5
    """How many others fit beside them."""


@dataclass(frozen=True)
class Part:
    heading: str
    findings: Sequence[str]
    """Sentences that sum it up, with what is the same."""
    table: Tab
    note: str = ""
    """How to read the table."""
    layout: Layout | None = None
    fuller_table: Tab | None = None
    """For the workbook, which has room for more columns."""

    @property
    def sheet(self) -> Tab | None:
        table = self.fuller_table or self.table
        return table if table.rows else None


def by_option(
    title: str, columns: Sequence[str | Column], rows: Mapping[str, Sequence[Row]]
) -> Tab:
    """The rows of one option after another. Of several, a first column names the option."""
    if len(rows) == 1:
        (only,) = rows.values()
        return tab(title, columns, only)
    named = [(name, *row) for name, option_rows in rows.items() for row in option_rows]
    return tab(title, ["Option", *columns], named)
