"""Calls of the kernels, with their working memory and their threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from vnfr_bench.methods.paths.decomposition import kernels
from vnfr_bench.methods.paths.decomposition.arrays import Mix, Network, Penalty, Scratch, Sections
from vnfr_bench.methods.paths.decomposition.compiled import compiled
from vnfr_bench.methods.paths.decomposition.flat import Flat
from vnfr_bench.routing import Floats, Ints

_SECTIONS_PER_THREAD = 500
"""With fewer, handing out the work takes longer than the work."""

_PROHIBITIVE = 1e30

_Problem = tuple[Network, Sections]


class Engine:
    """Groups that share no section are independent, so threads take them side by side.

    Sections are named by their place in ``flat.order``.
    """

    def __init__(self, flat: Flat, is_compiled: bool = True) -> None:
        self.flat, self._kernels = flat, compiled() if is_compiled else kernels
        self.everyone: Ints = np.arange(len(flat.order))
        self._columns = np.argsort(flat.supplier, kind="stable")
        purchases = np.arange(len(flat.indexed.purchases) + 1)
        self._first_column = np.searchsorted(flat.supplier[self._columns], purchases)

        group_of = 0 * self.everyone if flat.group_of is None else flat.group_of
        most = min(len(np.unique(group_of)), len(flat.order) // _SECTIONS_PER_THREAD)
        threads = max(1, min(flat.indexed.settings.threads, most))
        self._thread_of = _deal(np.bincount(group_of), threads)[group_of]
        self._scratches = [_scratch(flat) for _ in range(threads)]

    def carry(self, mix: Mix) -> None:
        self._kernels.carry(self.flat.network, self.flat.sections, mix)

    def price(self, mix: Mix, sections: Ints, prices: Floats, money: float = 1) -> Floats:
        """Each section's least price for a unit of traffic. ``sections`` must be in order.

        Here and below, the steps' own costs count ``money`` times.
        """
        least = np.zeros(len(self.everyone))
        self._run(self._kernels.price, self._at(money), mix, sections, prices, least)
        return least

    def price_routes(self, mix: Mix, prices: Floats) -> None:
        """Give every section its cheapest route, however little it would lose without one."""
        own = self.flat.sections
        problem = self.flat.network, own._replace(forfeit=np.full(len(own.rate), np.inf))
        self._run(self._kernels.price, problem, mix, self.everyone, prices, 0 * own.rate)

    def shift(
        self, mix: Mix, sections: Ints, offset: Floats, stiffness: Floats, money: float
    ) -> None:
        self._run(self._kernels.shift, self._at(money), mix, sections, offset, stiffness)

    def reroute(self, mix: Mix, sections: Ints, penalty: Penalty, money: float) -> None:
        self._run(self._kernels.reroute, self._at(money), mix, sections, penalty, 0.0)

    def fit(self, mix: Mix, sections: Ints, bought: Floats) -> None:
        """Each in turn takes its cheapest route within the capacity, and is shed if it has none."""
        problem = self._loath_to_shed(self.flat.network)
        self._run(self._kernels.reroute, problem, mix, sections, self._within(bought), 0.0)

    def shed(self, mix: Mix, sections: Ints) -> None:
        mix.steps[sections, 0, 0], mix.sizes[sections, 0] = self.flat.shed, 1
        self.carry(mix)

    def keep_hosts(self, mix: Mix, bought: Floats) -> None:
        """Reroute for the fewest functions moved, and then for the fewest hops."""
        network = self.flat.network
        problem = self._loath_to_shed(network._replace(cost=np.ones_like(network.cost)))
        fee = float(mix.steps.shape[2])
        self._run(self._kernels.reroute, problem, mix, self.everyone, self._within(bought), fee)

    def share_routes(self, mix: Mix, first: Ints, sections: Ints, bought: Floats) -> None:
        network, own = self.flat.network, self.flat.sections
        self._kernels.share_routes(network, own, mix, first, sections, self._within(bought))

    def rule_out_hosts(self) -> None:
        self._kernels.rule_out_hosts(self.flat.network, self.flat.sections, self._scratches[0])

    def buy(
        self, supply: Floats, stiffness: Floats, pressure: Floats, terms: Floats, bought: Floats
    ) -> Floats:
        """``terms`` has four rows: each purchase's cost, inertia, lower limit and upper limit."""
        columns, bought = (self._first_column, self._columns), bought.copy()
        self._kernels.buy(*columns, supply, stiffness, pressure, *terms, bought)
        return bought

    def _at(self, money: float) -> _Problem:
        network = self.flat.network
        return network._replace(cost=money * network.cost), self.flat.sections

    def _loath_to_shed(self, network: Network) -> _Problem:
        """To shed is dearer than any route, and cheaper than any overload."""
        own, cost = self.flat.sections, network.cost / (network.cost.max() or 1)
        forfeit = np.where(own.forfeit < np.inf, _PROHIBITIVE**0.5, np.inf)
        return network._replace(cost=cost), own._replace(forfeit=forfeit)

    def _within(self, bought: Floats) -> Penalty:
        flat = self.flat
        capacity = (flat.free + flat.supply * bought[flat.supplier]) * (1 + 1e-13)
        fines = np.full(capacity.shape, _PROHIBITIVE)
        return Penalty(0 * capacity, 0 * flat.supply, capacity, fines)

    def _run(
        self, kernel: Callable[..., None], problem: _Problem, mix: Mix, sections: Ints, *more: Any
    ) -> None:
        def work(thread: int, own: Ints) -> None:
            kernel(*problem, mix, self._scratches[thread], own, *more)

        if len(self._scratches) == 1:
            work(0, sections)
            return
        threads = self._thread_of[sections]
        parts = [sections[threads == thread] for thread in range(len(self._scratches))]
        with ThreadPoolExecutor(len(parts) - 1) as pool:
            others = pool.map(work, range(1, len(parts)), parts[1:])
            work(0, parts[0])
            list(others)


def _deal(sizes: Ints, threads: int) -> Ints:
    """From the largest group down, each goes to the thread that has least."""
    totals, thread_of = [0] * threads, np.zeros(len(sizes), np.int64)
    for group in np.argsort(-sizes).tolist():
        thread_of[group] = thread = totals.index(min(totals))
        totals[thread] += sizes.item(group)
    return thread_of


def _scratch(flat: Flat) -> Scratch:
    hosts, nodes, steps = len(flat.network.hosts), flat.indexed.nodes, len(flat.network.cost)
    rows = flat.most_functions + 1 + 2 * hosts
    return Scratch(
        np.zeros(steps),
        np.zeros(steps),
        np.zeros((flat.most_functions, hosts)),
        np.zeros((rows, nodes)),
        np.zeros((rows, nodes), np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, bool),
        np.zeros(flat.longest_walk, np.int32),
        np.zeros(flat.longest_walk, np.int32),
    )
