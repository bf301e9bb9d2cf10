"""An instance and its settings by index, as the built-in methods work on them."""

from collections.abc import Container, Iterator
from functools import cached_property
from time import monotonic

from vnfr_bench.problem import Instance, Rejection, Section, Settings, groups
from vnfr_bench.problem.numbers import instances_for
from vnfr_bench.routing import Network, Offer, Request, Route, obstacle, request_for

Pool = tuple[int, str]
"""A node's index and a function type."""
Resource = int | Pool
"""What has a capacity: an arc, by index, or a pool."""


class Problem:
    """``sections`` are those to protect; the clock runs from construction."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.deadline = monotonic() + settings.time_limit
        self.instance, self.settings = instance, settings
        self.network = Network(instance.node, instance.arcs)
        index = self.network.node_index
        rates = {function.id: function.max_rate for function in instance.functions}
        enough = sum(instances_for(s.rate, rates[s.type]) for s in instance.sections)
        self.slots = [min(node.slots, enough) for node in instance.nodes]
        """No more than could be used, since they are a big M in (9)."""
        self.spare = {(index[node], type_): rate for (node, type_), rate in instance.spare.items()}
        self.opening_cost = {
            index[node.id]: node.opening_cost
            for node in instance.nodes
            if node.id not in instance.open_nodes
        }
        """For the closed nodes only."""

        self.skipped = tuple(self.unprotectable()) if settings.unprotectable == "skip" else ()
        skipped = {rejection.key for rejection in self.skipped}
        self.sections = [section for section in instance.sections if section.key not in skipped]
        self.groups = groups(self.sections, settings.protection)

    @cached_property
    def groups_of(self) -> list[list[int]]:
        """For each section, the groups that it belongs to."""
        memberships: list[list[int]] = [[] for _ in self.sections]
        for group, members in enumerate(self.groups):
            for member in members:
                memberships[member].append(group)
        return memberships

    def uses(self, section: int, route: Route) -> tuple[Resource, ...]:
        """The pool and the arcs that a section's traffic loads, an arc once for each use."""
        return (route.host, self.sections[section].type), *route.arcs

    def install_cost(self, pool: Pool) -> float:
        return self.instance.function[pool[1]].cost_at(self.network.ids[pool[0]])

    def max_rate(self, pool: Pool) -> float:
        return self.instance.function[pool[1]].max_rate

    def installs_for(self, pool: Pool, traffic: float) -> int:
        """How many new instances a pool needs to take ``traffic``."""
        return instances_for(traffic, self.max_rate(pool), self.spare.get(pool, 0.0))

    def request(self, section: Section, contested: Container[Resource] = ()) -> Request:
        """A host is free if its spare takes the section, and its pool is not ``contested``."""
        nominal = self.network.node_index[section.host]
        needs_alone = instances_for(section.rate, self.instance.function[section.type].max_rate)

        def offer(node: int) -> Offer:
            pool = node, section.type
            needs = self.installs_for(pool, section.rate) if pool in self.spare else needs_alone
            if node == nominal or needs > self.slots[node]:
                return Offer.NONE
            return Offer.PAID if needs or pool in contested else Offer.FREE

        return request_for(self.network, section, self.settings.rules, offer)

    def unprotectable(self) -> Iterator[Rejection]:
        """The sections that cannot be protected even alone, each with the cause."""
        for section in self.instance.sections:
            if reason := self._obstacle(section):
                yield Rejection(section.chain, section.position, reason)

    def _obstacle(self, section: Section) -> str | None:
        offer, index = self.request(section).offer, self.network.node_index
        return obstacle(
            self.network,
            section,
            lambda node: offer(index[node]) is not Offer.NONE,
            self.settings.rules,
        )
