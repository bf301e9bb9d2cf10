"""The routes chosen so far, and what they leave for the others."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import fsum

import numpy as np
from numpy.typing import NDArray

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.problem import Install, Plan, Rejection
from vnfr_bench.routing import Floats, Ints, Route, backup_of


class Ledger:
    """Sections are named by their index in ``indexed.sections``."""

    def __init__(self, indexed: Indexed, routes: Mapping[int, Route] | None = None) -> None:
        self.indexed = indexed
        self.routes: dict[int, Route] = {}
        self.load: list[dict[int, float]] = [{} for _ in indexed.groups]
        """For each group, its traffic on each resource."""
        self.installs = np.zeros(indexed.resources, np.int64)
        """For each pool, the fewest new instances that carry its load."""
        self.placed = np.zeros(indexed.nodes, np.int64)
        """The same for each node."""
        self.most = np.full(indexed.resources, np.inf)
        """For each pool, a limit on ``installs`` that comes on top of the slots."""
        self._last_peaks: tuple[Sequence[int], Floats] | None = None
        self._groups_in: dict[int, set[int]] = defaultdict(set)
        for section, route in (routes or {}).items():
            self.add(section, route)

    def copy(self) -> "Ledger":
        twin = Ledger(self.indexed)
        twin.routes, twin.load = dict(self.routes), [dict(load) for load in self.load]
        twin.installs, twin.placed = self.installs.copy(), self.placed.copy()
        twin._groups_in.update((pool, set(groups)) for pool, groups in self._groups_in.items())
        return twin

    def emptied(self) -> "Ledger":
        """The same limits, and no routes."""
        empty = Ledger(self.indexed)
        empty.most = self.most
        return empty

    def add(self, section: int, route: Route) -> None:
        indexed, rate = self.indexed, self.indexed.sections[section].rate
        self.routes[section], uses, self._last_peaks = route, indexed.uses(section, route), None
        for group in (groups := indexed.groups_of[section]):
            load = self.load[group]
            for resource in uses:
                load[resource] = load.get(resource, 0.0) + rate
        for pool in uses[: len(route.hosts)]:
            self._groups_in[pool].update(groups)
            if (count := indexed.installs_for(pool, self.peak(pool, groups))) > self.installs[pool]:
                self._install(pool, count)

    def remove(self, section: int) -> Route:
        indexed, rate = self.indexed, self.indexed.sections[section].rate
        uses, self._last_peaks = indexed.uses(section, route := self.routes.pop(section)), None
        for group in indexed.groups_of[section]:
            load = self.load[group]
            for resource in uses:
                # Taking away all that was added must leave nothing, not a rounding error.
                left = load[resource] - rate
                load[resource] = left if left > 1e-12 * load[resource] else 0.0
        for pool in uses[: len(route.hosts)]:
            if self.installs[pool]:
                self._install(pool, indexed.installs_for(pool, self.peak(pool)))
        return route

    def _install(self, pool: int, count: int) -> None:
        self.placed[self.indexed.node_of(pool)] += count - self.installs[pool]
        self.installs[pool] = count

    def peak(self, resource: int, groups: Iterable[int] | None = None) -> float:
        """The load under the worst of ``groups``; for a pool, by default the worst of all."""
        groups = self._groups_in[resource] if groups is None else groups
        return max([self.load[group].get(resource, 0.0) for group in groups])

    def peaks(self, groups: Sequence[int]) -> Floats:
        """The same for every resource. The caller must not change it."""
        if self._last_peaks and self._last_peaks[0] == groups:
            return self._last_peaks[1]
        self._last_peaks = groups, (peaks := np.zeros(self.indexed.resources))
        for load in filter(None, map(self.load.__getitem__, groups)):
            used = np.fromiter(load, np.int64, len(load))
            peaks[used] = np.maximum(peaks[used], np.fromiter(load.values(), float, len(load)))
        return peaks

    def has_room(self, sections: Ints, owners: Ints, arcs: Ints) -> NDArray[np.bool_]:
        """Whether each of ``arcs`` can take the section at its owner's place in ``sections``."""
        indexed, (kind_of, groups_of) = self.indexed, self.indexed.kinds
        kinds, row = np.unique(kind_of[sections], return_inverse=True)
        peaks = np.zeros((len(kinds), indexed.arcs + 1))
        members = groups_of[kinds].tocsc()
        tight = np.append(indexed.digraph.capacities - indexed.rates[sections].max(), np.inf)
        for group in np.flatnonzero(np.diff(members.indptr)).tolist():
            load = self.load[group]
            used = np.minimum(np.fromiter(load, np.int64, len(load)), indexed.arcs)
            traffic = np.fromiter(load.values(), float, len(load))
            if (full := traffic > tight[used]).any():
                cells = (
                    members.indices[members.indptr[group] : members.indptr[group + 1], None],
                    used[full],
                )
                peaks[cells] = np.maximum(peaks[cells], traffic[full])
        needed = peaks[row[owners], arcs] + indexed.rates[sections][owners]
        return needed <= indexed.digraph.capacities[arcs]

    def more_installs(self, section: int, pool: int, times: int = 1) -> int:
        """How many instances a pool must gain to take the section too."""
        indexed = self.indexed
        load = self.peak(pool, indexed.groups_of[section]) + times * indexed.sections[section].rate
        return max(0, indexed.installs_for(pool, load) - self.installs.item(pool))

    def slots_left(self, node: int) -> int:
        return int(self.indexed.slots[node] - self.placed[node])

    def installs_needed(self, section: int) -> Floats:
        """The same for each function of the section, a row, at each node."""
        indexed = self.indexed
        pools = indexed.pools_for(section)
        load = self.peaks(indexed.groups_of[section])[pools] + indexed.sections[section].rate
        return np.maximum(indexed.installs_for_each(pools, load) - self.installs[pools], 0)

    def hosts_for(self, section: int) -> NDArray[np.bool_]:
        """Which nodes could take each function of the section, were it the only one."""
        needs, left = self.installs_needed(section), self.indexed.slots - self.placed
        pools = self.indexed.pools_for(section)
        left = np.minimum(left, self.most[pools] - self.installs[pools])
        return self.indexed.hosts_for(section) & (needs <= np.maximum(left, 0))

    def can_host(self, section: int, node: int, positions: Sequence[int]) -> bool:
        firsts = [self.indexed.pools[section][position] for position in positions]
        total = 0
        for first in set(firsts):
            if more := self.more_installs(section, pool := first + node, firsts.count(first)):
                total += more
                if self.installs[pool] + more > self.most[pool]:
                    return False
        return not total or total <= self.slots_left(node)

    def fits(self, section: int, route: Route) -> bool:
        """Whether the route can be added without overloading anything."""
        indexed, hosts = self.indexed, route.hosts
        groups, rate = indexed.groups_of[section], indexed.sections[section].rate
        return all(
            self.peak(arc, groups) + times * rate <= indexed.digraph.capacity[arc]
            for arc, times in Counter(route.arcs).items()
        ) and all(
            self.can_host(section, node, [j for j, host in enumerate(hosts) if host == node])
            for node in set(hosts)
        )

    def overloads(self) -> Iterator[tuple[int, int]]:
        """Each group and arc with too much traffic."""
        arcs, capacity = self.indexed.arcs, self.indexed.digraph.capacity
        for group, load in enumerate(self.load):
            yield from ((group, a) for a, total in load.items() if a < arcs and total > capacity[a])

    def overfull(self) -> list[int]:
        """The nodes that need more slots than they have."""
        nodes: list[int] = np.flatnonzero(self.placed > self.indexed.slots).tolist()
        return nodes

    def is_plan(self) -> bool:
        """Every section has a route, and they all fit."""
        is_complete = len(self.routes) == len(self.indexed.sections)
        return is_complete and not self.overfull() and not any(self.overloads())

    def sites(self) -> Floats:
        """The x of each pool, and then the z of each node: 1 if it is open by now."""
        is_open = ~self.indexed.closed | (self.placed > 0)
        return np.append(self.installs[self.indexed.arcs :], is_open).astype(float)

    def cost(self) -> float:
        indexed = self.indexed
        costs = [indexed.sections[s].rate * route.length for s, route in self.routes.items()]
        costs += (self.installs * indexed.install_cost)[self.installs > 0].tolist()
        return fsum([*costs, *indexed.opening_cost[self.placed > 0].tolist()])

    def plan(self, rejected: Iterable[Rejection] = ()) -> Plan:
        indexed, digraph, settings = self.indexed, self.indexed.digraph, self.indexed.settings
        types = {first: type_ for type_, first in indexed.first_pool.items()}
        installs = sorted(
            (node := indexed.node_of(pool), types[pool - node], self.installs.item(pool))
            for pool in np.flatnonzero(self.installs).tolist()
        )
        return Plan(
            tuple(Install(digraph.ids[node], type_, count) for node, type_, count in installs),
            tuple(
                backup_of(digraph, indexed.sections[section], route, settings.rules)
                for section, route in sorted(self.routes.items())
            ),
            (*indexed.skipped, *rejected),
            settings.scheme,
        )
