"""From a mix of routes to one route a section, by a dive and then by local search."""

from time import monotonic
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from vnfr_bench.methods.paths.decomposition.arrays import Mix, Penalty
from vnfr_bench.methods.paths.decomposition.relaxation import Relaxation


class Schedule(NamedTuple):
    """The penalty's hardness in the dive, and at the start and the end of local search."""

    dive: float
    first: float
    last: float
    pace: float
    """Of the prices. Whole routes jump about, and prices that followed at once would not settle."""


USUAL = Schedule(8, 10, 250, pace=0.25)
BRISK = Schedule(2, 8, 400, pace=0.7)
FROZEN = BRISK._replace(first=100)

_MILDEST, _HARDER, _SOFTER = 0.1, 1.4, 0.95
"""The fine on overloading a fixed capacity starts low. It grows after a pass that does so."""


def dive(relaxation: Relaxation, steps: int, schedule: Schedule, rng: Generator) -> None:
    """Fix the sections from the highest rate down, so that small ones fill the gaps."""
    mix, rates = relaxation.mix, relaxation.flat.sections.rate
    relaxation.hardness, is_free = schedule.dive, np.ones(len(rates), bool)
    for part in np.array_split(np.argsort(-rates * rng.uniform(0.9, 1.1, len(rates))), steps):
        is_chosen = np.arange(mix.shares.shape[1]) == mix.shares[part].argmax(axis=1)[:, None]
        mix.shares[part], mix.sizes[part] = is_chosen, np.where(is_chosen, mix.sizes[part], -1)
        relaxation.engine.carry(mix)
        is_free[part] = False
        for _ in range(2 * is_free.any()):
            relaxation.round(np.flatnonzero(is_free))
    relaxation.hardness = 1


def local_search(
    relaxation: Relaxation, until: float, target: float, schedule: Schedule, rng: Generator
) -> tuple[float, Mix]:
    """The best value met, and its routes; infinity and the last routes if none would fit.

    It is the LP's iteration with whole routes: each section in turn takes its best route under the
    penalty, and then prices and peaks follow. The penalty stiffens until the time is up.
    """
    flat, engine, start = relaxation.flat, relaxation.engine, monotonic()
    relaxation.mix = mix = largest_shares(relaxation)
    purchasing = relaxation.purchasing
    is_fixed = (purchasing.lower == purchasing.upper)[flat.supplier]
    limits = (flat.free + flat.supply * purchasing.upper[flat.supplier]) * (1 + 1e-10)
    mildest = np.tile(_MILDEST * relaxation.unit_price * is_fixed, (len(limits), 1))
    (least, best), fines, progress = relaxation.judge(mix.copy()), mildest, 0.0
    while least > target and progress < 1:
        progress = (monotonic() - start) / max(until - start, 1e-9)
        relaxation.hardness = schedule.first * (schedule.last / schedule.first) ** min(progress, 1)
        relaxation.adapt()
        penalty = Penalty(relaxation.update(schedule.pace), relaxation.stiffness, limits, fines)
        engine.reroute(mix, rng.permutation(engine.everyone), penalty, relaxation.money)
        fines = np.clip(
            fines * np.where(mix.load > limits, _HARDER, _SOFTER), mildest, 1e8 * mildest
        )
        value, routes = relaxation.judge(mix)
        if value <= least:
            least, best = value, routes.copy()
    return least, best


def largest_shares(relaxation: Relaxation) -> Mix:
    mix = relaxation.mix
    chosen = relaxation.engine.everyone[:, None], mix.shares.argmax(axis=1)[:, None]
    whole = Mix(mix.steps[chosen], mix.sizes[chosen], np.ones((len(mix.sizes), 1)), mix.load.copy())
    relaxation.engine.carry(whole)
    return whole
