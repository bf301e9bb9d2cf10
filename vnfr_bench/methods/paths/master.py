"""The master: one live LP that mixes the known routes of each section.

Its columns are the x, the z, an *escape* for each section, and then the routes. An escape uses
nothing and is dear: it keeps the LP feasible while routes are missing.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.paths.prices import Prices, Tolls, with_stop
from vnfr_bench.methods.paths.rows import Rows
from vnfr_bench.milp.live import NO_ENTRIES, Entries, LiveLp
from vnfr_bench.milp.model import power_of_two
from vnfr_bench.routing import Floats, Ints, Route

ZERO = 1e-6
"""Of a share, an x, a z, or a typical section's traffic."""

_IDLE_SOLVES = 3


@dataclass(frozen=True)
class Point:
    """A solution of the master."""

    cost: float
    sites: Floats
    """The x, then the z."""
    escapes: Floats
    shares: Floats
    """Of each route that was known then."""
    duals: Floats
    """In money. The first are the sections': a route is *attractive* if its price is lower."""


class Master:
    def __init__(self, indexed: Indexed, typical_cost: float, cuts: list[tuple[Ints, int]]) -> None:
        self.indexed, self.rows, self._lp = indexed, Rows(indexed), LiveLp()
        self.routes: list[Route] = []
        self.section_of = np.empty(0, np.int64)
        self.number: dict[tuple[int, Route], int] = {}
        """Of each section and route: its place in ``routes``."""
        self._users, self._items = np.empty(0, np.int64), np.empty(0, np.int64)
        """Each use of an item, and the number of the route that makes it."""
        self._limited: set[int] = set()
        self._shut: set[int] = set()

        self._keys, self._key_rows = np.array([np.iinfo(np.int64).max]), np.array([-1])
        """Of the rows added so far, in order and with a stop; and each one's place in the LP."""
        self._limits, self._site_entries = np.zeros(len(indexed.sections)), NO_ENTRIES
        self._idle = np.zeros(len(indexed.sections))
        """For each row of the LP, the solves since it was last tight."""

        plain = Prices.none(indexed)
        self.site_costs, self.lower, self.upper = plain.reduced, plain.lower, plain.upper
        self.cuts, self._sites = cuts, self.lower
        self._first_route = len(self.upper) + len(indexed.sections)
        self._money = power_of_two(100 / typical_cost)
        self._start()

    def _start(self) -> None:
        """The x and z, each section's row with its escape, the slots (4) and (9), and the cuts."""
        indexed, lp = self.indexed, self._lp
        lp.add_columns(self.site_costs * self._money, self.upper)
        self.limit_sites(self.lower, self.upper)
        each, ones = np.arange(len(indexed.sections)), np.ones(len(indexed.sections))
        lp.add_rows(ones, ones)
        lp.add_columns(np.zeros(len(ones)), np.full(len(ones), inf), (each, each, ones))
        sites = np.arange(len(self.upper))
        slots = np.append(np.ones(self.indexed.first_z), -indexed.slots).astype(float)
        self._add_rows(np.zeros(indexed.nodes), (sites % indexed.nodes, sites, slots))
        for pools, count in self.cuts:
            entries = np.zeros_like(pools), pools - indexed.arcs, np.full(len(pools), -1.0)
            self._add_rows(np.array([-float(count)]), entries)

    def set_escapes(self, costs: Floats) -> None:
        self._lp.set_costs(len(self.upper) + np.arange(len(costs)), costs * self._money)

    def limit_sites(self, lower: Floats, upper: Floats) -> None:
        """Routes that need an x or a z which is held at 0 are shut too, which spares the LP."""
        self.lower, self.upper = lower, upper
        self._lp.set_bounds(np.arange(len(lower)), lower, upper)
        links = self._items >= self.indexed.resources
        sites = self.rows.limits(self._items[links] * self.rows.groups).site
        shut = set(self._users[links][upper[sites] == 0].tolist())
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
        """Afterwards, x and z have their limits back, and no route is fixed or banned."""
        limits = self.lower, self.upper
        try:
            yield
        finally:
            self.release(self._limited)
            self._limited.clear()
            self.limit_sites(*limits)

    @contextmanager
    def within(self, lower: Floats, upper: Floats) -> Iterator[None]:
        with self.restoring():
            self.limit_sites(lower, upper)
            yield

    def _limit_routes(self, numbers: Iterable[int], lower: float, upper: float) -> None:
        self._limited.update(numbers := set(numbers))
        self._shut -= numbers
        self._bound_routes(numbers, lower, upper)

    def _bound_routes(self, numbers: set[int], lower: float, upper: float) -> None:
        if numbers:
            self._lp.set_bounds(self._first_route + np.array(sorted(numbers)), lower, upper)

    def add(self, offers: Iterable[tuple[int, Route]]) -> int:
        """Add the routes that are new, and say how many were."""
        new = [offer for offer in dict.fromkeys(offers) if offer not in self.number]
        if not new:
            return 0
        first, sections = len(self.routes), np.array([section for section, _ in new], np.int64)
        routes, own = [route for _, route in new], np.arange(len(new))
        users, items = self.rows.items(sections, routes)
        use, keys, amounts = self.rows.entries(sections[users], items)
        place = np.searchsorted(self._keys, keys)
        known = self._keys[place] == keys
        entries = (
            np.append(own, users[use[known]]),
            np.append(sections, self._key_rows[place[known]]),
            np.append(np.ones(len(new)), amounts[known]),
        )
        costs = self.indexed.rates[sections] * [route.length for route in routes]
        self._lp.add_columns(costs * self._money, np.full(len(new), inf), entries)
        self.number.update(zip(new, range(first, first + len(new)), strict=True))
        self.routes += routes
        self.section_of = np.append(self.section_of, sections)
        self._users = np.append(self._users, first + users)
        self._items = np.append(self._items, items)
        # These rows break as soon as their route is chosen, so to wait would only cost a solve.
        links = items[items >= self.indexed.resources] * self.rows.groups
        self._enforce(links[self._sites[self.rows.limits(links).site] < 1 - ZERO])
        return len(new)

    def solve(self) -> Point | None:
        """The best mix that breaks no row. None if the limits on x and z contradict each other."""
        self._drop_idle_rows()
        while vertex := self._lp.solve(self.indexed.deadline):
            sites, escapes, shares = np.split(vertex.values, [len(self.upper), self._first_route])
            if not self._enforce(self._beyond(sites, shares, 1)):
                self._sites = sites
                money, is_slack = self._money, vertex.activities < self._limits - ZERO
                self._idle = (self._idle + 1) * is_slack
                return Point(vertex.objective / money, sites, escapes, shares, vertex.duals / money)
        return None

    def prices(self, point: Point) -> Prices:
        """At the last point solved. The bound that they give does not rest on its accuracy."""
        indexed, groups = self.indexed, self.rows.groups
        duals = np.maximum(-point.duals, 0)
        rows, sites, values = self._site_entries
        charges = np.bincount(sites, duals[rows] * values, len(self.upper))
        reduced = self.site_costs + charges
        terms = np.append(
            np.minimum(reduced * self.lower, reduced * self.upper), -duals * self._limits
        )

        priced = duals[self._key_rows[:-1]] > 0
        amounts = duals[self._key_rows[:-1][priced]]
        items, group = np.divmod(self._keys[:-1][priced], groups)
        is_link = items >= indexed.resources
        tolls = Tolls.of(
            indexed, group[~is_link], items[~is_link], amounts[~is_link] / self.rows.unit
        )
        fees = with_stop((items[is_link] - indexed.resources) // 2, amounts[is_link])
        return Prices(
            indexed, tolls, *fees, reduced, self.lower, self.upper,
            float(terms.sum()), float(np.abs(terms).sum()),
        )  # fmt: skip

    def worth_of_capacities(self, point: Point) -> Floats:
        """Of each arc's bandwidth for an average section, and then of a slot at each node."""
        indexed, duals = self.indexed, np.maximum(-point.duals, 0)
        items = np.minimum(self._keys[:-1] // self.rows.groups, indexed.arcs)
        arcs = np.bincount(items, duals[self._key_rows[:-1]], indexed.arcs + 1)[:-1]
        nodes = duals[len(indexed.sections) :][: indexed.nodes].copy()
        # A limit on x may hold the price that would otherwise be on the slots.
        limited = np.maximum(-self.prices(point).reduced[: self.indexed.first_z], 0)
        return np.append(
            arcs, (nodes + limited.reshape(-1, indexed.nodes).max(axis=0)) * (indexed.slots > 0)
        )

    def crowded(self, point: Point, level: float) -> list[set[int]]:
        """For each group, the resources that the point fills beyond ``level``."""
        keys = self._beyond(point.sites, point.shares, level)
        crowded: list[set[int]] = [set() for _ in self.indexed.groups]
        for key in keys[keys < self.indexed.resources * len(crowded)].tolist():
            crowded[key % len(crowded)].add(key // len(crowded))
        return crowded

    def _beyond(self, sites: Floats, shares: Floats, level: float) -> Ints:
        """The keys of the rows that are filled beyond ``level``, the worst first."""
        shares = np.append(shares, np.zeros(len(self.routes) - len(shares)))
        chosen = (shares > ZERO)[self._users]
        users = self._users[chosen]
        use, keys, amounts = self.rows.entries(self.section_of[users], self._items[chosen])
        keys, which = np.unique(keys, return_inverse=True)
        loads = np.bincount(which, amounts * shares[users[use]], len(keys))
        limits = self.rows.limits(keys)
        excess = loads - level * (limits.fixed + limits.factor * sites[limits.site])
        order = np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > ZERO)]
        return keys[order]

    def _enforce(self, keys: Ints) -> int:
        """Add the rows that are new, and say how many were."""
        if not len(keys := keys[self._keys[np.searchsorted(self._keys, keys)] != keys]):
            return 0
        keys = self.rows.one_of_each(keys)
        involved = np.isin(self._items, keys // self.rows.groups)
        users = self._users[involved]
        use, loaded, amounts = self.rows.entries(self.section_of[users], self._items[involved])
        place = np.minimum(np.searchsorted(keys, loaded), len(keys) - 1)
        hit = keys[place] == loaded
        limits, rows = self.rows.limits(keys), self._lp.rows + np.arange(len(keys))
        tied = np.flatnonzero(limits.factor)
        self._add_rows(
            limits.fixed,
            (tied, limits.site[tied], -limits.factor[tied]),
            (place[hit], self._first_route + users[use[hit]], amounts[hit]),
        )
        place = np.searchsorted(self._keys, keys)
        self._keys = np.insert(self._keys, place, keys)
        self._key_rows = np.insert(self._key_rows, place, rows)
        return len(keys)

    def _drop_idle_rows(self) -> None:
        """Those that have been slack for some time. They come back if they are broken again."""
        stale = np.append(self._idle[self._key_rows[:-1]] >= _IDLE_SOLVES, False)
        if stale.sum() < 100 + self._lp.rows / 20:
            return
        kept = np.ones(self._lp.rows, bool)
        kept[self._key_rows[stale]] = False
        self._lp.drop_rows(np.flatnonzero(~kept))
        number, (rows, sites, values) = np.cumsum(kept) - 1, self._site_entries
        self._site_entries = number[rows[kept[rows]]], sites[kept[rows]], values[kept[rows]]
        self._keys, self._key_rows = self._keys[~stale], number[self._key_rows[~stale]]
        self._limits, self._idle = self._limits[kept], self._idle[kept]

    def _add_rows(self, limits: Floats, sites: Entries, routes: Entries = NO_ENTRIES) -> None:
        self._site_entries = _joined(self._site_entries, (sites[0] + self._lp.rows, *sites[1:]))
        self._limits = np.append(self._limits, limits)
        self._idle = np.append(self._idle, np.zeros(len(limits)))
        self._lp.add_rows(np.full(len(limits), -inf), limits, _joined(sites, routes))


def _joined(one: Entries, other: Entries) -> Entries:
    return np.append(one[0], other[0]), np.append(one[1], other[1]), np.append(one[2], other[2])
