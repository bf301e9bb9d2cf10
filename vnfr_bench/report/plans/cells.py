"""What the tables of a plan are made of."""

from collections.abc import Mapping, Sequence
from itertools import compress

from vnfr_bench.instances.files.tab import Column, Tab

Row = Sequence[str | float | None]

_MOST_NAMED = 12


class Pick(str):
    """A cell that the page makes a link to the map. ``target`` is as ``chain=3``."""

    target: str

    @classmethod
    def of(cls, text: str, kind: str, index: int) -> "Pick":
        pick = cls(text)
        pick.target = f"{kind}={index}"
        return pick


def tab(
    title: str,
    columns: Sequence[str | Column] | Mapping[str, bool] | Mapping[str | Column, bool],
    rows: Sequence[Row],
) -> Tab:
    """A mapping says of each column whether this plan has a use for it."""
    made = [Column(own) if isinstance(own, str) else own for own in columns]
    if not isinstance(columns, Mapping):
        return Tab(title, made, rows)
    shown = list(columns.values())
    return Tab(title, [*compress(made, shown)], [[*compress(row, shown)] for row in rows])


def some(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(names[:most]) + more


def price(amount: float) -> str:
    """Whole, or to the cent."""
    text = number(amount)
    return f"{amount:,.2f}" if "." in text and amount >= 1 else text


def number(amount: float) -> str:
    """With grouped thousands, and two decimals at most unless it is small."""
    if 0 < abs(amount) < 1:
        return f"{amount:.3g}"
    return f"{amount:,.2f}".rstrip("0").removesuffix(".")
