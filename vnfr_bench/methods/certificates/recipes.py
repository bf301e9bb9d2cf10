"""The search's prices, as the recipes of cuts that the checker can follow.

A recipe has whole numbers alone. Prices are rounded down, so that no purchase becomes worth more
than it costs.
"""

from collections import defaultdict
from collections.abc import Iterable
from math import ceil, log10

import numpy as np

from vnfr_bench.methods.certificates.checker import Json, Proof
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.methods.paths.cuts import RoundingCut
from vnfr_bench.methods.paths.simplex.prices import Prices
from vnfr_bench.routing import Floats, Ints

_NEARLY = 1e-3
"""A price that falls short of a whole number by so little is meant to be that number."""


def scale_for(flat: FlatProblem, bound: float, digits: int) -> int:
    """The factor on prices at which an average route's has so many digits."""
    return int(10 ** max(0, ceil(digits - log10(bound / flat.rates.sum()))))


def of_rounding_cut(flat: FlatProblem, cut: RoundingCut) -> Json:
    return {
        "pool": cut.first_pool,
        "prices": [[cut.group, cut.pools.tolist(), [1] * len(cut.pools)]],
        "divisor": flat.resources.supply.item(cut.first_pool),
    }


def of_simplex(proof: Proof, prices: Prices, scale: int) -> Json:
    flat = prices.flat
    assert prices.tolls.of_groups is not None
    groups, resources, tolls = prices.tolls.of_groups
    functions, nodes = np.divmod(prices.fee_keys[:-1], flat.nodes)
    sections = np.searchsorted(flat.first_function, functions, side="right") - 1
    positions = functions - flat.first_function[sections]
    fees = scale * prices.fees[:-1] / flat.rates[sections]
    return _without_blanks(
        routing=scale * bool(flat.digraph.cost.weights.any()),
        prices=_by_group(groups, resources, scale * tolls),
        fees=_fees(proof, sections, positions, nodes, fees),
    )


def of_kernels(proof: Proof, packed: Packed, prices: Floats, routing: int = 0) -> Json:
    """``prices`` are of the packed rows, and are scaled already."""
    table = packed.table(prices)
    groups, columns = np.nonzero(table)
    resources = packed.resources[columns]
    is_switch = packed.is_opening_column[columns]
    amounts = table[groups, columns]
    return _without_blanks(
        routing=routing,
        prices=_by_group(groups, resources, amounts * ~is_switch),
        switches=_by_group(groups, resources, amounts * is_switch),
        fees=_linking_fees(proof, packed, prices) if prices[table.size :].any() else [],
    )


def _linking_fees(proof: Proof, packed: Packed, prices: Floats) -> list[list[object]]:
    """The rows y ≤ x and y ≤ z of one function at one host make one fee."""
    sections = packed.sections
    rows = sections.links[sections.link_of]
    fees = np.where(rows >= 0, prices[rows], 0).sum(axis=2)
    functions, hosts = np.nonzero(fees)
    places = np.searchsorted(sections.first_function, functions, side="right") - 1
    positions = functions - sections.first_function[places]
    nodes = packed.network.hosts[hosts]
    return _fees(proof, packed.order[places], positions, nodes, fees[functions, hosts])


def _by_group(groups: Ints, resources: Ints, prices: Floats) -> list[list[object]]:
    return _gathered(((group,) for group in groups.tolist()), resources, prices)


def _fees(
    proof: Proof, sections: Ints, positions: Ints, nodes: Ints, fees: Floats
) -> list[list[object]]:
    """But for those where the checker's wider tolerance finds that nothing need be bought."""
    functions = list(zip(sections.tolist(), positions.tolist(), strict=True))
    pools = proof.sections["pools"]
    is_due = [
        proof.needed(section, pools[section][position] + node)[1] > 0
        for (section, position), node in zip(functions, nodes.tolist(), strict=True)
    ]
    return _gathered(functions, nodes, fees * is_due)


def _gathered(keys: Iterable[tuple[int, ...]], places: Ints, prices: Floats) -> list[list[object]]:
    """For each key, its places that have a price, and those prices."""
    priced: dict[tuple[int, ...], dict[int, int]] = defaultdict(dict)
    for key, place, price in zip(keys, places.tolist(), prices.tolist(), strict=True):
        if (whole := int(price + _NEARLY)) > 0:
            priced[key][place] = whole
    return [[*key, list(found), list(found.values())] for key, found in sorted(priced.items())]


def _without_blanks(**parts: object) -> Json:
    return {key: part for key, part in parts.items() if part}
