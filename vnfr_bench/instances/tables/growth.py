"""A chain's growth in a year, as 25% or 0.25. A bare 25, or a factor such as 1.25, is refused."""

import re
from contextlib import suppress
from decimal import Decimal

from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.tables.cells import Row, digits_and_unit, is_stored_share
from vnfr_bench.instances.tables.layout import YEARLY_GROWTH
from vnfr_bench.problem import InputError
from vnfr_bench.problem.numbers import require_growth_rate

_PERCENT = re.compile(r"[%\uff05]|percent|pct", re.IGNORECASE)
_YEARLY = re.compile(
    r"(/|per|a) ?(year|yr|y|annum|a)|p\.? ?a\.?|yoy|share|fraction|", re.IGNORECASE
)


def growth_in(row: Row, chain: str) -> float | None:
    growth = row.read(YEARLY_GROWTH, lambda text: _parse(row, text, chain))
    if growth is not None and growth >= 1:
        summary = "By its yearly_growth, a chain at least doubles every year"
        row.sheet.remarks.doubt(summary, f"{chain}: {as_percent(growth)}")
    return growth


def as_percent(share: float) -> str:
    """With every digit, so that it reads back as the same number."""
    percent = Decimal(str(plain(share))).scaleb(2)
    return f"{percent:f}%" if abs(share) > 1e-30 else str(share)


def _parse(row: Row, text: str, chain: str) -> float:
    digits, unit = digits_and_unit(text)
    unit = unit or row.stated_unit(YEARLY_GROWTH)
    heading = row.sheet.columns[YEARLY_GROWTH][1]
    growth = parse_number(digits, ".,")  # a share has no thousands
    for stated in (unit, heading.unit):
        if not _YEARLY.fullmatch(_PERCENT.sub("", stated).strip()):
            raise InputError(f"unknown unit {stated[:40]!r}; write a year's growth, as 25% or 0.25")
    if _PERCENT.search(unit):
        growth = growth if is_stored_share(text) else _hundredth(digits)
    elif _PERCENT.search(heading.text):
        if 0 < abs(growth) < 1:
            summary = "Under a heading in percent, a yearly_growth such as 0.25 is 0.25%, not 25%"
            row.sheet.remarks.doubt(summary, chain)
        growth = _hundredth(digits)
    elif abs(growth) >= 1:
        raise InputError(
            f"{digits} may be a percentage or a factor; write the growth with its sign, as 25%"
        )
    try:
        require_growth_rate("chain", "it", growth)
    except InputError as error:
        raise InputError(str(error).removeprefix("chain: ")) from None
    return plain(growth)


def _hundredth(digits: str) -> float:
    """By moving the point, since dividing 0.7 by 100 does not give 0.007."""
    with suppress(InputError):
        return parse_number(f"{digits}e-2", ".,")
    return parse_number(digits, ".,") / 100
