"""``max_backups``: few backups for each chain, at little more than the plan cost without that.

Chains take their few backups at once, and negotiate for room. Where overloads last, more is bought.
Then purchases are given back at random, and the same is tried again.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.resources import NOTHING
from vnfr_bench.methods.runbook.congestion import Congestion
from vnfr_bench.methods.runbook.packed_plan import PackedPlan
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.routing import Floats, Ints

_MOST_PASSES = 600
_PASSES_TO_COVER = 3
"""A chain that has too many backups after so many passes is let keep them."""
_PASSES_A_PURCHASE = 4
_SHARE_BOUGHT = 0.15
"""At one time: of the whole purchases that are short, and of what a reserve lacks."""
_LEAST_RENTED = 0.002
"""Of a reserve, so that the last of what it lacks is bought at once."""
_PURCHASES_IN_VAIN = 4
"""So many times nothing could be bought. Then some chains that overload get one backup more."""
_MOST_GIVEN_BACK = 0.05
"""Of the reserves."""
_ROUNDS_IN_VAIN = 60
"""Or fewer, where few chains can move."""
_WORK_PER_PASS = 3e-4
_WORK_PER_ENTRY = 2e-8
"""For the array arithmetic between two passes: of each row, and of each place for a step."""

_Rank = tuple[int, int, float]
"""The chains that are over their limit, by how much in all, and the cost."""


@dataclass(frozen=True)
class Limited:
    rank: _Rank
    mix: Mix
    bought: Floats


def within_limits(
    draft: PackedPlan, limits: Ints, movable: Ints, may_go_on: Callable[[], bool]
) -> Limited:
    """Only the ``movable`` chains change. It is never worse than the draft."""
    search = _Search(draft, limits, movable, may_go_on)
    least_cost = search.best.rank[-1]
    search.settle(draft.mix.copy(), draft.bought.copy(), limits.copy())
    patience = min(_ROUNDS_IN_VAIN, 6 + 2 * len(movable))
    in_vain = 0
    while in_vain < patience and search.best.rank > (0, 0, least_cost) and may_go_on():
        before = search.best
        most = np.maximum(limits, draft.count_backups(before.mix))
        over = np.flatnonzero(most > limits)
        if len(over) and in_vain % 2:
            most[draft.rng.choice(over, 1 + len(over) // 4, replace=False)] -= 1
            search.settle(before.mix.copy(), before.bought.copy(), most)
        else:
            search.settle(before.mix.copy(), _given_back(draft, before.bought), most)
        in_vain = in_vain + 1 if search.best is before else 0
    return search.best


class _Search:
    def __init__(
        self, draft: PackedPlan, limits: Ints, movable: Ints, may_go_on: Callable[[], bool]
    ) -> None:
        self._draft = draft
        self._limits = limits
        self._movable = movable
        self._may_go_on = may_go_on
        self._scale = _price_scale(draft)
        rank = self._rank(draft.count_backups(draft.mix), draft.bought)
        self.best = Limited(rank, draft.mix, draft.bought)

    def settle(self, mix: Mix, bought: Floats, most: Ints) -> None:
        """Negotiate and buy until all fits, or until that could not be better than the best."""
        draft = self._draft
        congestion = Congestion(draft.packed, bought, self._scale)
        chains = draft.chains(most)
        shortage = np.zeros(len(bought))
        in_vain = 0
        for done in range(1, _MOST_PASSES):
            order = draft.rng.permutation(self._movable)
            luck = draft.rng.random(len(mix.sizes))
            draft.router.regroup(mix, chains, order, congestion.penalty, congestion.hops, luck)
            draft.router.spend(_WORK_PER_PASS + _WORK_PER_ENTRY * (len(mix.load) + mix.steps.size))
            self._consider(mix)
            overloads = congestion.overloads(mix)
            if done == _PASSES_TO_COVER:
                np.maximum(most, draft.count_backups(mix), out=most)
            is_settled = done >= _PASSES_TO_COVER and not overloads.any()
            if is_settled or self._rank(most, bought) >= self.best.rank or not self._may_go_on():
                return
            congestion.remember(overloads)
            shortage += np.bincount(draft.packed.supplier, overloads, len(bought))
            if done % _PASSES_A_PURCHASE:
                continue
            has_bought = _buy(draft, mix, bought, shortage)
            if not has_bought or shortage[NOTHING]:  # the latter is what no purchase can mend
                in_vain += 1
            congestion.allow(bought)
            shortage[:] = 0
            if in_vain >= _PURCHASES_IN_VAIN:
                most[self._to_relax(mix, congestion.overloads(mix))] += 1
                in_vain = _PURCHASES_IN_VAIN - 1

    def _consider(self, mix: Mix) -> None:
        """With whatever must be bought for it."""
        draft = self._draft
        bought = draft.packed.purchases_for(mix.load)
        if bought is None or exceeds(_cost(draft, bought), draft.flat.budget):
            return
        if not self.best.rank[0] and _cost(draft, bought) >= self.best.rank[-1]:
            return
        rank = self._rank(draft.count_backups(mix), bought)
        if rank < self.best.rank:
            self.best = Limited(rank, mix.copy(), bought)

    def _rank(self, backups: Ints, bought: Floats) -> _Rank:
        beyond = np.maximum(backups - self._limits, 0)
        cost = float(f"{_cost(self._draft, bought):.9g}")
        return int(np.count_nonzero(beyond)), int(beyond.sum()), cost

    def _to_relax(self, mix: Mix, overloads: Floats) -> Ints:
        """Some of the chains that are on an overloaded step, in the failure that overloads it."""
        draft = self._draft
        packed = draft.packed
        groups, columns = np.nonzero(packed.table(overloads))
        is_overloaded = np.zeros((packed.shape[0], len(packed.network.cost)), bool)
        is_overloaded[groups, packed.network.step[columns]] = True
        assert packed.group_of is not None
        is_step = np.arange(mix.steps.shape[2]) < mix.sizes
        is_on_overload = is_overloaded[packed.group_of[:, None], mix.steps[:, 0]] & is_step
        chains = np.intersect1d(draft.chain_of[is_on_overload.any(axis=1)], self._movable)
        return draft.rng.permutation(chains)[: 1 + len(chains) // 10]


def _cost(draft: PackedPlan, bought: Floats) -> float:
    return float(draft.flat.purchases.cost @ bought)


def _price_scale(draft: PackedPlan) -> Floats:
    """Of each row. Rented bandwidth is fined by its price, and all that is whole alike."""
    packed = draft.packed
    prices = draft.flat.resources.unit_price[packed.resources]
    scale = np.ones(len(packed.free))
    if prices.any():
        packed.table(scale)[:] = np.where(prices > 0, prices / prices[prices > 0].mean(), 1)
    return scale


def _buy(draft: PackedPlan, mix: Mix, bought: Floats, shortage: Floats) -> bool:
    """Add a part of what is lacking, where the shortage is greatest for the price."""
    flat = draft.flat
    purchases = flat.purchases
    lacking = np.maximum(np.minimum(draft.packed.needs(mix.load), purchases.most) - bought, 0)
    before = bought.copy()

    part = _SHARE_BOUGHT * lacking + _LEAST_RENTED * bought
    rented = np.where(purchases.is_whole, 0, np.minimum(lacking, part))
    if not exceeds(_cost(draft, bought + rented), flat.budget):
        bought += rented
    short = np.flatnonzero(purchases.is_whole & (shortage > 0) & (bought < purchases.most))
    prices = purchases.cost + (purchases.cost * (bought == 0))[purchases.opening]
    quota = 1 + int(_SHARE_BOUGHT * len(short))
    for purchase in short[np.argsort(prices[short] / shortage[short], kind="stable")]:
        more = bought.copy()
        more[purchase] += 1
        if opening := purchases.opening[purchase]:
            more[opening] = 1
        if quota and flat.resources.can_buy(more) and not exceeds(_cost(draft, more), flat.budget):
            bought[:] = more
            quota -= 1
    return bool((bought != before).any())


def _given_back(draft: PackedPlan, bought: Floats) -> Floats:
    """One whole purchase, most likely a dear one that the limit made; or some of each reserve."""
    purchases = draft.flat.purchases
    spent = purchases.cost * bought
    fewer = bought.copy()
    odds = purchases.cost * (bought > 0) * np.where(bought > draft.bought, 4, 1)
    odds *= purchases.is_whole & ~purchases.is_opening
    if odds.any() and draft.rng.random() * spent.sum() < spent[purchases.is_whole].sum():
        fewer[draft.rng.choice(len(odds), p=odds / odds.sum())] -= 1
    else:
        shares = draft.rng.random() * _MOST_GIVEN_BACK * 2 * draft.rng.random(len(bought))
        fewer *= np.where(purchases.is_whole, 1, 1 - shares)
    return fewer
