"""The first routes for the kernels: each section's cheapest, were it alone."""

from math import inf

import numpy as np

from vnfr_bench.methods.kernels import mixes
from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.repair import search_within
from vnfr_bench.methods.paths.state import State
from vnfr_bench.milp import SolverError
from vnfr_bench.routing import Floats


def first_mix(state: State, routes: int, costs: Floats) -> Mix | None:
    """With room for so many ``routes`` a section. None if there is proved to be no plan."""
    flat = state.flat
    router = state.router
    packed = state.router.packed
    if not all(len(cut.purchases) for cut in state.cuts.rounding):
        state.prove(inf)
        return None
    mix = mixes.empty_mix(packed, routes)
    prices = np.zeros(len(packed.free))
    packed.table(prices)[:] = flat.resources.unit_price[packed.resources]
    router.without_shedding().price(mix, router.everyone, prices, costs)

    # The kernels give up on a route that is very long, or very hard to find.
    found = {}
    alone = Ledger(flat)
    for place in np.flatnonzero(mix.sizes.max(axis=1) < 0).tolist():
        section = packed.order.item(place)
        fees = np.zeros(flat.pools_for(section).shape)
        search = search_within(alone, section, np.zeros(flat.arcs), fees, state.meter)
        if search.bound == inf:
            state.prove(inf)
            return None
        if search.route is None:
            raise SolverError(f"{flat.sections[section].name} has too many routes to search")
        found[place] = search.route
    return router.carry(mixes.with_routes(packed, mix, found))
