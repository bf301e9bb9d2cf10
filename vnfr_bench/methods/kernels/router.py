"""Calls of the kernels, with their working memory, their threads and the count of their work."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import Any

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.kernels import mixes
from vnfr_bench.methods.kernels.arrays import (
    MOST_ROUTES,
    Chains,
    Mix,
    Network,
    Options,
    Penalty,
    Scratch,
    Sections,
)
from vnfr_bench.methods.kernels.compiled import compiled, interpreted
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.routing import Floats, Ints, Mask

_SECTIONS_PER_THREAD = 500
"""With fewer, handing out the work takes longer than the work."""
_PROHIBITIVE = 1e30
_OPTIONS_A_SECTION = 6
_WORK_PER_CALL = 8e-5
_WORK_PER_OPERATION = 3.5e-9
_WORK_PER_ROW = 1e-8
"""The first and the last allow for the array arithmetic around a call."""

_Problem = tuple[Network, Sections]


class Router:
    """Groups that share no section are independent, so threads take them side by side.

    The results, and the work that is passed to ``spend``, are the same for any number of threads.
    """

    def __init__(
        self,
        packed: Packed,
        spend: Callable[[float], None] = lambda work: None,
        is_compiled: bool = True,
    ) -> None:
        self.packed = packed
        self.spend = spend
        self.everyone: Ints = np.arange(len(packed.order), dtype=np.int64)
        self._sections = packed.sections
        self._kernel = compiled if is_compiled else interpreted
        self._rows = np.argsort(packed.supplier, kind="stable")
        purchases = np.arange(len(packed.flat.purchases) + 1, dtype=np.int64)
        self._first_row = np.searchsorted(packed.supplier[self._rows], purchases)

        group_of = np.zeros_like(self.everyone) if packed.group_of is None else packed.group_of
        most = min(len(np.unique(group_of)), len(group_of) // _SECTIONS_PER_THREAD)
        threads = max(1, min(packed.flat.settings.threads, most))
        self._thread_of = _deal(np.bincount(group_of), threads)[group_of]
        self._scratches = [_scratch(packed) for _ in range(threads)]

    def without_shedding(self) -> "Router":
        """One whose searches give every section a route, however little it would lose without."""
        twin = copy(self)
        twin._sections = self._sections._replace(forfeit=np.full(len(self.everyone), np.inf))
        return twin

    def carry(self, mix: Mix) -> Mix:
        """Work out the load afresh."""
        self._kernel("carry")(self.packed.network, self.packed.sections, mix, self._scratches[0])
        self._count()
        return mix

    def candidate(self, mix: Mix) -> Candidate | None:
        """The plan of these whole routes, which are copied; or None if they cannot be carried."""
        packed = self.packed
        mix = self.carry(mix.copy())
        if (bought := packed.purchases_for(mix.load)) is None:
            return None
        cost = packed.flat.purchases.cost @ bought + mixes.route_costs(packed, mix).sum()
        loss = mixes.losses(packed, mix).sum()
        return Candidate(mixes.PackedRoutes(packed, mix), bought, float(cost), float(loss))

    def price(self, mix: Mix, chosen: Ints, prices: Floats, costs: Floats) -> Floats:
        """Each section's least price for a unit of traffic. The ``chosen`` must be in order.

        Here and below, ``costs`` are those of the steps.
        """
        least = np.zeros(len(self.everyone))
        self._run(self._kernel("price"), self._at(costs), mix, chosen, prices, least)
        return least

    def shift(
        self, mix: Mix, chosen: Ints, offset: Floats, stiffness: Floats, costs: Floats
    ) -> None:
        self._run(self._kernel("shift"), self._at(costs), mix, chosen, offset, stiffness)

    def reroute(
        self,
        mix: Mix,
        chosen: Ints,
        penalty: Penalty,
        costs: Floats,
        only_overloading: bool = False,
    ) -> None:
        self._run(self._kernel("reroute"), self._at(costs), mix, chosen, penalty, only_overloading)

    def fit(self, mix: Mix, chosen: Ints, bought: Floats, costs: Floats) -> None:
        """Each in turn takes its cheapest route within the capacity, and is shed if it has none."""
        network, sections = self._at(costs / (costs.max() or 1))
        # To shed is dearer than any route, and cheaper than any overload.
        forfeit = np.where(sections.forfeit < np.inf, _PROHIBITIVE**0.5, np.inf)
        problem = network, sections._replace(forfeit=forfeit)
        self._run(self._kernel("reroute"), problem, mix, chosen, self._walls(bought), False)

    def shed_to_fit(self, mix: Mix, bought: Floats, costs: Floats) -> None:
        """What loses least for its rate is the first to go, and the last to be put back."""
        order = np.lexsort((self._sections.rate, self._sections.forfeit))
        self.fit(mix, order, bought, costs)
        self.fit(mix, order[::-1].copy(), bought, costs)

    def restore(self, mix: Mix, chosen: Ints, wanted: Mix, bought: Floats) -> None:
        """Each in turn takes its route in ``wanted``, if that fits. The mixes are of one shape."""
        problem = self.packed.network, self._sections
        self._run(self._kernel("restore"), problem, mix, chosen, wanted, self.packed.limits(bought))

    def find_room(self, mix: Mix, chosen: Ints, bought: Floats) -> Mask:
        """Which of these shed sections would fit, each alone. A step used twice counts once."""
        has_room = np.zeros(len(self.everyone), bool)
        problem = self._at(np.zeros_like(self.packed.network.cost))
        self._run(self._kernel("find_room"), problem, mix, chosen, self._walls(bought), has_room)
        return has_room

    def calm(
        self, mix: Mix, chains: Chains, bought: Floats, lengths: Floats, is_thorough: bool
    ) -> int:
        """See ``covering.calm``. No step is longer than 1."""
        memory = self._scratches[0], _options(mix, chains, len(lengths))
        limits = self.packed.limits(bought)
        changes = self._kernel("calm")(
            *self._at(lengths), mix, *memory, chains, limits, is_thorough
        )
        self._count()
        return int(changes)

    def regroup(
        self, mix: Mix, chains: Chains, chosen: Ints, penalty: Penalty, costs: Floats, luck: Floats
    ) -> None:
        """See ``covering.regroup``."""
        memory = self._scratches[0], _options(mix, chains, len(costs))
        self._kernel("regroup")(*self._at(costs), mix, *memory, chains, chosen, penalty, luck)
        self._count()

    def buy(self, stiffness: Floats, pressure: Floats, terms: Floats, bought: Floats) -> Floats:
        """``terms`` has four rows: each purchase's cost, inertia, lower limit and upper limit."""
        bought = bought.copy()
        supply = self.packed.supply
        self._kernel("buy")(
            self._first_row, self._rows, supply, stiffness, pressure, *terms, bought
        )
        self._count(_WORK_PER_CALL + _WORK_PER_ROW * len(supply))
        return bought

    def _walls(self, bought: Floats) -> Penalty:
        """A penalty that forbids any load beyond these purchases."""
        limits = self.packed.limits(bought)
        zeros = np.zeros(len(limits))
        return Penalty(zeros, zeros, zeros, limits, np.full(len(limits), _PROHIBITIVE))

    def _at(self, costs: Floats) -> _Problem:
        return self.packed.network._replace(cost=costs), self._sections

    def _run(
        self, kernel: Callable[..., None], problem: _Problem, mix: Mix, chosen: Ints, *more: Any
    ) -> None:
        def work(thread: int, part: Ints) -> None:
            kernel(*problem, mix, self._scratches[thread], part, *more)

        if len(self._scratches) == 1 or len(chosen) < _SECTIONS_PER_THREAD:
            work(0, chosen)
        else:
            threads = self._thread_of[chosen]
            parts = [chosen[threads == thread] for thread in range(len(self._scratches))]
            with ThreadPoolExecutor(len(parts) - 1) as pool:
                others = pool.map(work, range(1, len(parts)), parts[1:])
                work(0, parts[0])
                list(others)
        self._count()

    def _count(self, overhead: float = _WORK_PER_CALL) -> None:
        operations = 0
        for scratch in self._scratches:
            operations += scratch.operations.item(0)
            scratch.operations[0] = 0
        self.spend(overhead + _WORK_PER_OPERATION * operations)


