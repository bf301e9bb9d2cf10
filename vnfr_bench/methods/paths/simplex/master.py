"""The restricted master: one live LP that mixes the known routes of each section.

Its columns are the purchases, an artificial column for each section, and then the routes. An
artificial column uses nothing and is dear: it keeps the LP feasible while routes are missing.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf

import numpy as np

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.paths.cuts import Cut
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.methods.paths.simplex.prices import Prices, Tolls, with_sentinel
from vnfr_bench.methods.paths.simplex.rows import Rows
from vnfr_bench.milp.live import NO_ENTRIES, Entries, LiveLp, Vertex
from vnfr_bench.milp.model import power_of_two
from vnfr_bench.routing import Floats, Ints, Route

ZERO = 1e-6
"""Of a share, a purchase, or a typical section's traffic."""

_IDLE_SOLVES = 3
_WORK_PER_SOLVE = 1e-3
_WORK_PER_USE = 5e-8
"""To look for broken rows."""


@dataclass(frozen=True)
class Point:
    """A solution of the master."""

    cost: float
    bought: Floats
    artificials: Floats
    shares: Floats
    """Of each route that was known then."""
    duals: Floats
    """In money. The first are the sections': a route is *attractive* if its price is lower."""


class Master:
    def __init__(
        self, flat: FlatProblem, meter: Meter, typical_cost: float, cuts: Sequence[Cut]
    ) -> None:
        self.flat = flat
        self.rows = Rows(flat)
        self._lp = LiveLp()
        self._meter = meter
        self.routes: list[Route] = []
        self.section_of = np.empty(0, np.int64)
        self.number: dict[tuple[int, Route], int] = {}
        """Of each section and route: its place in ``routes``."""
        self._users = np.empty(0, np.int64)
        self._items = np.empty(0, np.int64)
        """Each use of an item, and the number of the route that makes it."""
        self._limited: set[int] = set()
        self._shut: set[int] = set()

        self._keys = np.array([np.iinfo(np.int64).max], np.int64)
        self._key_rows = np.array([-1], np.int64)
        """The sorted keys of the rows so far, then a sentinel; and each row's place in the LP."""
        self._limits = np.zeros(len(flat.sections))
        self._purchase_entries = NO_ENTRIES
        self._idle = np.zeros(len(flat.sections))
        """For each row of the LP, the solves since it was last tight."""

        self.lower = np.zeros(len(flat.purchases))
        self.upper = flat.purchases.most
        self.cuts = cuts
        self._bought = self.lower
        self._first_route = len(self.upper) + len(flat.sections)
        self._money = power_of_two(100 / typical_cost)
        self._start()

    def _start(self) -> None:
        """The purchases, each section's row, the sites' rows (4) and (9), and the cuts."""
        flat = self.flat
        lp = self._lp
        lp.add_columns(flat.purchases.cost * self._money, self.upper)
        self.limit_purchases(self.lower, self.upper)
        sections = np.arange(len(flat.sections), dtype=np.int64)
        ones = np.ones(len(flat.sections))
        lp.add_rows(ones, ones)
        lp.add_columns(np.zeros(len(ones)), np.full(len(ones), inf), (sections, sections, ones))
        limits, rows = flat.resources.site_rows
        sites = rows.tocoo()
        self._add_rows(limits, (sites.row.astype(np.int64), sites.col.astype(np.int64), sites.data))
        for cut in self.cuts:
            entries = np.zeros_like(cut.purchases), cut.purchases, -cut.weights
            self._add_rows(np.array([-float(cut.least)]), entries)

    def set_artificial_costs(self, costs: Floats) -> None:
        self._lp.set_costs(
            len(self.upper) + np.arange(len(costs), dtype=np.int64), costs * self._money
        )

    def limit_purchases(self, lower: Floats, upper: Floats) -> None:
        """Routes that need a purchase which is held at 0 are shut too, which spares the LP."""
        self.lower = lower
        self.upper = upper
        self._lp.set_bounds(np.arange(len(lower), dtype=np.int64), lower, upper)
        links = self._items >= self.rows.first_link
        needed = self.rows.limits(self._items[links] * self.rows.groups).purchase
        shut = set(self._users[links][upper[needed] == 0].tolist())
        self._bound_routes(self._shut - shut, 0, inf)
        self._bound_routes(shut - self._shut, 0, 0)
        self._shut = shut

    def fix(self, numbers: Iterable[int]) -> None:
        self._limit_routes(numbers, 1, inf)

    def ban(self, numbers: Iterable[int]) -> None:
        self._limit_routes(numbers, 0, 0)

    def release(self, numbers: Iterable[int]) -> None:
        self._limit_routes(numbers, 0, inf)

    @contextmanager
    def restoring(self) -> Iterator[None]:
        """Afterwards, purchases have their limits back, and no route is fixed or banned."""
        limits = self.lower, self.upper
        try:
            yield
        finally:
            self.release(self._limited)
            self._limited.clear()
            self.limit_purchases(*limits)

    @contextmanager
    def within(self, lower: Floats, upper: Floats) -> Iterator[None]:
        with self.restoring():
            self.limit_purchases(lower, upper)
            yield

    def _limit_routes(self, numbers: Iterable[int], lower: float, upper: float) -> None:
        numbers = set(numbers)
        self._limited.update(numbers)
        self._shut -= numbers
        self._bound_routes(numbers, lower, upper)

    def _bound_routes(self, numbers: set[int], lower: float, upper: float) -> None:
        if numbers:
            self._lp.set_bounds(self._first_route + np.array(sorted(numbers)), lower, upper)

    def add(self, columns: Iterable[tuple[int, Route]]) -> int:
        """Add the routes that are new, and say how many were."""
        new = [offer for offer in dict.fromkeys(columns) if offer not in self.number]
        if not new:
            return 0
        first = len(self.routes)
        sections = np.array([section for section, _ in new], np.int64)
        routes = [route for _, route in new]
        places = np.arange(len(new), dtype=np.int64)
        users, items = self.rows.items(sections, routes)
        use, keys, amounts = self.rows.entries(sections[users], items)
        place = np.searchsorted(self._keys, keys)
        known = self._keys[place] == keys
        entries = (
            np.append(places, users[use[known]]),
            np.append(sections, self._key_rows[place[known]]),
            np.append(np.ones(len(new)), amounts[known]),
        )
        costs = self.flat.rates[sections] * [route.length for route in routes]
        self._lp.add_columns(costs * self._money, np.full(len(new), inf), entries)
        self.number.update(zip(new, range(first, first + len(new)), strict=True))
        self.routes += routes
        self.section_of = np.append(self.section_of, sections)
        self._users = np.append(self._users, first + users)
        self._items = np.append(self._items, items)
        # These rows break as soon as their route is chosen, so to wait would only cost a solve.
        links = items[items >= self.rows.first_link] * self.rows.groups
        self._enforce(links[self._bought[self.rows.limits(links).purchase] < 1 - ZERO])
        return len(new)

    def solve(self) -> Point | None:
        """The best mix that breaks no row. None if the limits on purchases allow none."""
        self._drop_idle_rows()
        while vertex := self._solve_lp():
            bought, artificials, shares = np.split(
                vertex.values, [len(self.upper), self._first_route]
            )
            if not self._enforce(self._beyond(bought, shares, 1)):
                self._bought = bought
                money = self._money
                is_slack = vertex.activities < self._limits - ZERO
                self._idle = (self._idle + 1) * is_slack
                return Point(
                    vertex.objective / money, bought, artificials, shares, vertex.duals / money
                )
        return None

    def _solve_lp(self) -> Vertex | None:
        before = self._lp.work
        vertex = self._lp.solve(self._meter.deadline)
        self._meter.spend(
            self._lp.work - before + _WORK_PER_SOLVE + _WORK_PER_USE * len(self._items)
        )
        return vertex

    def prices(self, point: Point) -> Prices:
        """At the last point solved. The bound that they give does not rest on its accuracy."""
        flat = self.flat
        groups = self.rows.groups
        duals = np.maximum(-point.duals, 0)
        rows, purchases, values = self._purchase_entries
        charges = np.bincount(purchases, duals[rows] * values, len(self.upper))
        reduced = flat.purchases.cost + charges
        terms = np.append(
            np.minimum(reduced * self.lower, reduced * self.upper), -duals * self._limits
        )

        priced = duals[self._key_rows[:-1]] > 0
        amounts = duals[self._key_rows[:-1][priced]]
        items, group = np.divmod(self._keys[:-1][priced], groups)
        is_link = items >= self.rows.first_link
        tolls = Tolls.of(flat, group[~is_link], items[~is_link], amounts[~is_link] / self.rows.unit)
        fees = with_sentinel((items[is_link] - self.rows.first_link) // 2, amounts[is_link])
        return Prices(
            flat, tolls, *fees, reduced, self.lower, self.upper,
            float(terms.sum()), float(np.abs(terms).sum()),
        )  # fmt: skip

    def worth_of_capacities(self, point: Point) -> Floats:
        """Of each resource: an arc's bandwidth for an average section, or a unit at a site."""
        flat = self.flat
        duals = np.maximum(-point.duals, 0)
        resources = flat.resources
        purchases = flat.purchases
        items = self._keys[:-1] // self.rows.groups
        is_arc = items < flat.arcs
        worth = np.zeros(len(resources))
        np.add.at(worth, items[is_arc], duals[self._key_rows[:-1]][is_arc])
        # A limit on a purchase may hold the price that would otherwise be on its site.
        limited = np.maximum(-self.prices(point).reduced, 0)[:, None] * (purchases.takes > 0)
        np.maximum.at(worth, purchases.site, limited)
        worth[resources.is_site] += duals[len(flat.sections) :][: resources.is_site.sum()]
        return worth * (~resources.is_site | (resources.site_limits > 0))

    def crowded(self, point: Point, level: float) -> list[set[int]]:
        """For each group, the resources that the point fills beyond ``level``."""
        keys = self._beyond(point.bought, point.shares, level)
        crowded: list[set[int]] = [set() for _ in self.flat.groups]
        for key in keys[keys < self.rows.first_link * len(crowded)].tolist():
            crowded[key % len(crowded)].add(key // len(crowded))
        return crowded

    def _beyond(self, bought: Floats, shares: Floats, level: float) -> Ints:
        """The keys of the rows that are filled beyond ``level``, the worst first."""
        shares = np.append(shares, np.zeros(len(self.routes) - len(shares)))
        chosen = (shares > ZERO)[self._users]
        users = self._users[chosen]
        use, keys, amounts = self.rows.entries(self.section_of[users], self._items[chosen])
        keys, which = np.unique(keys, return_inverse=True)
        loads = np.bincount(which, amounts * shares[users[use]], len(keys))
        limits = self.rows.limits(keys)
        excess = loads - level * (limits.fixed + limits.factor * bought[limits.purchase])
        order = np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > ZERO)]
        return keys[order]

    def _enforce(self, keys: Ints) -> int:
        """Add the rows that are new, and say how many were."""
        is_new = self._keys[np.searchsorted(self._keys, keys)] != keys
        keys = keys[is_new]
        if not len(keys):
            return 0
        keys = self.rows.one_of_each(keys)
        involved = np.isin(self._items, keys // self.rows.groups)
        users = self._users[involved]
        use, loaded, amounts = self.rows.entries(self.section_of[users], self._items[involved])
        place = np.minimum(np.searchsorted(keys, loaded), len(keys) - 1)
        hit = keys[place] == loaded
        limits = self.rows.limits(keys)
        rows = self._lp.rows + np.arange(len(keys), dtype=np.int64)
        tied = np.flatnonzero(limits.factor)
        self._add_rows(
            limits.fixed,
            (tied, limits.purchase[tied], -limits.factor[tied]),
            (place[hit], self._first_route + users[use[hit]], amounts[hit]),
        )
        place = np.searchsorted(self._keys, keys)
        self._keys = np.insert(self._keys, place, keys)
        self._key_rows = np.insert(self._key_rows, place, rows)
        return len(keys)

    def _drop_idle_rows(self) -> None:
        """Drop the rows that have long been slack. They come back if they are broken again."""
        stale = np.append(self._idle[self._key_rows[:-1]] >= _IDLE_SOLVES, False)
        if stale.sum() < 100 + self._lp.rows / 20:
            return
        kept = np.ones(self._lp.rows, bool)
        kept[self._key_rows[stale]] = False
        self._lp.drop_rows(np.flatnonzero(~kept))
        number = np.cumsum(kept, dtype=np.int64) - 1
        rows, purchases, values = self._purchase_entries
        self._purchase_entries = number[rows[kept[rows]]], purchases[kept[rows]], values[kept[rows]]
        self._keys = self._keys[~stale]
        self._key_rows = number[self._key_rows[~stale]]
        self._limits = self._limits[kept]
        self._idle = self._idle[kept]

    def _add_rows(self, limits: Floats, purchases: Entries, routes: Entries = NO_ENTRIES) -> None:
        self._purchase_entries = _joined(
            self._purchase_entries, (purchases[0] + self._lp.rows, *purchases[1:])
        )
        self._limits = np.append(self._limits, limits)
        self._idle = np.append(self._idle, np.zeros(len(limits)))
        self._lp.add_rows(np.full(len(limits), -inf), limits, _joined(purchases, routes))


def _joined(first: Entries, second: Entries) -> Entries:
    return (
        np.append(first[0], second[0]),
        np.append(first[1], second[1]),
        np.append(first[2], second[2]),
    )
