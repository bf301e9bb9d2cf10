"""The flat problem: an instance and its settings as numbered arrays, for the built-in methods.

A *section* is what one backup protects. A *group* is a set of sections whose backups may be needed
at the same time, so that their loads add up. A *pool* is the instances of one type of function at
one node. A *state* is a row of free capacities: today's, or those under one failure.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np
from scipy.sparse import csr_matrix

from vnfr_bench.methods.loss import loss_of, section_loss
from vnfr_bench.methods.resources import Resources, describe
from vnfr_bench.methods.screening import obstacles
from vnfr_bench.methods.virtual_ends import VirtualEnds
from vnfr_bench.problem import Instance, Plan, Section, Settings, groups
from vnfr_bench.problem.numbers import TOLERANCE, ceiling
from vnfr_bench.problem.reasons import Reason
from vnfr_bench.routing import Digraph, Floats, Ints, Mask, Route, banned_arcs, request_for


class FlatProblem:
    """The graph, resources, purchases and groups, and the ``sections`` that are to be protected."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance = instance
        self.settings = settings
        self.ends = VirtualEnds(instance, settings.scheme)
        network = self.ends.network
        self.arcs = len(network.arcs)
        self.nodes = len(network.nodes)
        by_peak = settings.bills_peaks
        self.digraph = digraph = Digraph(network.node, network.arcs, pay=not by_peak)

        sections = list(map(self.ends.section, instance.sections_under(settings.scheme)))
        examples = {section.failure: section for section in sections if section.failure}
        self.resources = describe(
            network, digraph, list(examples), self.paid_reserves if by_peak else None
        )
        self.purchases = self.resources.purchases
        self.state_of = {None: 0} | {failure: state for state, failure in enumerate(examples, 1)}
        """For each failure that sections are made for, its row of the free capacities."""
        states = [self.state_of[section.failure] for section in sections]
        rooms = list(self.arc_limits(self.purchases.most))
        bans = [
            None,
            *(banned_arcs(digraph, example, settings.rules) for example in examples.values()),
        ]
        requests = [
            request_for(digraph, section, settings.rules, rooms[state], bans[state])
            for section, state in zip(sections, states, strict=True)
        ]

        is_skipping = settings.unprotectable == "skip" or self.may_shed
        causes = (
            obstacles(digraph, self.resources, sections, requests, states, instance.link_name)
            if is_skipping
            else {}
        )
        if self.may_shed:
            causes = dict(sorted((causes | _without_loss(instance, sections)).items()))
        self.skipped = [(sections[s], why) for s, why in causes.items()]
        """Those that cannot be protected even alone, if they are to be skipped, with the cause."""
        kept = [section for section in range(len(sections)) if section not in causes]
        self.sections = [sections[s] for s in kept]
        self.requests = [requests[s] for s in kept]
        self.state: Ints = np.array(states, np.int64)[kept]
        """For each section, its row of the resources' free capacities. Its groups have the same."""
        self.groups = groups(self.sections, settings.protection)
        self.pools = _first_pools(self.resources, self.sections)
        """For each section, the first pool of each of its functions."""

    @cached_property
    def paid_reserves(self) -> Floats:
        """The bandwidth that a baseline has paid for on each arc."""
        reserves = np.zeros(self.arcs)
        baseline = self.settings.baseline
        if isinstance(baseline, Plan) and baseline.paid:
            for reserve in baseline.paid.reserves:
                reserves[self.digraph.arc_index[reserve.arc]] = reserve.amount
        return reserves

    @property
    def may_shed(self) -> bool:
        return self.settings.shortage == "shed"

    @property
    def budget(self) -> float:
        return inf if self.settings.budget is None else self.settings.budget

    @property
    def most_affordable(self) -> Floats:
        """The most of each purchase, were all the budget spent on it and on its opening."""
        purchases = self.purchases
        left = ceiling(self.budget) - purchases.cost[purchases.opening]
        unpaid = np.where(left < 0, 0, np.inf)
        most = np.divide(left, purchases.cost, unpaid, where=purchases.cost > 0)
        return np.clip(np.where(purchases.is_whole, np.floor(most), most), 0, purchases.most)

    def usable(self, bought: Floats) -> Floats:
        """What is ``bought``, with all that can be had of the reserves that cost nothing."""
        purchases = self.purchases
        return np.where(~purchases.is_whole & (purchases.cost == 0), purchases.most, bought)

    def only(self, sections: Sequence[int]) -> "FlatProblem":
        """The problem of protecting all of these sections, at any cost."""
        part = copy(self)
        part.settings = replace(self.settings, shortage="fail", budget=None)
        if len(sections) < len(self.sections):
            for name, member in vars(FlatProblem).items():
                if isinstance(member, cached_property):
                    vars(part).pop(name, None)
            for name in ("sections", "requests", "pools"):
                setattr(part, name, [getattr(self, name)[section] for section in sections])
            part.state = self.state[list(sections)]
            part.groups = groups(part.sections, self.settings.protection)
        return part

    @cached_property
    def losses(self) -> Floats:
        """Of shedding each section."""
        return np.array([section_loss(self.instance, section) for section in self.sections], float)

    @cached_property
    def skipped_loss(self) -> float:
        return loss_of(self.instance, (section for section, _ in self.skipped))

    @cached_property
    def compact_size(self) -> int:
        """About how many variables the arc formulation has."""
        return (self.first_function.item(-1) + len(self.sections)) * (self.arcs + self.nodes)

    @cached_property
    def group_state(self) -> Ints:
        return np.array(
            [self.state[members[0]] if members else 0 for members in self.groups], np.int64
        )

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
        kinds = [
            numbers.setdefault(tuple(of_section), len(numbers)) for of_section in self.groups_of
        ]
        starts = np.cumsum([0, *map(len, numbers)], dtype=np.int64)
        groups = [g for of_section in numbers for g in of_section]
        shape = len(numbers), len(self.groups)
        return np.array(kinds, np.int64), csr_matrix((np.ones(len(groups)), groups, starts), shape)

    @cached_property
    def membership(self) -> csr_matrix:
        """A row for each group, with a 1 for each of its sections."""
        starts = np.cumsum([0, *map(len, self.groups)], dtype=np.int64)
        members = np.array([member for group in self.groups for member in group], np.int64)
        shape = len(self.groups), len(self.sections)
        return csr_matrix((np.ones(len(members)), members, starts), shape)

    @cached_property
    def has_hopeless_section(self) -> bool:
        """Whether one of the sections cannot be protected even alone."""
        if self.settings.unprotectable == "skip":
            return False
        sections = self.sections, self.requests, self.state.tolist()
        return bool(obstacles(self.digraph, self.resources, *sections, self.instance.link_name))

    @cached_property
    def rates(self) -> Floats:
        return np.array([section.rate for section in self.sections], float)

    @cached_property
    def first_function(self) -> Ints:
        """Functions are numbered through all the sections. The last entry is their count."""
        return np.cumsum([0, *map(len, self.pools)], dtype=np.int64)

    @cached_property
    def function_pool(self) -> Ints:
        """For each function, the first pool of its type."""
        return np.array([first for pools in self.pools for first in pools], np.int64)

    @cached_property
    def nominal_host(self) -> Ints:
        """For each function, the node on which it runs today."""
        index = self.digraph.node_index
        return np.array([index[u] for s in self.sections for u in s.hosts or s.path[:1]], np.int64)

    @cached_property
    def may_stay(self) -> Mask:
        """For each section, whether its functions may keep their nominal hosts."""
        return np.array([s.may_stay or s.type is None for s in self.sections], bool)

    @cached_property
    def may_move(self) -> Mask:
        """For each section, whether it has a function, which could run on another host."""
        return np.array([section.type is not None for section in self.sections], bool)

    @cached_property
    def is_pool(self) -> Mask:
        is_pool = np.zeros(len(self.resources), bool)
        for first in self.resources.first_pool.values():
            is_pool[first : first + self.nodes] = True
        return is_pool

    @cached_property
    def _further_of_arcs(self) -> list[list[int]]:
        return self.resources.of_arcs[1:].tolist()

    def arc_limits(self, bought: Floats) -> Floats:
        """The traffic that each arc can take, with a row for each state."""
        resources = self.resources
        arcs = slice(self.arcs)
        added = resources.supply[arcs] * bought[resources.supplier[arcs]]
        return (resources.free[:, arcs] + added) * (1 + TOLERANCE)

    def pools_of(self, section: int, route: Route) -> list[int]:
        return [first + host for first, host in zip(self.pools[section], route.hosts, strict=True)]

    def pools_for(self, section: int) -> Ints:
        """A row for each of the section's functions, and a column for each node."""
        first_pools = np.array(self.pools[section], np.int64)
        return first_pools[:, None] + np.arange(self.nodes, dtype=np.int64)

    def uses(self, section: int, route: Route) -> list[int]:
        """The resources that a section's traffic loads, once for each use."""
        uses = [*self.pools_of(section, route), *route.arcs]
        for resources in self._further_of_arcs:
            uses += map(resources.__getitem__, route.arcs)
        return uses

    def needs_alone(self, sections: Ints, pools: Ints) -> Floats:
        """How many new instances each section would need in each pool."""
        return self.resources.needs(self.state[sections], pools, self.rates[sections])

    def may_host(self, sections: Ints, positions: Ints, nodes: Ints) -> Mask:
        """Whether each function could run at each node, were it alone."""
        functions = self.first_function[sections] + positions
        pools = self.function_pool[functions] + nodes
        stays = nodes == self.nominal_host[functions]
        most = self.purchases.most[self.resources.supplier[pools]]
        allowed: Mask = np.where(stays, self.may_stay[sections], self.may_move[sections])
        return allowed & (self.needs_alone(sections, pools) <= most)

    def hosts_for(self, section: int) -> Mask:
        """The same for one section: a row for each of its functions, and a column for each node."""
        positions = np.arange(len(self.pools[section]), dtype=np.int64)[:, None]
        return self.may_host(np.array(section), positions, np.arange(self.nodes, dtype=np.int64))


def _first_pools(resources: Resources, sections: Sequence[Section]) -> list[list[int]]:
    """Sections with the same functions share one list. Plain traffic has a stand-in function."""
    known: dict[object, list[int]] = {}
    pools = []
    for section in sections:
        key = section.type, section.further
        if key not in known:
            known[key] = [resources.first_pool[type_] for type_ in section.types or [None]]
        pools.append(known[key])
    return pools


def _without_loss(instance: Instance, sections: Sequence[Section]) -> dict[int, Reason]:
    """The sections for which it is not worth buying anything, with the cause."""
    return {
        index: Reason("fatal" if instance.chain[section.chain].weight else "weight")
        for index, section in enumerate(sections)
        if not section_loss(instance, section)
    }
