"""A unit in a title, as in "All rates in Gbit/s", does not say which columns it is for."""

import re
from contextlib import suppress

from vnfr_bench.instances.files.headings import Field
from vnfr_bench.instances.files.units import factor, speaks_of, split_amount
from vnfr_bench.instances.tables.cells import Sheet
from vnfr_bench.instances.tables.layout import COSTS
from vnfr_bench.instances.tables.money import money_unit
from vnfr_bench.problem import InputError

_UNIT = re.compile(r"(?:\bin |[(\[])([^\W\d][^\s,;()\[\]\"]{1,15})")


def check_titles(sheet: Sheet, titles: str) -> None:
    """It is a mistake where a column of bare numbers would be read in another unit."""
    for unit in dict.fromkeys(found.rstrip(".:") for found in _UNIT.findall(titles[:5000])):
        for field, (index, heading) in sheet.columns.items():
            if heading.unit or sheet.unit_columns or _size(field, unit) in (None, 1):
                continue
            cells = (row[index] for _, row in sheet.lines if row[index : index + 1] > [""])
            if any(not (getattr(cell, "unit", "") or split_amount(cell)[1]) for cell in cells):
                sheet.remarks.mistake(
                    f"a title mentions {unit}, and {heading.text!r} has no unit; "
                    f"give it one in its heading, as in '{heading.text} ({unit})'",
                    sheet.title,
                )


def _size(field: Field, unit: str) -> float | None:
    if field.dimension:
        return factor(field.dimension, unit) if speaks_of(field.dimension, unit) else None
    with suppress(InputError):
        money = money_unit(unit, per_traffic=False)
        if field in COSTS and (money.currencies or unit.startswith(("thousand", "million"))):
            return money.size
    return None
