"""Helpers for a plan's tables: optional columns, links to the map, and numbers as text."""

from collections.abc import Mapping, Sequence
from itertools import compress

from vnfr_bench.instances.files.tab import Column, Tab

Row = Sequence[str | float | None]

_MOST_NAMED = 12


class MapLink(str):
    """A cell that the page makes a link to the map. ``target`` is as ``chain=3``."""

    target: str

    @classmethod
    def of(cls, text: str, kind: str, index: int) -> "MapLink":
        link = cls(text)
        link.target = f"{kind}={index}"
        return link


def tab(
    title: str,
    columns: Sequence[str | Column] | Mapping[str, bool] | Mapping[str | Column, bool],
    rows: Sequence[Row],
) -> Tab:
    """A table. If ``columns`` is a mapping, those that it maps to False are left out."""
    every_column = [Column(column) if isinstance(column, str) else column for column in columns]
    if not isinstance(columns, Mapping):
        return Tab(title, every_column, rows)
    shown = list(columns.values())
    return Tab(title, [*compress(every_column, shown)], [[*compress(row, shown)] for row in rows])


def first_few(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """As in "Lyon, Nice and 3 more"."""
    named = ", ".join(names[:most])
    return f"{named} and {len(names) - most:,} more" if len(names) > most else named


def price(amount: float) -> str:
    """Whole, or to the cent."""
    text = number(amount)
    return f"{amount:,.2f}" if "." in text and amount >= 1 else text


def number(amount: float) -> str:
    """With grouped thousands, and two decimals at most unless it is small."""
    if 0 < abs(amount) < 1:
        return f"{amount:.3g}"
    return f"{amount:,.2f}".rstrip("0").removesuffix(".")
