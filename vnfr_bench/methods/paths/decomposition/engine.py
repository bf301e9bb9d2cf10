"""Calls of the kernels, with their working memory and their threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from vnfr_bench.methods.paths.decomposition import kernels
from vnfr_bench.methods.paths.decomposition.arrays import Mix, Network, Penalty, Scratch
from vnfr_bench.methods.paths.decomposition.compiled import compiled
from vnfr_bench.methods.paths.decomposition.flat import Flat
from vnfr_bench.routing import Floats, Ints

_SECTIONS_PER_THREAD = 500
"""With fewer, handing out the work takes longer than the work."""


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

        own, threads = flat.sections, min(flat.indexed.settings.threads, len(flat.free))
        are_apart = (np.diff(own.first_group) == 1).all()
        threads = max(1, min(threads, len(flat.order) // _SECTIONS_PER_THREAD)) if are_apart else 1
        group_of = own.groups[own.first_group[own.class_of]]
        self._thread_of = _deal(np.bincount(group_of), threads)[group_of]
        self._scratches = [_scratch(flat) for _ in range(threads)]

    def carry(self, mix: Mix) -> None:
        self._kernels.carry(self.flat.network, self.flat.sections, mix)

    def price(self, mix: Mix, sections: Ints, prices: Floats, with_costs: bool = True) -> Floats:
        """Each section's least price for a unit of traffic. ``sections`` must be in order."""
        least, network = np.zeros(len(self.everyone)), self.flat.network
        network = network if with_costs else network._replace(cost=0 * network.cost)
        self._run(self._kernels.price, network, mix, sections, prices, least)
        return least

    def shift(self, mix: Mix, sections: Ints, offset: Floats, stiffness: Floats) -> None:
        self._run(self._kernels.shift, self.flat.network, mix, sections, offset, stiffness)

    def reroute(self, mix: Mix, sections: Ints, penalty: Penalty) -> None:
        self._run(self._kernels.reroute, self.flat.network, mix, sections, penalty, 0.0)

    def keep_hosts(self, mix: Mix, penalty: Penalty) -> None:
        """Reroute for the fewest functions moved, and then for the fewest hops."""
        network = self.flat.network
        hops = network._replace(cost=np.ones_like(network.cost))
        fee = float(mix.steps.shape[2])
        self._run(self._kernels.reroute, hops, mix, self.everyone, penalty, fee)

    def share_routes(self, mix: Mix, first: Ints, sections: Ints, penalty: Penalty) -> None:
        network, own = self.flat.network, self.flat.sections
        self._kernels.share_routes(network, own, mix, first, sections, penalty)

    def rule_out_hosts(self) -> None:
        self._kernels.rule_out_hosts(self.flat.network, self.flat.sections, self._scratches[0])

    def buy(
        self, supply: Floats, stiffness: Floats, pressure: Floats, terms: Floats, bought: Floats
    ) -> Floats:
        """``terms`` has four rows: each purchase's cost, inertia, lower limit and upper limit."""
        columns, bought = (self._first_column, self._columns), bought.copy()
        self._kernels.buy(*columns, supply, stiffness, pressure, *terms, bought)
        return bought

    def _run(
        self, kernel: Callable[..., None], network: Network, mix: Mix, sections: Ints, *more: Any
    ) -> None:
        def work(thread: int, own: Ints) -> None:
            kernel(network, self.flat.sections, mix, self._scratches[thread], own, *more)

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
