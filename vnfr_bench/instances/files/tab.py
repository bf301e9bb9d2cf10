"""A sheet to be written. It is apart from the writer, since openpyxl loads slowly."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    heading: str
    number_format: str = ""
    note: str = ""


@dataclass(frozen=True)
class Tab:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str | float | None]]
    total: Sequence[str | float | None] = ()
    """A last row in bold, which sorting leaves in place."""
    chart: tuple[int, int] | None = None
    """Two columns, by index, to plot below the rows as x and y."""
