"""The marginal cost of one more backup in a ledger, and the cheapest backup that still fits.

A *toll* is a price for each unit of traffic on an arc. A *fee* is the price of running one function
at one node.
"""

from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.routing import Floats, Found, cheapest

LABELS = 20_000
"""For one label search. A section that needs more keeps its lower bound."""


def cheapest_within(
    taken: Ledger, section: int, tolls: Floats, fees: Floats, labels: float = LABELS
) -> Found:
    """The section's cheapest valid route in what ``taken`` leaves."""
    flat = taken.flat
    request = replace(flat.requests[section], room=taken.room(section))
    fees = np.where(taken.hosts_for(section), fees, inf)
    return cheapest(flat.digraph, request, tolls, fees, partial(taken.can_host, section), labels)


def added_fees(ledger: Ledger, section: int) -> Floats:
    """What each function of the section at each node would make it necessary to buy."""
    flat = ledger.flat
    purchases = flat.purchases
    pools = flat.pools_for(section)
    needs = ledger.lacks_at(section, pools)
    installs = flat.resources.supplier[pools]
    opening = (purchases.cost * (ledger.bought == 0))[purchases.opening[installs]]
    fees: Floats = needs * purchases.cost[installs] + (needs > 0) * opening
    return fees


def added_tolls(ledger: Ledger, section: int) -> Floats:
    """What a unit of the section's traffic on each arc would make it necessary to buy."""
    flat = ledger.flat
    resources = flat.resources
    rate = flat.rates[section]
    loaded = resources.of_arcs
    suppliers = resources.supplier[loaded]
    if not suppliers.any():
        return np.zeros(flat.arcs)
    capacities = resources.capacities(flat.state[section], ledger.bought)[loaded]
    beyond = ledger.peaks(flat.groups_of[section])[loaded] + rate - capacities
    needs = np.maximum(beyond - 1e-9 * rate, 0) / resources.supply[loaded]
    needs = np.where(flat.purchases.is_whole[suppliers], np.ceil(needs), needs)
    return (needs * flat.purchases.cost[suppliers]).sum(axis=0) / rate
