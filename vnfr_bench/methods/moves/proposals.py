"""Sets of moves that look cheaper, by negotiated congestion among whole chains.

Some purchases are taken away. Whoever then overloads a resource takes other backups, or moves, at
a fine that grows while the overload lasts. So it is the chains which force a purchase that move.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import numpy as np

from vnfr_bench.methods.moves.network import Bill, Network
from vnfr_bench.methods.moves.placement import Assignment, Placement
from vnfr_bench.methods.moves.prices import Pressure
from vnfr_bench.methods.moves.walks import Walks
from vnfr_bench.problem import Instance, Move, Paid, Plan, SectionKey
from vnfr_bench.problem.conditions import Conditions, chains_under
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.routing import Floats

_PASSES = 16
_SOFTNESS = (0.3, 0.15, 0.08, 0.04, 0.02)
"""Of the mean rate, in the first passes. With reserves, every chain takes part in those."""
_FIRST_FINE = 0.2
_STIFFER = 1.6
_MUCH_STIFFER = 4.0
"""The last is where what is overloaded cannot be bought."""
_PROHIBITIVE = 1e6
_WORK_PER_CHAIN = 1e-4
_WORK_PER_STEP = 1.6e-3
_WORK_PER_CELL = 2e-8


@dataclass(frozen=True)
class Proposal:
    moves: tuple[Move, ...]
    start: Plan | None
    bill: Bill
    """If the backups were left as they are in ``start``."""


class Proposer:
    """It proposes sets of moves. ``spend`` counts its work, and says whether to go on."""

    def __init__(
        self,
        today: Instance,
        conditions: Conditions,
        paid: Paid,
        rng: np.random.Generator,
        spend: Callable[[float], bool],
    ) -> None:
        self._network = network = Network(today, conditions, paid)
        self._rng = rng
        self._spend = spend
        made = {move.chain for move in paid.moves}
        self._walks = [
            Walks(network, chain, None if chain.id in made else conditions.price_of_moving(chain))
            for chain in chains_under(today, paid.moves, conditions)
        ]
        self._movable = [i for i, chain in enumerate(self._walks) if chain.price is not None]
        self._metered = np.flatnonzero(network.unit_cost)
        costs = np.append(network.price, network.unit_cost * network.mean_rate)
        self._typical_cost = float(np.median(costs[costs > 0])) if costs.any() else 1.0

    def placement(self, plan: Plan, excused: Collection[SectionKey]) -> Placement:
        self._spend(_WORK_PER_CHAIN * len(self._walks) * 4)
        return Placement(self._network, self._walks, plan, excused)

    def propose(self, base: Placement, target: Plan | None = None) -> Iterator[Proposal]:
        """What comes of making do with the purchases of ``target``, or with fewer than now."""
        placement = base.copy()
        bought = self._network.bought_in(target) if target else self._fewer(placement)
        pressure = self._pressure(bought, _FIRST_FINE)
        kicked = None if target else self._kick(placement, pressure)
        if kicked is not None:
            yield self._as_proposal(placement)
        best = self._negotiate(placement, pressure, kicked)
        yield self._as_proposal(best)
        self.undo_idle_moves(best)
        yield self._as_proposal(best)

    def undo_idle_moves(self, placement: Placement) -> None:
        """Each moved chain in turn goes home, unless that is dearer."""
        bill = placement.bill()
        for index, before in self._going_home(placement):
            if _is_worse(at_home := placement.bill(), bill):
                placement.assign(index, before)
            else:
                bill = at_home

    def without_each_move(self, placement: Placement) -> Iterator[tuple[str, Placement]]:
        """Each moved chain, with the placement while that one alone is at home."""
        for index, before in self._going_home(placement):
            yield self._walks[index].chain.id, placement
            placement.assign(index, before)

    def _going_home(self, placement: Placement) -> Iterator[tuple[int, Assignment]]:
        """Each takes the best backups there. Give the chain, and where it was."""
        pressure = self._pressure(self._network.needs(placement.load), _PROHIBITIVE)
        for index in self._rng.permutation(placement.moved).tolist():
            chain = self._walks[index]
            if chain.is_possible(chain.home):
                before = placement.assignments[index]
                self._count_step()
                placement.place(index, pressure, self._rng, chain.home)
                yield index, before

    def _negotiate(self, placement: Placement, pressure: Pressure, kicked: int | None) -> Placement:
        """The cheapest placement after any pass. The ``kicked`` chain keeps its nominal walk."""
        network = self._network
        best = None
        for done in range(_PASSES):
            is_over = placement.load > pressure.limits
            is_soft = len(self._metered) > 0 and done < len(_SOFTNESS)
            chains = list(range(len(self._walks))) if is_soft else placement.troubled(is_over)
            if not chains:
                break
            is_short = network.excess(network.needs(placement.load))[network.supplier] > 0
            pressure.fines *= np.where(is_over, np.where(is_short, _MUCH_STIFFER, _STIFFER), 1)
            pressure.softness = _SOFTNESS[min(done, len(_SOFTNESS) - 1)] * network.mean_rate
            goes_on = self._spend(_WORK_PER_CHAIN * len(self._walks))
            for index in self._rng.permutation(chains).tolist():
                if not (goes_on := self._count_step()):
                    break
                nominal = placement.assignments[index].nominal if index == kicked else None
                placement.place(index, pressure, self._rng, nominal)
            if best is None or not _is_worse(placement.bill(), best.bill()):
                best = placement.copy()
            if not goes_on:
                break
        return best or placement

    def _fewer(self, placement: Placement) -> Floats:
        """One purchase less, or all at its site, or about half; and perhaps one more elsewhere."""
        network = self._network
        rng = self._rng
        bought = np.minimum(network.needs(placement.load), network.most)
        spent = network.unpaid(bought) * (network.price + 1e-3 * self._typical_cost)
        has_other_gains = len(self._metered) > 0 or placement.bill().shortage > 0
        if not spent.any() or (has_other_gains and rng.random() < 0.5):
            return bought
        purchase = int(rng.choice(len(spent), p=spent / spent.sum()))
        way = rng.random()
        if way < 0.6:
            bought[purchase] -= 1
        elif way < 0.8:
            bought[network.at_site_of(purchase)] = 0
        else:
            bought = rng.binomial(bought.astype(np.int64), 0.5).astype(float)
        cheaper = np.flatnonzero(
            (network.price < network.price[purchase]) & (bought < network.most)
        )
        if len(cheaper) and rng.random() < 0.3:
            bought[rng.choice(cheaper)] += 1
        return bought

    def _kick(self, placement: Placement, pressure: Pressure) -> int | None:
        """Now and then one chain is put somewhere at random, for the others to fit round it."""
        rng = self._rng
        if not self._movable or rng.random() > 0.4:
            return None
        index = int(rng.choice(self._movable))
        chain = self._walks[index]
        chain.cheapest(rng.lognormal(0, 2, self._network.shape[1]), None)
        possible = [walk for walk in chain.known if chain.is_possible(walk)]
        if not possible:
            return None
        self._count_step()
        placement.place(index, pressure, rng, possible[rng.integers(len(possible))])
        return index

    def _pressure(self, bought: Floats, fine: float) -> Pressure:
        network = self._network
        price = np.where(network.price > 0, network.price, self._typical_cost)[network.supplier]
        fines = fine * price / np.minimum(network.supply, network.mean_rate)
        return Pressure(
            network.limits(bought),
            np.tile(fines, (network.shape[0], 1)),
            self._metered,
            _SOFTNESS[-1] * network.mean_rate,
            self._typical_cost,
        )

    def _count_step(self) -> bool:
        states, resources = self._network.shape
        return self._spend(_WORK_PER_STEP + _WORK_PER_CELL * states * resources)

    def _as_proposal(self, placement: Placement) -> Proposal:
        self._spend(_WORK_PER_CHAIN * len(self._walks))
        return Proposal(tuple(placement.moves()), placement.as_start(), placement.bill())


def _is_worse(bill: Bill, than: Bill) -> bool:
    if bill.shortage != than.shortage:
        return bill.shortage > than.shortage
    return exceeds(bill.cost, than.cost)
