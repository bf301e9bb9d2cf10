"""Which units a column can have, so that a unit beside, above or below it is known as one."""

import re

from vnfr_bench.instances.files.headings import UNIT_COST, Field
from vnfr_bench.instances.files.units import dimension_of, factor
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.money import money_unit
from vnfr_bench.problem import InputError

PERCENTAGES = (layout.AVAILABILITY, layout.UNAVAILABILITY, layout.TARGET, layout.YEARLY_GROWTH)
"""The columns that may be in percent."""

_PERCENT = re.compile(r"([%\uff05]|percent|pct)\D{0,12}", re.IGNORECASE)


def takes_unit(field: Field) -> bool:
    return bool(field.dimension) or field in (*layout.COSTS, *PERCENTAGES, layout.VALUE)


def as_unit(cell: str) -> str:
    """Both "[km]" and "in km" give "km"."""
    return cell.strip("()[] ").removeprefix("in ").strip()


def is_unit_of(field: Field, unit: str) -> bool:
    if not unit or len(unit) > 40:
        return False
    if field.dimension:
        return factor(field.dimension, unit) is not None
    if field in PERCENTAGES:
        return bool(_PERCENT.fullmatch(unit))
    if field is layout.VALUE:
        return is_unit(unit)
    return field in layout.COSTS and _is_money(unit, per_traffic=field is UNIT_COST)


def is_unit(unit: str) -> bool:
    """Of any column."""
    if not unit or len(unit) > 40:
        return False
    is_measure = bool(dimension_of(unit) or _PERCENT.fullmatch(unit))
    return is_measure or _is_money(unit, per_traffic=True)


def _is_money(unit: str, *, per_traffic: bool) -> bool:
    try:
        money_unit(unit, per_traffic=per_traffic)
    except InputError:
        return False
    return True
