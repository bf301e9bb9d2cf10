"""Separation: find the cuts that rule out purchases which a group does not fit."""

from math import inf

import numpy as np

from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.methods.paths import metric_inequalities
from vnfr_bench.methods.paths.cuts import Cover, Cut, with_shedding
from vnfr_bench.methods.paths.separable.fitting import Fitting
from vnfr_bench.milp.live import LiveLp
from vnfr_bench.routing import Floats, Ints

_MOST_ROUNDS = 40
_TIE_BREAK = 1e-6
"""The price of a step, of prices that add up to 1, so that new routes are short."""
_WORK_PER_ROUND = 2e-4


class Separation:
    def __init__(self, fitting: Fitting) -> None:
        self.fitting = fitting
        self.state = fitting.state
        self.packed = fitting.packed
        self._supplier = self.packed.supplier[: self.packed.shape[1]]
        """Of each column."""
        self._cheapest = fitting.mix.copy()
        self._programs: dict[tuple[int, float], _GroupProgram] = {}

    def metric_cuts(self, group: int, bought: Floats) -> list[Cut]:
        """Those that the purchases break: the inequality of the group's LP, and its roundings."""
        packed = self.packed
        members = self.fitting.members[group]
        added = packed.table(packed.supply)[group] * bought[self._supplier]
        capacities = packed.table(packed.free)[group] + added
        found = self.prices((group, 0), members, packed.sections.rate[members], capacities, bought)
        cut = metric_inequalities.metric_inequality(packed, *found) if found else None
        if cut is None:
            return []
        is_whole = with_shedding(packed.flat, packed.flat.purchases.is_whole, True)
        cuts = (
            [cut, *metric_inequalities.roundings(cut)] if is_whole[cut.purchases].all() else [cut]
        )
        return [cut for cut in cuts if not cut.holds(bought)]

    def covers(self, group: int, bought: Floats, sizes: int) -> list[Cover]:
        """Those that the purchases break, of the LPs in which only the largest sections count."""
        packed = self.packed
        members = self.fitting.members[group]
        rates = packed.sections.rate[members]
        carried = rates[~self.fitting.is_shed[members]]
        added = packed.table(packed.unit)[group] * bought[self._supplier]
        capacities = packed.table(packed.free)[group] + added * (1 + 1e-5)
        for size in np.unique(carried)[::-1][:sizes].tolist():
            large = members[rates >= size]
            counts = np.floor(packed.sections.rate[large] / size)
            found = self.prices(
                (group, size),
                large,
                counts,
                metric_inequalities.counts_within(capacities, size),
                bought,
            )
            if found:
                prices, least = found
                least[large] *= counts
                cover = metric_inequalities.cover(
                    packed, group, packed.table(prices)[group], size, least
                )
                if cover and not cover.holds(bought):
                    return [cover]
        return []

    def prices(
        self,
        key: tuple[int, float],
        members: Ints,
        rates: Floats,
        capacities: Floats,
        bought: Floats,
    ) -> tuple[Floats, Floats] | None:
        """Of the rows in the LP for the least worst overload, and each section's least at those.

        None if the traffic fits. Routes come by column generation.
        """
        packed = self.packed
        meter = self.state.meter
        router = self.fitting.router
        if key not in self._programs:
            self._programs[key] = _GroupProgram(packed, members, rates)
            self._programs[key].add(self._cheapest, np.arange(len(members), dtype=np.int64))
        program = self._programs[key]
        shed = self.fitting.shed_in(bought)[members]
        program.set_limits(1 - shed, capacities)
        program.add(self.fitting.mix, np.flatnonzero(~self.fitting.is_shed[members]))
        prices = np.zeros(len(packed.free))
        costs = np.full(len(packed.network.cost), _TIE_BREAK)
        for _ in range(_MOST_ROUNDS):
            work = program.lp.work
            overload, packed.table(prices)[key[0]], worth = program.solve(meter.deadline)
            meter.spend(_WORK_PER_ROUND + program.lp.work - work)
            if overload < 1e-6:
                return None
            least = router.price(self._cheapest, members, prices, costs)[members]
            if not program.add(self._cheapest, np.flatnonzero(least < worth - _TIE_BREAK)):
                break
        return prices, router.price(self._cheapest, members, prices, np.zeros_like(costs))


class _GroupProgram:
    """A row for each section, and one for each column. The first variable is the worst overload."""

    def __init__(self, packed: Packed, members: Ints, rates: Floats) -> None:
        self.packed = packed
        self.members = members
        self._unit = float(rates.max())
        self._rates = rates / self._unit
        self._known: set[tuple[int, bytes]] = set()
        self._rows = len(members) + np.arange(packed.shape[1], dtype=np.int64)
        self.lp = LiveLp()
        self.lp.add_rows(np.ones(len(members)), np.ones(len(members)))
        self.lp.add_rows(np.full(len(self._rows), -inf), np.full(len(self._rows), inf))
        relief = np.zeros_like(self._rows), self._rows, np.full(len(self._rows), -1.0)
        self.lp.add_columns(np.ones(1), np.full(1, inf), relief)

    def set_limits(self, shares: Floats, capacities: Floats) -> None:
        """So much of each section is to be carried."""
        self.lp.limit_rows(
            np.arange(len(shares), dtype=np.int64), shares, np.full(len(shares), inf)
        )
        limits = np.where(self.packed.is_opening_column, inf, capacities / self._unit)
        self.lp.limit_rows(self._rows, np.full(len(limits), -inf), limits)

    def add(self, mix: Mix, places: Ints) -> int:
        """The routes of the members at these places. Say how many were new."""
        new = []
        for place, section in zip(places.tolist(), self.members[places].tolist(), strict=True):
            key = place, mix.steps[section, 0, : mix.sizes[section, 0]].tobytes()
            if key not in self._known:
                self._known.add(key)
                new.append(place)
        if new:
            sections = self.members[new]
            sizes = mix.sizes[sections, 0]
            routes, positions = np.nonzero(np.arange(sizes.max()) < sizes[:, None])
            columns = self.packed.network.columns[mix.steps[sections[routes], 0, positions]]
            uses, kinds = np.nonzero(columns >= 0)
            routes = routes[uses]
            columns = columns[uses, kinds]
            entries = (
                np.append(np.arange(len(new), dtype=np.int64), routes),
                np.append(new, self._rows[columns]),
                np.append(np.ones(len(new)), self._rates[new][routes]),
            )
            self.lp.add_columns(np.zeros(len(new)), np.full(len(new), inf), entries)
        return len(new)

    def solve(self, deadline: float) -> tuple[float, Floats, Floats]:
        """The worst overload, the columns' prices, and what a unit of each section is worth."""
        vertex = self.lp.solve(deadline)
        assert vertex is not None  # enough overload allows anything
        prices = np.maximum(-vertex.duals[self._rows], 0)
        prices[prices < 1e-9] = 0
        return vertex.objective, prices, vertex.duals[: len(self.members)] / self._rates
