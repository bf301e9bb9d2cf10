"""A plan under construction, to which routes are added and from which they are removed.

The ledger keeps count of each group's load, of the purchases that this load needs, and of the room
that is left.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from math import fsum

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.routing import Floats, Ints, Mask, Route, latency_of

WORK_PER_ENTRY = 4e-5
"""To enter a section's route, and to check it."""


class Ledger:
    """Sections are named by their index in ``flat.sections``."""

    def __init__(self, flat: FlatProblem, routes: Mapping[int, Route] | None = None) -> None:
        self.flat = flat
        self.resources = flat.resources
        self.routes: dict[int, Route] = {}
        self.load: list[dict[int, float]] = [{} for _ in flat.groups]
        """For each group, its traffic on each resource."""
        self.bought = np.zeros(len(flat.purchases))
        """Of each purchase, the least that carries the load. It may be more than can be had."""
        self.left = self.resources.site_limits.copy()
        """Of each resource of a site, were the site open."""
        self.most = flat.purchases.most
        self._last_peaks: tuple[Sequence[int], Floats] | None = None
        self._groups_in: dict[int, set[int]] = defaultdict(set)
        for section, route in (routes or {}).items():
            self._load(section, route)
        for group, load in enumerate(self.load if routes else ()):
            for resource in filter(self.resources.supplier.item, load):
                self._groups_in[resource].add(group)
        for resource in list(self._groups_in):
            self._recount(resource)

    def limit(self, most: Floats) -> None:
        """From now on, ``fits`` allows only so much of each purchase."""
        self.most = most
        vars(self).pop("arc_limits", None)

    @cached_property
    def arc_limits(self) -> Floats:
        return self.flat.arc_limits(self.most)

    def emptied(self) -> "Ledger":
        """A new ledger with the same limits on purchases, and no routes."""
        empty = Ledger(self.flat)
        empty.most = self.most
        empty.arc_limits = self.arc_limits
        return empty

    def copy(self) -> "Ledger":
        twin = copy(self)
        twin.routes = dict(self.routes)
        twin.load = list(map(dict, self.load))
        twin.bought = self.bought.copy()
        twin.left = self.left.copy()
        twin._groups_in = defaultdict(set)
        for resource, groups in self._groups_in.items():
            twin._groups_in[resource].update(groups)
        return twin

    def add(self, section: int, route: Route) -> None:
        resources = self.resources
        state = self.flat.state.item(section)
        groups = self.flat.groups_of[section]
        for resource in self._load(section, route):
            if purchase := resources.supplier.item(resource):
                self._groups_in[resource].update(groups)
                need = resources.need(state, resource, self.peak(resource, groups))
                if need > self.bought.item(purchase):
                    self._buy(purchase, need)

    def remove(self, section: int) -> Route:
        flat = self.flat
        rate = self.flat.sections[section].rate
        route = self.routes.pop(section)
        uses = flat.uses(section, route)
        self._last_peaks = None
        for group in flat.groups_of[section]:
            load = self.load[group]
            for resource in uses:
                # Taking away all that was added must leave nothing, not a rounding error.
                left = load[resource] - rate
                load[resource] = left if left > 1e-12 * load[resource] else 0.0
        for resource in uses:
            if self.bought.item(self.resources.supplier.item(resource)):
                self._recount(resource)
        return route

    def shed_while(self, is_too_dear: Callable[[], bool], by_worth: Sequence[int]) -> None:
        """Remove sections from the end of ``by_worth``, in ever larger batches, as need be."""
        waiting = list(by_worth)
        while waiting and is_too_dear():
            removed = len(by_worth) - len(waiting)
            for _ in range(min(1 + removed // 8, len(waiting))):
                self.remove(waiting.pop())

    def _load(self, section: int, route: Route) -> list[int]:
        flat = self.flat
        rate = self.flat.sections[section].rate
        self.routes[section] = route
        uses = flat.uses(section, route)
        self._last_peaks = None
        for group in flat.groups_of[section]:
            load = self.load[group]
            for resource in uses:
                load[resource] = load.get(resource, 0.0) + rate
        return uses

    def _recount(self, resource: int) -> None:
        """Buy just enough of its supplier."""
        resources = self.resources
        states = self.flat.group_state
        purchase = resources.supplier.item(resource)
        need = 0.0
        for supplied in resources.supplied[purchase]:
            peaks: dict[int, float] = {}
            for group in self._groups_in[supplied]:
                state = states.item(group)
                load = self.load[group].get(supplied, 0.0)
                if load > peaks.get(state, 0):
                    peaks[state] = load
            for state, peak in peaks.items():
                need = max(need, resources.need(state, supplied, peak))
        self._buy(purchase, need)

    def _buy(self, purchase: int, amount: float) -> None:
        purchases = self.flat.purchases
        more = amount - self.bought.item(purchase)
        self.bought[purchase] = amount
        if more and purchases.takes.item(purchase, 0):
            site = purchases.site[purchase]
            self.left[site] -= more * purchases.takes[purchase]
            if opening := purchases.opening.item(purchase):
                self.bought[opening] = self.left[site[0]] < self.resources.site_limits[site[0]]

    def peak(self, resource: int, groups: Iterable[int]) -> float:
        """The load under the worst of ``groups``."""
        return max([self.load[group].get(resource, 0.0) for group in groups])

    def peaks(self, groups: Sequence[int]) -> Floats:
        """The same for every resource. The caller must not change it."""
        if self._last_peaks and self._last_peaks[0] == groups:
            return self._last_peaks[1]
        peaks = np.zeros(len(self.resources))
        self._last_peaks = groups, peaks
        for load in filter(None, map(self.load.__getitem__, groups)):
            used = np.fromiter(load, np.int64, len(load))
            peaks[used] = np.maximum(peaks[used], np.fromiter(load.values(), float, len(load)))
        return peaks

    def room(self, section: int) -> Floats:
        """The traffic that the section could still put on each arc."""
        flat = self.flat
        limits = self.arc_limits[flat.state.item(section)]
        return limits - self.peaks(flat.groups_of[section])[: flat.arcs]

    def has_room(self, sections: Ints, owners: Ints, arcs: Ints) -> Mask:
        """Whether each of ``arcs`` can take the section at its owner's place in ``sections``."""
        flat = self.flat
        kind_of, groups_of = flat.kinds
        kinds, row = np.unique(kind_of[sections], return_inverse=True)
        peaks = np.zeros((len(kinds), flat.arcs + 1))
        members = groups_of[kinds].tocsc()
        tight = np.append(self.arc_limits.min(axis=0) - flat.rates[sections].max(), np.inf)
        for group in np.flatnonzero(np.diff(members.indptr)).tolist():
            load = self.load[group]
            used = np.minimum(np.fromiter(load, np.int64, len(load)), flat.arcs)
            traffic = np.fromiter(load.values(), float, len(load))
            if (full := traffic > tight[used]).any():
                cells = (
                    members.indices[members.indptr[group] : members.indptr[group + 1], None],
                    used[full],
                )
                peaks[cells] = np.maximum(peaks[cells], traffic[full])
        needed = peaks[row[owners], arcs] + flat.rates[sections][owners]
        return needed <= self.arc_limits[flat.state[sections][owners], arcs]

    def more_of(self, purchases: Ints | int) -> Floats:
        """How much more could be bought of each, were it the only one."""
        offers = self.flat.purchases
        takes = offers.takes[purchases]
        left = self.left[offers.site[purchases]]
        at_site = np.where(takes > 0, left // np.where(takes > 0, takes, 1), np.inf).min(axis=-1)
        return np.maximum(np.minimum(self.most[purchases] - self.bought[purchases], at_site), 0)

    def lacks(self, section: int, resource: int, times: int = 1) -> float:
        """How much more of its supplier a resource needs to take the section too."""
        flat = self.flat
        resources = self.resources
        load = self.peak(resource, flat.groups_of[section]) + times * flat.rates.item(section)
        need = resources.need(flat.state.item(section), resource, load)
        return max(0, need - self.bought.item(resources.supplier.item(resource)))

    def lacks_at(self, section: int, wanted: Ints) -> Floats:
        """The same for many resources whose suppliers are whole."""
        flat = self.flat
        resources = self.resources
        load = self.peaks(flat.groups_of[section])[wanted] + flat.rates.item(section)
        needs = resources.needs(flat.state.item(section), wanted, load)
        return np.maximum(needs - self.bought[resources.supplier[wanted]], 0)

    def hosts_for(self, section: int) -> Mask:
        """Which nodes could take each function of the section, were it the only one."""
        pools = self.flat.pools_for(section)
        has_room = self.lacks_at(section, pools) <= self.more_of(self.resources.supplier[pools])
        return self.flat.hosts_for(section) & has_room

    def can_host(self, section: int, node: int, positions: Sequence[int]) -> bool:
        pools = Counter(self.flat.pools[section][position] + node for position in positions)
        lacks = [self.lacks(section, pool, times) for pool, times in pools.items()]
        if not any(lacks):
            return True
        purchases = self.resources.supplier[list(pools)]
        more = np.array(lacks)
        beyond = (more > 0) & (self.bought[purchases] + more > self.most[purchases])
        return not beyond.any() and bool(self.resources.fit_site(purchases, more, self.left))

    def fits(self, section: int, route: Route) -> bool:
        """Whether the route can be added without overloading anything."""
        flat = self.flat
        hosts = route.hosts
        groups = flat.groups_of[section]
        rate = flat.sections[section].rate
        limit = self.arc_limits[flat.state.item(section)].item
        return all(
            self.peak(arc, groups) + times * rate <= limit(arc)
            for arc, times in Counter(route.arcs).items()
        ) and all(
            self.can_host(section, node, [j for j, host in enumerate(hosts) if host == node])
            for node in set(hosts)
        )

    def overloads(self) -> Iterator[tuple[int, int]]:
        """Each group and arc with too much traffic."""
        arcs = self.flat.arcs
        limits = self.arc_limits
        for group, (load, state) in enumerate(zip(self.load, self.flat.group_state, strict=True)):
            for arc, total in load.items():
                if arc < arcs and total > limits.item(state, arc):
                    yield group, arc

    def overfull(self) -> list[int]:
        """The resources of sites of which more is taken than they have."""
        return np.flatnonzero(self.left < 0).tolist()

    def is_plan(self) -> bool:
        """Every section has a route that is on time, unless it may be shed, and they all fit."""
        flat = self.flat
        if len(self.routes) < len(flat.sections) and not flat.may_shed:
            return False
        if self.overfull() or any(self.overloads()):
            return False
        return all(
            latency_of(flat.digraph, route) <= flat.requests[section].max_latency
            for section, route in self.routes.items()
        )

    def cost(self) -> float:
        flat = self.flat
        costs = [flat.sections[s].rate * route.length for s, route in self.routes.items()]
        return fsum([*costs, *(self.bought * flat.purchases.cost)[self.bought > 0].tolist()])

    def missing(self) -> list[int]:
        return [s for s in range(len(self.flat.sections)) if s not in self.routes]

    def as_candidate(self) -> Candidate:
        """Its routes and purchases as they are, whether or not they make a plan."""
        loss = fsum(self.flat.losses[self.missing()]) if self.flat.may_shed else 0.0
        return Candidate(dict(self.routes), self.bought.copy(), self.cost(), loss)

    def plan(self) -> Candidate | None:
        return self.as_candidate() if self.is_plan() else None
