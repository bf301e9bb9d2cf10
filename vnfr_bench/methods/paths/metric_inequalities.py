"""Metric inequalities: at any prices, capacity is worth at least the cheapest routes."""

from collections.abc import Iterator
from math import ceil, floor

import numpy as np

from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.methods.paths.cuts import Cover, Cut, with_shedding
from vnfr_bench.problem.numbers import TOLERANCE
from vnfr_bench.routing import Floats

_SMALLEST_WEIGHT = 1e-3
"""Of the largest. A smaller one is raised, which only weakens a cut, since solvers misread it."""
_MARGIN = 1e-8
"""Of what the traffic pays. It allows for rounding errors."""
_MOST_LEVELS = 4
"""Of one purchase in a cover. The last stands for all above it."""
_DIVISORS = 3
_SMALLEST_FRACTION = 1e-3


def metric_terms(packed: Packed, prices: Floats, least: Floats) -> tuple[Floats, float]:
    """What a unit of each purchase is worth, and how much worth the traffic needs bought.

    ``prices`` are of the rows, and ``least`` is each section's for a unit of traffic.
    """
    routes = _dot(least, packed.sections.rate) * (1 - 2 * TOLERANCE)  # the checker's leeway
    return packed.worth(prices), routes - _dot(prices, packed.free)


def metric_inequality(packed: Packed, prices: Floats, least: Floats) -> Cut | None:
    """None if it says nothing."""
    worth, needed = metric_terms(packed, prices, least)
    needed -= _MARGIN * _dot(least, packed.sections.rate)
    if not needed > 0:
        return None
    flat = packed.flat
    paid = np.zeros(len(least))
    paid[packed.order] = least * packed.sections.rate
    worth = with_shedding(flat, worth * (flat.purchases.most > 0), paid)
    purchases = np.flatnonzero(worth > 0)
    is_whole = with_shedding(flat, flat.purchases.is_whole, True)[purchases]
    # One unit that is worth all that is needed meets the cut, however much more it is worth.
    weights = np.where(is_whole, np.minimum(worth[purchases], needed), worth[purchases])
    least_weights = np.zeros(len(weights))
    for kind in (is_whole, ~is_whole):
        least_weights[kind] = _SMALLEST_WEIGHT * weights[kind].max(initial=0)
    largest = weights.max(initial=0) or needed
    return Cut(purchases, np.maximum(weights, least_weights) / largest, needed / largest)


def counts_within(capacities: Floats, size: float) -> Floats:
    """How many times the size fits each, with the checker's leeway."""
    return np.floor(capacities * (1 + 2 * TOLERANCE) / size)


def cover(packed: Packed, group: int, prices: Floats, size: float, paid: Floats) -> Cover | None:
    """The metric inequality in which traffic and capacity are counted in whole multiples of a size.

    A section of that size needs it whole on each arc of one route, which splitting cannot hide.
    ``prices`` are of the group's columns, and each section's counted traffic has ``paid`` at least.
    """
    purchases = packed.flat.purchases
    free = packed.table(packed.free)[group]
    counts = counts_within(free, size)
    needed = float(paid.sum()) * (1 - _MARGIN) - float(prices @ counts)
    if not needed > 0:
        return None
    levels = [
        (len(purchases) + packed.order[section], 1.0, min(paid[section] / needed, 1))
        for section in np.flatnonzero(paid * packed.flat.may_shed)
    ]
    for column in np.flatnonzero(prices).tolist():
        purchase = packed.supplier.item(column)
        weight = max(prices.item(column) / needed, _SMALLEST_WEIGHT)
        for more in range(1, min(ceil(1 / weight), _MOST_LEVELS) + 1):
            capacity = (counts[column] + more) * size / (1 + 3 * TOLERANCE)
            amount = (capacity - free[column]) / packed.unit[column]
            amount = max(ceil(amount), 1) if purchases.is_whole[purchase] else amount
            if amount <= purchases.most[purchase]:
                left = 1 - (more - 1) * weight
                levels.append(
                    (purchase, amount, left if more == _MOST_LEVELS else min(weight, left))
                )
    chosen, amounts, weights = np.array(levels).reshape(-1, 3).T
    return Cover(chosen.astype(np.int64), amounts, np.maximum(weights, _SMALLEST_WEIGHT), 1)


def roundings(cut: Cut) -> Iterator[Cut]:
    """The mixed-integer roundings of a cut on whole purchases, by its largest weights."""
    for divisor in np.unique(cut.weights.round(9))[::-1][:_DIVISORS].tolist():
        least = cut.least / divisor
        fraction = least - floor(least)
        if fraction > _SMALLEST_FRACTION:
            whole, parts = np.divmod(cut.weights / divisor, 1)
            weights = whole + np.minimum(parts / fraction, 1)
            weights = np.maximum(weights, _SMALLEST_WEIGHT * weights.max())
            yield Cut(cut.purchases, np.minimum(weights, ceil(least)), ceil(least))


def _dot(first: Floats, second: Floats) -> float:
    """BLAS would share out long vectors among its threads, and their number would move the sum."""
    return float(np.einsum("i,i", first, second))