def _deal(sizes: Ints, threads: int) -> Ints:
    """From the largest group down, each goes to the thread that has least."""
    totals = [0] * threads
    thread_of = np.zeros(len(sizes), np.int64)
    for group in np.argsort(-sizes).tolist():
        thread_of[group] = thread = totals.index(min(totals))
        totals[thread] += sizes.item(group)
    return thread_of


def _scratch(packed: Packed) -> Scratch:
    network = packed.network
    nodes = packed.flat.nodes
    layers = 3 * (packed.most_functions + 1) + 2 * len(network.hosts)
    most_groups = int(np.diff(packed.sections.first_group).max())
    rows_per_step = most_groups * network.columns.shape[1] + 2
    return Scratch(
        weight=np.zeros(len(network.cost)),
        fee=np.zeros((packed.most_functions, len(network.hosts))),
        delay=np.zeros(len(network.tail)),
        distance=np.zeros((layers, nodes)),
        parent=np.zeros((layers, nodes), np.int64),
        queue=np.zeros(nodes, np.int64),
        is_queued=np.zeros(nodes, bool),
        route=np.zeros(packed.longest_walk, np.int32),
        old_route=np.zeros(packed.longest_walk, np.int32),
        rows=np.zeros(MOST_ROUTES * packed.longest_walk * rows_per_step + 1, np.int64),
        change=np.zeros(len(packed.free)),
        operations=np.zeros(16, np.int64),  # a cache line to itself
    )


def _options(mix: Mix, chains: Chains, steps: int) -> Options:
    sections = int(np.diff(chains.first_member).max())
    routes = _OPTIONS_A_SECTION * (sections + 1)
    return Options(
        entered=np.zeros(1, np.int64),
        steps=np.zeros((routes, mix.steps.shape[2]), np.int32),
        sizes=np.zeros(routes, np.int64),
        moves=np.zeros(routes, np.int64),
        price=np.zeros((routes, sections)),
        is_used=np.zeros(routes, bool),
        was_used=np.zeros(routes, bool),
        weight=np.zeros((sections, steps)),
        room=np.zeros((sections, steps)),
        taken=np.zeros(sections, np.int64),
        most_moves=np.zeros(sections, np.int64),
        is_open=np.zeros(sections, bool),
    )
