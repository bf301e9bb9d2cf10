"""Checks the titles above a header. "All rates in Gbit/s" does not say which columns it is for."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from vnfr_bench.instances.files.headings import Field
from vnfr_bench.instances.files.units import factor, speaks_of
from vnfr_bench.instances.tables.cells import Row, Sheet, digits_and_unit
from vnfr_bench.instances.tables.layout import COSTS, UNAVAILABILITY, YEARLY_GROWTH
from vnfr_bench.instances.tables.money import money_unit
from vnfr_bench.problem import InputError

_INTRODUCED = re.compile(r"(?:\bin |[(\[]|[:=] ?)([^\W\d][^\s,;()\[\]\"]{1,15}|%)")
_UNMISTAKABLE = re.compile(
    r"(?<![\w/])(?<!\d )([kKMGT]i?(?:bit/s|[bB]/s|bps|bits?\b)|[kKMT](?:[€$£]|EUR|USD))"
)
"""A unit that is no ordinary word. After a number, as in "our 100 Gbit/s core", it is no unit."""


def check_titles(sheet: Sheet, titles: Sequence[str]) -> None:
    """It is a mistake where a column of bare numbers would be read in another unit."""
    for unit in dict.fromkeys(_units_in(titles)):
        if unit == "US":  # the country, and not microseconds
            continue
        for field, (_, heading) in sheet.columns.items():
            if heading.unit or "%" in heading.text or _size(field, unit) in (None, 1):
                continue
            if any(_is_bare(row, field) for row in sheet.rows()):
                sheet.remarks.mistake(
                    f"a title mentions {unit}, and {heading.text!r} has no unit; "
                    f"give it one in its heading, as in '{heading.text} ({unit})'",
                    sheet.title,
                )


def _units_in(titles: Sequence[str]) -> Iterator[str]:
    """Whatever may be one. A cell that holds nothing else needs no word to introduce it."""
    text = "\n".join(titles)[:5000]
    yield from (found.rstrip(".:") for found in _INTRODUCED.findall(text))
    yield from _UNMISTAKABLE.findall(text)
    yield from (title for title in text.split("\n") if 1 < len(title) < 16 or title == "%")


def _is_bare(row: Row, field: Field) -> bool:
    _, unit = digits_and_unit(row.cell(field))
    return row.has(field) and not unit and not row.stated_unit(field)


def _size(field: Field, unit: str) -> float | None:
    if field.dimension:
        return factor(field.dimension, unit) if speaks_of(field.dimension, unit) else None
    if field in (UNAVAILABILITY, YEARLY_GROWTH):  # an availability shows by its size what it is
        return 0.01 if unit in ("%", "percent") else None
    with suppress(InputError):
        money = money_unit(unit, per_traffic=False)
        if field in COSTS and (money.currencies or unit.startswith(("thousand", "million"))):
            return money.size
    return None
