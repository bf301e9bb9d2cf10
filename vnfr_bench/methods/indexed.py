"""An instance and its settings by index, as the built-in methods work on them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from time import monotonic

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from vnfr_bench.problem import Instance, Rejection, Section, Settings, groups
from vnfr_bench.problem.numbers import TOLERANCE, instances_for
from vnfr_bench.routing import Digraph, Floats, Ints, Route, obstacle, request_for


class Indexed:
    """``sections`` are those to protect; the clock runs from construction.

    A *resource* is what has a capacity: first the arcs, then the pools, type by type.
    """

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.deadline = monotonic() + settings.time_limit
        self.instance, self.settings = instance, settings
        self.digraph = Digraph(instance.node, instance.arcs)
        self.arcs, self.nodes = len(instance.arcs), len(instance.nodes)
        self.resources = self.arcs + len(instance.functions) * self.nodes
        self.first_pool = {
            f.id: self.arcs + i * self.nodes for i, f in enumerate(instance.functions)
        }
        """A type's pool at node u is this plus u."""
        self.first_z = self.resources - self.arcs
        """The x are numbered as the pools are, from 0, and the z of each node follow them."""
        self._read_sites()

        sections = instance.sections_under(settings.scheme)
        self.skipped = tuple(self.unprotectable()) if settings.unprotectable == "skip" else ()
        skipped = {rejection.key for rejection in self.skipped}
        self.sections = [section for section in sections if section.key not in skipped]
        self.requests = [request_for(self.digraph, s, settings.rules) for s in self.sections]
        self.groups = groups(self.sections, settings.protection)
        self.pools = [[self.first_pool[type_] for type_ in s.types] for s in self.sections]
        """For each section, the first pool of each of its functions."""

    def _read_sites(self) -> None:
        instance, index = self.instance, self.digraph.node_index
        enough = sum(
            instances_for(chain.rate, instance.function[function.type].max_rate)
            for chain in instance.chains
            for function in chain.functions
        )
        self.slots = np.array([min(node.slots, enough) for node in instance.nodes], np.int64)
        """No more than could be used, since they are a big M in (9)."""
        self.closed = np.array([node not in instance.open_nodes for node in instance.node], bool)
        self.opening_cost = self.closed * np.array([n.opening_cost for n in instance.nodes], float)
        # These three are indexed by resource, and mean nothing for an arc.
        self.spare, self.install_cost = np.zeros(self.resources), np.zeros(self.resources)
        self.max_rate = np.ones(self.resources)
        for (node, type_), rate in instance.spare.items():
            self.spare[self.first_pool[type_] + index[node]] = rate
        for function in instance.functions:
            pools = slice(first := self.first_pool[function.id], first + self.nodes)
            self.max_rate[pools] = function.max_rate
            self.install_cost[pools] = list(map(function.cost_at, instance.node))

    @cached_property
    def groups_of(self) -> list[list[int]]:
        """For each section, the groups that it belongs to."""
        memberships: list[list[int]] = [[] for _ in self.sections]
        for group, members in enumerate(self.groups):
            for member in members:
                memberships[member].append(group)
        return memberships

    @cached_property
    def kinds(self) -> tuple[Ints, csr_matrix]:
        """Sections in the same groups are of one kind: each one's kind, and each kind's groups."""
        numbers: dict[tuple[int, ...], int] = {}
        kinds = [numbers.setdefault(tuple(own), len(numbers)) for own in self.groups_of]
        starts, groups = np.cumsum([0, *map(len, numbers)]), [g for own in numbers for g in own]
        return np.array(kinds), csr_matrix((np.ones(len(groups)), groups, starts))

    @cached_property
    def rates(self) -> Floats:
        return np.array([section.rate for section in self.sections], float)

    @cached_property
    def first_function(self) -> Ints:
        """Functions are numbered through all the sections. The last entry is their count."""
        return np.cumsum([0, *map(len, self.pools)])

    @cached_property
    def function_pool(self) -> Ints:
        return np.array([first for pools in self.pools for first in pools], np.int64)

    @cached_property
    def nominal_host(self) -> Ints:
        index = self.digraph.node_index
        return np.array([index[host] for s in self.sections for host in s.hosts], np.int64)

    @cached_property
    def slots_at_pools(self) -> Ints:
        """By resource: those of a pool's node, and none for an arc."""
        return np.append(np.zeros(self.arcs, np.int64), np.tile(self.slots, len(self.first_pool)))

    def node_of(self, pool: int) -> int:
        return (pool - self.arcs) % self.nodes

    def ids_of(self, resource: int) -> tuple[str, str]:
        """An arc's ends, or a pool's node and type."""
        if resource < self.arcs:
            return self.digraph.arcs[resource].tail, self.digraph.arcs[resource].head
        type_, node = divmod(resource - self.arcs, self.nodes)
        return self.digraph.ids[node], self.instance.functions[type_].id

    def pools_of(self, section: int, route: Route) -> list[int]:
        return [first + host for first, host in zip(self.pools[section], route.hosts, strict=True)]

    def pools_for(self, section: int) -> Ints:
        """A row for each of the section's functions, and a column for each node."""
        return np.array(self.pools[section])[:, None] + np.arange(self.nodes)

    def uses(self, section: int, route: Route) -> tuple[int, ...]:
        """The resources that a section's traffic loads, once for each use."""
        return *self.pools_of(section, route), *route.arcs

    def installs_for(self, pool: int, traffic: float) -> int:
        """How many new instances a pool needs to take ``traffic``."""
        return instances_for(traffic, self.max_rate.item(pool), self.spare.item(pool))

    def installs_for_each(self, pools: Ints, traffic: Floats | float) -> Floats:
        beyond = traffic / (1 + TOLERANCE) - self.spare[pools]
        return np.maximum(0, np.ceil(beyond / self.max_rate[pools]))

    def capacities(self, installs: Ints | Floats) -> Floats:
        """Of each resource, with so many new instances in each pool."""
        return np.append(
            self.digraph.capacities, (self.spare + installs * self.max_rate)[self.arcs :]
        )

    def may_host(self, sections: Ints, positions: Ints, nodes: Ints) -> NDArray[np.bool_]:
        """Whether each function could run at each node, were it alone."""
        functions = self.first_function[sections] + positions
        needs = self.installs_for_each(self.function_pool[functions] + nodes, self.rates[sections])
        allowed: NDArray[np.bool_] = needs <= self.slots[nodes]
        return allowed & (nodes != self.nominal_host[functions])

    def hosts_for(self, section: int) -> NDArray[np.bool_]:
        """The same for one section: a row for each of its functions, and a column for each node."""
        positions = np.arange(len(self.pools[section]))[:, None]
        return self.may_host(np.array(section), positions, np.arange(self.nodes))

    def unprotectable(self) -> Iterator[Rejection]:
        """The sections that cannot be protected even alone, each with the cause."""
        for section in self.instance.sections_under(self.settings.scheme):
            fits = partial(self._fits_alone, section)
            if reason := obstacle(self.digraph, section, fits, self.settings.rules):
                yield Rejection(section.chain, section.position, reason)

    def _fits_alone(self, section: Section, node: int, positions: Sequence[int]) -> bool:
        types, hosts = section.types, section.hosts
        if any(hosts[position] == self.digraph.ids[node] for position in positions):
            return False
        uses = Counter(self.first_pool[types[position]] + node for position in positions)
        needs = (self.installs_for(pool, times * section.rate) for pool, times in uses.items())
        return bool(sum(needs) <= self.slots[node])
