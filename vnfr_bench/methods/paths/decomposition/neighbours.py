"""Local search on the whole purchases, in which the Benders cuts say what is worth a try."""

from collections.abc import Container, Sequence

import numpy as np

from vnfr_bench.methods.paths.decomposition.purchasing import Purchasing
from vnfr_bench.methods.paths.decomposition.relaxation import BendersCut
from vnfr_bench.routing import Floats

_MOST_MOVES = 20_000


def best_neighbour(
    centre: Purchasing,
    optimality: Sequence[BendersCut],
    feasibility: Sequence[BendersCut],
    cutoff: float,
    tried: Container[bytes],
) -> Floats | None:
    """One more of a purchase, one fewer, or one moved within its family, at the same sites.

    It is the one that the cuts put lowest, if that is below the ``cutoff``.
    """
    purchases, bought = centre.purchases, centre.bought * centre.purchases.is_whole
    is_open = (purchases.opening == 0) | (bought[purchases.opening] > 0)
    is_free = purchases.is_whole & ~purchases.is_opening & is_open
    # Purchase 0 is nothing, and stands for the missing half of a move.
    more, fewer = (
        np.append(0, np.flatnonzero(is_free & own)) for own in (bought < centre.most, bought > 0)
    )
    more, fewer = (own.ravel() for own in np.meshgrid(more, fewer))
    is_move = (more != fewer) & (
        (more == 0) | (fewer == 0) | (purchases.family[more] == purchases.family[fewer])
    )
    more, fewer = more[is_move][:_MOST_MOVES], fewer[is_move][:_MOST_MOVES]

    def highest(constants: Floats, rows: Floats) -> Floats:
        """Over some linear functions of the purchases, after each move."""
        rows[:, 0] = 0
        after = (constants + rows @ bought)[:, None] + rows[:, more] - rows[:, fewer]
        return np.asarray(after.max(axis=0, initial=-np.inf))

    def by_cuts(cuts: Sequence[BendersCut]) -> Floats:
        rows = np.array([cut.reduced for cut in cuts]).reshape(len(cuts), len(bought))
        metered = np.minimum(rows, 0) @ (centre.most * ~purchases.is_whole)
        return highest(np.array([cut.constant for cut in cuts]) + metered, rows)

    spent = highest(np.zeros(1), purchases.cost[None].copy())
    is_allowed = (highest(-centre.limits, centre.rows.toarray()) <= 1e-9) & (spent <= centre.budget)
    values = np.where(is_allowed & (by_cuts(feasibility) <= 0), by_cuts(optimality), np.inf)
    for move in np.argsort(values)[: np.count_nonzero(values < cutoff)].tolist():
        neighbour = bought.copy()
        neighbour[more[move]] += 1
        neighbour[fewer[move]] -= 1
        neighbour[0] = 0
        if key_of(neighbour) not in tried:
            return neighbour
    return None


def key_of(whole: Floats) -> bytes:
    return whole.astype(np.int64).tobytes()
