"""Among plans of one cost, a chain should move few functions and have few backups."""

import numpy as np

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.decomposition.arrays import Mix
from vnfr_bench.methods.paths.decomposition.engine import Engine
from vnfr_bench.methods.paths.decomposition.flat import Flat
from vnfr_bench.methods.paths.decomposition.loading import uses_kernels

_PASSES = 2
"""A move may make room for another."""


def tidied(ledger: Ledger) -> Ledger:
    """The same or a better plan, where sections are made for single failures."""
    indexed = ledger.indexed
    if ledger.is_tidy or not indexed.state.any() or (ledger.missing() and not indexed.may_shed):
        return ledger
    flat = Flat(indexed)
    engine = Engine(flat, uses_kernels(indexed.instance, indexed.settings))
    routes = dict(enumerate(map(ledger.routes.get, flat.order.tolist())))
    engine.carry(mix := flat.with_routes(flat.empty_mix(1), routes))
    tidier = ledger_of(engine, mix)
    is_as_good = (
        tidier.cost() <= ledger.cost() * (1 + 1e-12)
        and ledger.routes.keys() <= tidier.routes.keys()
    )
    return tidier if is_as_good and tidier.is_plan() else ledger


def ledger_of(engine: Engine, mix: Mix) -> Ledger:
    """Of whole routes, which are tidied first within what they need to have bought."""
    flat, indexed = engine.flat, engine.flat.indexed
    if indexed.state.all():
        needs = flat.needs(mix.load, leeway=0)
        whole = np.ceil(flat.needs(mix.load))
        bought = np.minimum(
            np.where(indexed.purchases.is_whole, whole, needs), indexed.purchases.most
        )
        for _ in range(_PASSES):
            engine.keep_hosts(mix, bought)
        chains = [section.chain for section in indexed.sections]
        first = [at for at, chain in enumerate(chains) if not at or chain != chains[at - 1]]
        engine.share_routes(mix, np.array([*first, len(chains)]), np.argsort(flat.order), bought)
    ledger = Ledger(indexed, flat.routes(mix))
    ledger.is_tidy = True
    return ledger
