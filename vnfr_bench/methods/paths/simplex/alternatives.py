"""The next best routes of some sections, for a MILP to choose from."""

import numpy as np

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.simplex.prices import Prices
from vnfr_bench.methods.paths.simplex.pricing import Columns, Pricer
from vnfr_bench.routing import Floats, Ints, Route

_SURPLUS = 3
"""So many times the routes wanted are looked at, since many differ in nothing that is scarce."""


def alternatives(
    pricer: Pricer,
    prices: Prices,
    sections: Ints,
    limits: Floats,
    taken: Ledger,
    scarce: set[int],
    most: int,
) -> Columns:
    """Up to ``most`` routes that fit beside ``taken``, priced least above their section's best.

    Of the routes that use the same ``scarce`` resources, only the cheapest is offered. Routes
    priced above their section's ``limits`` may be missed.
    """
    found = []
    columns: Columns = []
    batches = list(pricer.batches_within(sections, limits))
    for number, batch in enumerate(batches):
        least, _ = batch.search(pricer.weights(prices, batch, taken))
        reached = np.flatnonzero(least < np.inf)
        columns += zip(batch.sections[reached].tolist(), batch.best_routes(reached), strict=True)
        steps = batch.sidetracks()
        steps = steps[least[batch.owner[steps]] < np.inf]
        premiums = batch.through(steps) - least[batch.owner[steps]]
        is_stop = batch.item[steps] < 0
        stops = steps[is_stop]
        hosting = batch.sections[batch.owner[stops]], batch.copy[stops], ~batch.item[stops]
        premiums[is_stop] += prices.to_install(*hosting)
        found.append((np.full(len(steps), number, np.int64), steps, premiums))
    numbers, steps, premiums = map(np.concatenate, zip(*found, strict=True))
    best = np.argsort(premiums, kind="stable")[: min(_SURPLUS * most, np.isfinite(premiums).sum())]
    ranked: list[tuple[float, int, Route]] = []
    for number, batch in enumerate(batches):
        in_batch = best[numbers[best] == number]
        owners = batch.sections[batch.owner[steps[in_batch]]].tolist()
        ranked += zip(
            premiums[in_batch].tolist(), owners, batch.routes_through(steps[in_batch]), strict=True
        )
    columns += [(section, route) for _, section, route in sorted(ranked)]

    kept = {}
    for section, route in columns:
        key = section, *sorted(use for use in taken.flat.uses(section, route) if use in scarce)
        if key not in kept and pricer.is_valid(section, route, taken):
            kept[key] = section, route
            if len(kept) == most:
                break
    return list(kept.values())
