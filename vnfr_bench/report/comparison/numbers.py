"""When two numbers of a comparison count as the same, and how they are shown."""

from math import isclose

from vnfr_bench.instances.files.tab import Column
from vnfr_bench.report.plans.cells import number

Cell = str | float | None

AMOUNT = "General"
MONEY = "#,##0.00"
CHANGE = "+#,##0.00;-#,##0.00;0.00"
"""The workbook's formats. A column without one holds text, or inputs with all their digits."""

NO_PLAN = "no plan"


def is_same(first: Cell, second: Cell) -> bool:
    """Numbers that differ only by rounding errors are the same."""
    if isinstance(first, int | float) and isinstance(second, int | float):
        return isclose(first, second, rel_tol=1e-9)
    return first == second


def change(first: float, second: float) -> float:
    return 0.0 if is_same(first, second) else second - first


def exact(amount: float) -> str:
    return f"{amount:,.12g}"


def in_words(cell: Cell) -> str:
    return exact(cell) if isinstance(cell, int | float) else cell or "none"


def shown(amount: float, column: Column) -> str:
    """The number as the page shows it in that column."""
    if column.number_format == AMOUNT:
        return number(amount)
    if column.number_format not in (MONEY, CHANGE):
        return exact(amount)
    size = abs(amount)
    digits = number(size) if 0 < size < 0.005 else f"{size:,.2f}"
    if amount < 0:
        return f"−{digits}"
    return f"+{digits}" if amount and column.number_format == CHANGE else digits
