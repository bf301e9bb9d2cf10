"""Cuts on whole purchases, from the small LP of each group that does not fit them."""

from collections.abc import Iterator

import numpy as np

from vnfr_bench.methods.certificates import recipes
from vnfr_bench.methods.certificates.checker import Json
from vnfr_bench.methods.certificates.combination import Combination
from vnfr_bench.methods.certificates.roundings import (
    LEAST_DEPTH,
    deepest_rounding,
    round_while_it_helps,
)
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.paths import metric_inequalities
from vnfr_bench.methods.paths.first_routes import first_mix
from vnfr_bench.methods.paths.separable.fitting import Fitting
from vnfr_bench.methods.paths.separable.separation import Separation
from vnfr_bench.methods.paths.state import State
from vnfr_bench.routing import Floats

_HIGHEST_PRICE = 100_800
"""Of a cut. It has many divisors, since the prices of an LP tend to be simple fractions."""
_SHRUNK = 1.0, 0.7, 0.3, 0.0
"""Of each purchase's fraction. A cut that less than the point breaks may round to one that the
point breaks."""
_MOST_ROUNDS = 200
_MOST_GROUPS = 30
"""That give cuts in one round."""
_PASSES = 6
"""To fit whole routes, which spares a group its LP."""
_SIZES = 3
"""Of a group's highest rates, to count its traffic in."""
_ROUNDINGS = 3
_PATIENCE = 12
_STALLED = 1.0005
"""It ends when so many rounds raise the bound by less than this factor."""


def has_module_cuts(flat: FlatProblem) -> bool:
    """Links take modules, or only whole purchases cost anything. No section is in two groups."""
    resources = flat.resources
    has_modules = flat.purchases.most[resources.supplier[: flat.arcs]].any()
    is_all_whole = not (resources.unit_price.any() or flat.digraph.cost.weights.any())
    is_separable = all(len(groups) == 1 for groups in flat.groups_of)
    return flat.settings.rules == "strict" and is_separable and bool(has_modules or is_all_whole)


def add_module_cuts(state: State, combination: Combination) -> None:
    mix = first_mix(state, 1, np.ones_like(state.router.packed.network.cost))
    if mix is None:
        return
    separation = Separation(Fitting(state, mix))
    values = []
    for _ in range(_MOST_ROUNDS):
        if not round_while_it_helps(combination, _ROUNDINGS):
            return
        values.append(combination.value)
        if len(values) > _PATIENCE and 0 < values[-1] <= _STALLED * values[-1 - _PATIENCE]:
            return
        if not any(_cut_off(separation, combination, share) for share in _SHRUNK):
            return


def _cut_off(separation: Separation, combination: Combination, share: float) -> bool:
    """Say whether any cut was found."""
    purchases = separation.state.flat.purchases
    point = combination.bought()
    whole = np.floor(point + 1e-6)
    probe = np.where(purchases.is_whole, whole + share * (point - whole).clip(0), purchases.most)
    found = 0
    for group in separation.fitting.fit(probe, _PASSES).tolist():
        cuts = [*_metric_cuts(separation, combination, group, probe, point)]
        if share == 1:
            cuts += _counted_cuts(separation, combination, group, probe)
        added = list(map(combination.add, cuts))
        found += any(added)
        if found == _MOST_GROUPS:
            break
    return found > 0


def _metric_cuts(
    separation: Separation, combination: Combination, group: int, probe: Floats, point: Floats
) -> Iterator[Json]:
    """The inequality that the ``probe`` breaks most, if it or a rounding cuts off the ``point``."""
    packed = separation.packed
    members = separation.fitting.members[group]
    capacities = packed.table(packed.free + packed.supply * probe[packed.supplier])[group]
    found = separation.prices((group, 0), members, packed.sections.rate[members], capacities, probe)
    if found and (cut := metric_inequalities.metric_inequality(packed, *found)):
        amounts = point[cut.purchases]
        is_whole = packed.flat.purchases.is_whole[cut.purchases]
        depth, _ = deepest_rounding(cut.weights, cut.least, amounts, is_whole)
        if max(depth, cut.least - float(cut.weights @ amounts)) > LEAST_DEPTH:
            yield _recipe(separation, combination, found[0])


def _counted_cuts(
    separation: Separation, combination: Combination, group: int, point: Floats
) -> Iterator[Json]:
    """The same where traffic and capacity are counted in whole multiples of a large rate."""
    packed = separation.packed
    members = separation.fitting.members[group]
    rates = packed.sections.rate[members]
    free = packed.table(packed.free)[group]
    unit = packed.table(packed.unit)[group]
    supplier = packed.supplier[: packed.shape[1]]
    is_whole = packed.flat.purchases.is_whole[supplier]
    for size in np.unique(rates)[::-1][:_SIZES].tolist():
        counts = metric_inequalities.counts_within(free, size)
        more = metric_inequalities.counts_within(unit, size)
        slopes = more + ((unit - more * size) / ((counts + 1) * size - free)).clip(0, 1)
        capacities = np.where(is_whole, counts + slopes * point[supplier], np.inf)
        large = members[rates >= size]
        counted = np.floor(packed.sections.rate[large] / size)
        if found := separation.prices((group, size), large, counted, capacities, point):
            prices, least = found
            worth = packed.table(prices)[group] @ np.where(is_whole, capacities, 0)
            if least[large] @ counted - worth > LEAST_DEPTH:
                yield _recipe(separation, combination, prices) | {"size": size}
                return


def _recipe(separation: Separation, combination: Combination, prices: Floats) -> Json:
    scaled = prices * (_HIGHEST_PRICE / prices.max())
    return recipes.of_kernels(combination.proof, separation.packed, scaled)
