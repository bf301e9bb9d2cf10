"""How quantities are validated, compared and printed."""

import math
from decimal import ROUND_FLOOR, Context
from numbers import Integral, Real

from vnfr_bench.problem.errors import InputError

TOLERANCE = 1e-9
"""Relative slack in every comparison with a limit, so that 0.1 + 0.2 fits in 0.3."""

LARGEST = 1e15
"""Solvers read larger coefficients as infinite."""

SMALLEST = 1e-100
"""Of a rate or a cost that is to be solved for. Products of smaller ones could round to zero."""

_ROUND_DIGITS = 7
"""A round figure has at most so many significant digits. ``same_cost`` compares one more."""

_FASTEST_GROWTH = 9
"""Tenfold in a year. A larger figure is a percentage that has lost its sign."""


def ceiling(limit: float) -> float:
    """The largest amount that still counts as within ``limit``."""
    return limit + TOLERANCE * abs(limit)


def exceeds(amount: float, limit: float) -> bool:
    return amount > ceiling(limit)


def same_cost(a: float, b: float) -> bool:
    """Whether two costs agree to the precision that a MILP solver offers."""
    return math.isclose(a, b, rel_tol=1e-8)


def proves(bound: float, cost: float) -> bool:
    """Whether a bound reaches a cost. However large they are, it never falls short by a unit."""
    return bound >= cost or (same_cost(bound, cost) and cost - bound < max(0.5, 1e-14 * cost))


def instances_for(traffic: float, max_rate: float, spare: float = 0.0) -> int:
    """How many instances must be added to ``spare`` capacity to carry ``traffic``."""
    return max(0, math.ceil((traffic / (1 + TOLERANCE) - spare) / max_rate))


def tidy(number: float) -> float:
    """Without the crumbs of arithmetic, so that 1.1 times 100 is 110."""
    return float(f"{number:.15g}")


def tidy_bound(bound: float | None, value: float | None) -> float | None:
    """A lower bound on ``value`` as it is reported, so that 1138.999997 is 1139.

    The searches take a margin off each bound, since the checker lets a load pass its limit by the
    ``TOLERANCE``. A bound is given as a round figure only if it ``proves`` that figure, which is
    the test by which a plan of that cost would be called optimal. Any other stays as it is.
    """
    if bound is None or bound == value:
        return bound
    figure = float(f"{bound:.{_ROUND_DIGITS}g}")
    is_same = same_cost(bound, figure) and proves(bound, figure)
    return figure if is_same and (value is None or figure < value) else bound


def room(capacity: float, load: float) -> float:
    """What is left, which is below 0 only if the load ``exceeds`` the capacity."""
    left = min(tidy(tidy(capacity) - tidy(load)), LARGEST)
    return left if exceeds(load, capacity) else max(0.0, left)


def show(number: float) -> str:
    return f"{number:.10g}"


def show_rounded_down(bound: float) -> str:
    """An exact lower bound, which no rounding may raise. It keeps six digits, or its whole part."""
    digits = max(6, len(str(int(bound))))
    return show(float(Context(digits, ROUND_FLOOR).create_decimal(repr(bound))))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def require_amount(place: str, name: str, value: object, *, positive: bool = False) -> None:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{place}: {name} must be a number, not {value!r}")
    if not 0 <= value <= LARGEST or (positive and value == 0):  # type: ignore[operator]
        least = "above 0" if positive else "0 or more"
        raise InputError(
            f"{place}: {name} must be a finite number, {least} and at most {LARGEST:g}, not {value}"
        )


def require_share(place: str, name: str, value: float, *, may_be_all: bool = False) -> None:
    require_amount(place, name, value)
    if value > 1 or (value == 1 and not may_be_all):
        most = "at most 1, as 0.9999" if may_be_all else "below 1, as 0.0001"
        raise InputError(f"{place}: {name} is a share of the time, {most}, not {value}")


def require_growth_rate(place: str, name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{place}: {name} must be a number, not {value!r}")
    if not -1 < float(value) <= _FASTEST_GROWTH:
        raise InputError(
            f"{place}: {name} is a share above -1 and at most {_FASTEST_GROWTH}, "
            f"as 0.25 for 25%, not {value}"
        )


def require_count(place: str, name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{place}: {name} must be a whole number, not {value!r}")
    require_amount(place, name, value)
