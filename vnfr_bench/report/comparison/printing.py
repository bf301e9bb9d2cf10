"""Cuts a wide table into strips that fit a printed page."""

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.report.comparison.part import Part

_LONGEST_WHOLE_WORD = 12


def strips(part: Part) -> list[Tab]:
    """The table in pieces, each with its leading columns. One that fits stays whole."""
    table = part.table
    if part.layout is None:
        return [table]
    leading = range(part.layout.leading)
    others = range(part.layout.leading, len(table.columns))
    step = part.layout.most_others
    starts = range(0, len(others), step)
    return [_with_columns(table, [*leading, *others[start : start + step]]) for start in starts]


def has_long_word(cell: object) -> bool:
    """Only such a cell may be broken within a word."""
    return isinstance(cell, str) and any(len(word) > _LONGEST_WHOLE_WORD for word in cell.split())


def _with_columns(table: Tab, kept: list[int]) -> Tab:
    columns = [table.columns[index] for index in kept]
    rows = [[row[index] for index in kept] for row in table.rows]
    total = [table.total[index] for index in kept] if table.total else []
    has_sums = any(cell is not None for cell in total[1:])
    return Tab(table.title, columns, rows, total if has_sums else ())
