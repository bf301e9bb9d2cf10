"""The neighbourhood of a plan's purchases, for the local search. The cuts rank its members."""

from collections.abc import Container

import numpy as np

from vnfr_bench.methods.paths.admm.purchasing import Purchasing
from vnfr_bench.methods.paths.cuts import CutPool
from vnfr_bench.routing import Floats

_MOST_MOVES = 20_000


def best_neighbour(
    centre: Floats, purchasing: Purchasing, cuts: CutPool, cutoff: float, tried: Container[bytes]
) -> Floats | None:
    """One more of a purchase, one fewer, or one moved within its family, at the same sites.

    It is the one that the cuts put lowest, if that is below the ``cutoff``.
    """
    purchases = cuts.flat.purchases
    bought = np.round(centre) * purchases.is_whole
    is_open = (purchases.opening == 0) | (bought[purchases.opening] > 0)
    is_free = purchases.is_whole & ~purchases.is_opening & is_open
    # Purchase 0 is nothing, and stands for the missing half of a move.
    could_rise = np.append(0, np.flatnonzero(is_free & (bought < purchasing.most)))
    could_fall = np.append(0, np.flatnonzero(is_free & (bought > 0)))
    more, fewer = (side.ravel() for side in np.meshgrid(could_rise, could_fall))
    is_alike = (more == 0) | (fewer == 0) | (purchases.family[more] == purchases.family[fewer])
    moves = np.flatnonzero((more != fewer) & is_alike)[:_MOST_MOVES]
    more = more[moves]
    fewer = fewer[moves]

    def highest(constants: Floats, rows: Floats) -> Floats:
        """Over some linear functions of the purchases, after each move."""
        rows[:, 0] = 0
        after = (constants + rows @ bought)[:, None] + rows[:, more] - rows[:, fewer]
        return np.asarray(after.max(axis=0, initial=-np.inf))

    reduced = np.array([cut.reduced for cut in cuts.optimality])
    constants = np.array([cut.constant for cut in cuts.optimality])
    metered = np.minimum(reduced, 0) @ (purchasing.most * ~purchases.is_whole)
    values = highest(constants + metered, reduced)
    is_allowed = highest(-purchasing.limits, purchasing.rows.toarray()) <= 1e-9
    is_allowed &= highest(np.zeros(1), purchases.cost[None].copy()) <= cuts.flat.budget
    values[~is_allowed] = np.inf
    purchasing.router.spend(1e-3 + 1e-8 * len(moves) * len(reduced))

    for move in np.argsort(values)[: np.count_nonzero(values < cutoff)].tolist():
        neighbour = bought.copy()
        neighbour[more[move]] += 1
        neighbour[fewer[move]] -= 1
        neighbour[0] = 0
        with_any_reserve = np.where(purchases.is_whole, neighbour, purchasing.most)
        if key_of(neighbour) not in tried and cuts.allow(with_any_reserve):
            return neighbour
    return None


def key_of(whole: Floats) -> bytes:
    return whole.astype(np.int64).tobytes()
