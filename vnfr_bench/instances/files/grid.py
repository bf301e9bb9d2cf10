"""Rows of CSV text, and the header among rows, as spreadsheets and people lay them out."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from io import StringIO
from itertools import islice, pairwise

from vnfr_bench.instances.files.headings import Field, best_first
from vnfr_bench.instances.files.numerals import decimal_mark
from vnfr_bench.instances.files.units import dimension_of, split_amount
from vnfr_bench.problem import InputError

MOST_ROWS = 500_000
MOST_TITLE_ROWS = 50
TOO_MANY_ROWS = f"more than {MOST_ROWS:,} rows, which is the limit"

_DELIMITERS = ",;\t|"
_BLANKS = frozenset(("", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null"))
_TOTAL = re.compile(r"(grand |sub)?(totale?s?|sum|summe|gesamt|somme|suma|totaal) ?:?", re.I)
_AMOUNT = re.compile(r"[-+€$£ ]*\d")
_CURRENCY = re.compile(r"[kKM]?([€$£¥]|EUR|USD|GBP|CHF)")
_FENCE = re.compile(r"```\w*")
_LEFT_ESCAPE = re.compile(r"_x000D_\n?|_x000A_", re.IGNORECASE)

Line = tuple[int, list[str]]
"""A row's number, from 1, and its cells without their outer spaces."""


def is_blank(text: str) -> bool:
    return text.strip().lower() in _BLANKS


def is_comment(cells: Sequence[str]) -> bool:
    """Also the fence around a table that was copied out of Markdown."""
    return cells[0].startswith("# ") or (bool(_FENCE.fullmatch(cells[0])) and not any(cells[1:]))


def is_total(cells: Sequence[str]) -> bool:
    """A word for a sum, and beside it nothing but amounts."""
    first, *others = filter(None, cells)
    return bool(_TOTAL.fullmatch(first)) and all(
        is_blank(cell) or _AMOUNT.match(cell) for cell in others
    )


def find_header(text: str, score: Callable[[list[str]], int]) -> tuple[int, str, list[str]] | None:
    """The first of the rows that score most: its last line, its delimiter, and its cells."""
    best = 0
    found = None
    lines = [f"{line}\n" for line in text[:100_000].split("\n")[: 2 * MOST_TITLE_ROWS]]
    for index, line in enumerate(lines[:MOST_TITLE_ROWS]):
        for delimiter in _DELIMITERS:
            with suppress(csv.Error):
                rest = [line.lstrip("#"), *lines[index + 1 :]]  # a heading may hold line breaks
                reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True)
                cells = trimmed(list(map(_clean, islice(next(reader), 500))))
                if (points := score(cells)) > best:
                    best = points
                    found = (index + reader.line_num, delimiter, cells)
    return found


def _clean(cell: str) -> str:
    """Programs that turn a workbook into CSV often leave its escaped line breaks in."""
    return (_LEFT_ESCAPE.sub("\n", cell) if "_x" in cell else cell).strip()


def named_fields(cells: Iterable[str], fields: tuple[Field, ...]) -> set[Field]:
    return set(best_first(filter(None, cells), fields))


def rows_below(text: str, start: int, delimiter: str) -> list[Line]:
    """The rows after line ``start``, but for empty ones and comments.

    A row that a decimal comma has made longer than the others keeps its empty last cells, so that
    it is refused as too long. Trimmed, it could pass with the decimals in the next column.
    """
    rows = list(_rows(text, start, delimiter))
    widths = Counter(len(cells) for _, cells in rows)
    usual = max(widths, key=widths.__getitem__, default=0)

    def is_split(cells: list[str]) -> bool:
        is_longer = delimiter == "," and len(cells) > usual
        return is_longer and any(
            left.isdigit() and right.isdigit() for left, right in pairwise(cells)
        )

    return [(line, cells if is_split(cells) else trimmed(cells)) for line, cells in rows]


def rows_above(text: str, end: int, delimiter: str) -> list[Line]:
    """The rows before the one that ends in line ``end``. A title may hold stray quotes."""
    lines = [f"{line}\n" for line in text.split("\n", end)[:end]]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):
        *rows, last = [(reader.line_num, trimmed(list(map(_clean, row)))) for row in reader]
        if not any("\n" in cell and delimiter in cell for cell in last[1]):
            return [(line, cells) for line, cells in rows if cells]
    return [(line, [title.strip()]) for line, title in enumerate(lines[:-1], 1) if title.strip()]


def _rows(text: str, start: int, delimiter: str) -> Iterator[Line]:
    body = StringIO("".join(text.split("\n", start)[start:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = start + 1
    try:
        for count, row in enumerate(filter(None, reader)):
            if count > MOST_ROWS:
                raise InputError(TOO_MANY_ROWS)
            line = start + reader.line_num
            if any(cells := list(map(_clean, row))) and not is_comment(cells):
                yield line, cells
            line += 1
    except csv.Error as error:
        raise InputError(f"line {line}: a quote is misplaced or never closed ({error})") from None


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def with_units(header: list[str], below: Sequence[str]) -> list[str] | None:
    """The header with the row below it, if that holds only units."""
    units = [cell.strip("()[]") for cell in below]
    is_unit = [
        (dimension_of(unit) and len(unit) > 1) or _CURRENCY.fullmatch(unit) for unit in units
    ]
    if not any(is_unit[1:]) or any(char.isdigit() for unit in units for char in unit):
        return None
    if units[0] and not is_unit[0] and not is_blank(units[0]) and "unit" not in units[0].lower():
        return None
    if not is_unit[0]:
        units[0] = ""
    units += [""] * len(header)
    return [
        text if is_blank(unit) or f"({unit})" in text else f"{text} ({unit})"
        for text, unit in zip(header, units, strict=False)
    ]


def too_many_cells(delimiter: str) -> str:
    return (
        "more cells than the header has columns; put quotes around a name or a number that "
        f"holds {delimiter!r}"
    )


def proved_marks(amounts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show to be in use."""
    return {decimal_mark(split_amount(text)[0]) for text in set(amounts)} - {""}


def trusted_mark(proved: set[str], delimiter: str) -> str:
    """Which mark, if any, can be trusted in a number like 1.500 or 1,500."""
    if proved:
        return "".join(proved) if len(proved) == 1 else ""
    return "." if delimiter == "," else ""
