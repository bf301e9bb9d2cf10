"""One section in the paper's arc formulation. Numbers in brackets are its equations.

A variable that a rule fixes at zero is left out: so (8), the disjointness from the nominal path,
has no rows.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf

import numpy as np

from vnfr_bench.methods.buying import Buying
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.milp import Name, Terms, Variable
from vnfr_bench.routing import Route, simple_path

_Flow = dict[int, Variable]
"""A binary variable for each arc that a section may use."""


@dataclass(frozen=True)
class Steps:
    """The ``hosts`` open to each of a section's functions, and the ``arcs`` open to each flow."""

    hosts: Sequence[Sequence[int]]
    arcs: Sequence[Sequence[int]]

    def __len__(self) -> int:
        return sum(map(len, (*self.hosts, *self.arcs)))


def all_steps(flat: FlatProblem, section: int) -> Steps:
    """There is one flow under ``paper``, and otherwise one for each leg."""
    request = flat.requests[section]
    flows = 1 if request.rules == "paper" else request.functions + 1
    hosts = [np.flatnonzero(allowed).tolist() for allowed in flat.hosts_for(section)]
    arcs = [np.flatnonzero(request.usable(flat.digraph)).tolist()] * flows
    return Steps(hosts, arcs if flat.may_move[section] else [[], arcs[1]])


class Flows:
    """The variables y and the flows of one section, with the rows that concern it alone."""

    def __init__(self, buying: Buying, section: int, steps: Steps, tight: bool = True) -> None:
        self.buying = buying
        self.section = section
        self.tight = tight
        self.model = buying.model
        self.digraph = buying.flat.digraph
        self.request = request = buying.flat.requests[section]
        described = buying.flat.sections[section]
        self.chain = described.name if described.failure else described.chain
        self.position = described.position
        self.key = self.chain, self.position
        self.shed: Terms = {}
        """The variable that leaves the section without a backup, if that is allowed."""
        if buying.flat.may_shed:
            self.shed[self.model.variable(name=("shed", *self.key))] = 1
        self.hosts = [
            {node: self.model.variable(name=("host", *self._at(step, node))) for node in nodes}
            for step, nodes in enumerate(steps.hosts)
        ]
        self.flows = [self._flow(leg, arcs) for leg, arcs in enumerate(steps.arcs)]
        if request.rules == "paper":
            self._conserve_flow()
            self._touch_host()
        else:
            self._join_legs()
        self._limit_latency(described.max_latency)
        self._pick_hosts()

    def arc_uses(self) -> Iterator[tuple[int, Variable]]:
        for flow in self.flows:
            yield from flow.items()

    def pool_uses(self) -> Iterator[tuple[int, Variable]]:
        for first, hosts in zip(self.buying.flat.pools[self.section], self.hosts, strict=True):
            yield from ((first + node, hosted) for node, hosted in hosts.items())

    def route(self, chosen: set[Variable]) -> Route:
        request = self.request
        digraph = self.digraph
        hosts = tuple(
            [next(u for u, y in variables.items() if y in chosen) for variables in self.hosts]
        )
        used = [[arc for arc, v in flow.items() if v in chosen] for flow in self.flows]
        arcs = used[0]
        if request.rules == "strict":
            legs = zip(used, pairwise((request.origin, *hosts, request.destination)), strict=True)
            arcs = [arc for flow, ends in legs for arc in simple_path(digraph, flow, *ends)]
        return Route.of(digraph, hosts, tuple(arcs))

    def _flow(self, leg: int, arcs: Iterable[int]) -> _Flow:
        variable = self.model.variable
        rate = self.request.rate
        every = self.digraph.arcs
        name = ("route", *self.key, leg)
        cost = self.digraph.cost.weight
        return {
            arc: variable(rate * cost[arc], name=(*name, every[arc].tail, every[arc].head))
            for arc in arcs
        }

    def _at(self, step: int, node: int) -> Name:
        """The chain, the position of one of the section's functions, and a node."""
        return self.chain, self.position + step, self.digraph.ids[node]

    def _net_outflows(self, flow: _Flow, others: Iterable[int]) -> Iterator[tuple[int, Terms]]:
        """For each node that the flow touches, and for ``others``."""
        digraph = self.digraph
        rows: dict[int, Terms] = {node: {} for node in others}
        for ends, sign in ((digraph.tail, 1), (digraph.head, -1)):
            for arc, variable in flow.items():
                rows.setdefault(ends[arc], {})[variable] = sign
        return ((node, rows[node]) for node in sorted(rows))

    def _conserve_flow(self) -> None:
        """(2): one unit goes from the origin to the destination."""
        origin = self.request.origin
        destination = self.request.destination
        for node, terms in self._net_outflows(self.flows[0], (origin, destination)):
            name = "flow", *self.key, 0, self.digraph.ids[node]
            self._supply(terms, (node == origin) - (node == destination), name)

    def _supply(self, outflow: Terms, supply: int, name: Name) -> None:
        unless_shed = dict.fromkeys(self.shed if supply else (), supply)
        self.model.exactly(outflow | unless_shed, supply, name)

    def _touch_host(self) -> None:
        """(10): an arc of the flow touches the host. Away from the origin, one must enter it."""
        flow = self.flows[0]
        for node, hosted in self.hosts[0].items():
            arcs = self.digraph.entries[node]
            if not self.tight or node == self.request.origin:
                arcs = arcs + self.digraph.exits[node]
            terms = {hosted: 1.0, **{flow[arc]: -1.0 for arc in arcs if arc in flow}}
            self.model.at_most(terms, 0, ("touch", *self._at(0, node)))

    def _join_legs(self) -> None:
        """In place of (2) and (10): each flow starts at the host where the one before it ends."""
        for leg, flow in enumerate(self.flows):
            is_first = leg == 0
            is_last = leg == len(self.hosts)
            starts = {} if is_first else self.hosts[leg - 1]
            ends = {} if is_last else self.hosts[leg]
            supply = {self.request.origin: 1} if is_first else {}
            supply |= {self.request.destination: -1} if is_last else {}
            for node, terms in self._net_outflows(flow, (*starts, *ends, *supply)):
                if node in starts:
                    terms[starts[node]] = -1
                if node in ends:
                    terms[ends[node]] = 1
                name = "flow", *self.key, leg, self.digraph.ids[node]
                self._supply(terms, supply.get(node, 0), name)

    def _limit_latency(self, bound: float) -> None:
        """(5): the arcs that are taken keep to the latency limit."""
        latency = self.digraph.latency.weight
        if bound < inf:
            terms = {variable: latency[arc] for arc, variable in self.arc_uses() if latency[arc]}
            self.model.capacity(terms, bound, ("latency", *self.key))

    def _pick_hosts(self) -> None:
        """(7), and what ``tight`` adds to it."""
        pools = self.buying.flat.pools[self.section]
        for step, (first, hosts) in enumerate(zip(pools, self.hosts, strict=True)):
            name = "one_host", self.chain, self.position + step
            if not self.tight:
                self.model.at_least(dict.fromkeys(hosts.values(), 1) | self.shed, 1, name)
                continue
            self.model.exactly(dict.fromkeys(hosts.values(), 1) | self.shed, 1, name)
            for node, hosted in hosts.items():
                place = self._at(step, node)
                self.buying.require(self.section, first + node, {hosted: 1}, place)
