"""The paper's arc formulation. Numbers in brackets are its equations.

A variable that a rule fixes at zero is left out, as is a capacity row that cannot bind: so (8),
the disjointness from the nominal path, has no rows.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import fsum

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.problem import Pool, Problem
from vnfr_bench.methods.sites import Sites
from vnfr_bench.milp import Model, Solution, Terms, Variable
from vnfr_bench.routing import Offer, Request, Route, simple_path

_Flow = dict[int, Variable]
"""A binary variable for each arc that a section may use."""


@dataclass(frozen=True)
class _Choice:
    """One section's variables: y, and one flow under ``paper`` or a flow for each leg."""

    request: Request
    type: str
    hosts: dict[int, Variable]
    flows: list[_Flow]


def compact_size(problem: Problem) -> int:
    """About how many variables the whole compact model has."""
    flows = 1 if problem.settings.rules == "paper" else 2
    return len(problem.sections) * (flows * len(problem.network.arcs) + len(problem.slots))


class CompactModel:
    """The model for some ``sections``, in what the routes of ``taken`` leave."""

    def __init__(self, taken: Ledger, sections: Iterable[int]) -> None:
        self.taken, self.problem, self.network = taken, taken.problem, taken.problem.network
        self.tight = self.problem.settings.formulation == "tight"
        self.model = Model(self.problem.deadline)
        self.sites = Sites(self.model, taken)
        self.choices = {section: self._add_section(section) for section in sections}
        for group, members in enumerate(self.problem.groups):
            if choices := [self.choices[s] for s in members if s in self.choices]:
                self._limit_bandwidth(group, choices)
                self._limit_function_rates(choices)
        self.sites.limit_slots()

    def routes(self, solution: Solution) -> dict[int, Route]:
        chosen = {variable for variable, value in solution.values.items() if value > 0.5}
        return {section: self._route(choice, chosen) for section, choice in self.choices.items()}

    def _add_section(self, index: int) -> _Choice:
        section, network, model = self.problem.sections[index], self.network, self.model
        request = self.problem.request(section)
        nodes = range(len(network.ids))
        hosts = {node: model.variable() for node in nodes if request.offer(node) is not Offer.NONE}
        costs = {
            arc: section.rate * cost
            for arc, cost in enumerate(network.cost.weight)
            if arc not in request.banned
            and section.rate <= network.capacity[arc]
            and network.latency.weight[arc] <= request.max_latency
        }
        flows = [
            {arc: model.variable(cost) for arc, cost in costs.items()}
            for _ in range(1 if request.rules == "paper" else 2)
        ]
        choice = _Choice(request, section.type, hosts, flows)
        if request.rules == "paper":
            self._conserve_flow(choice)
            self._touch_host(choice)
        else:
            self._join_legs(choice)
        self._limit_latency(choice, section.max_latency)
        self._pick_host(choice)
        return choice

    def _net_outflow(self, flow: _Flow, node: int) -> Terms:
        terms: Terms = {flow[arc]: 1 for arc in self.network.exits[node] if arc in flow}
        terms.update({flow[arc]: -1 for arc in self.network.entries[node] if arc in flow})
        return terms

    def _conserve_flow(self, choice: _Choice) -> None:
        """(2): one unit goes from the origin to the destination."""
        for node in range(len(self.network.ids)):
            supply = (node == choice.request.origin) - (node == choice.request.destination)
            self.model.exactly(self._net_outflow(choice.flows[0], node), supply)

    def _touch_host(self, choice: _Choice) -> None:
        """(10): an arc of the flow touches the host. Away from the origin, one must enter it."""
        flow = choice.flows[0]
        for node, hosted in choice.hosts.items():
            arcs = self.network.entries[node]
            if not self.tight or node == choice.request.origin:
                arcs = arcs + self.network.exits[node]
            self.model.at_most({hosted: 1, **{flow[arc]: -1 for arc in arcs if arc in flow}}, 0)

    def _join_legs(self, choice: _Choice) -> None:
        """In place of (2) and (10): one flow ends at the host, and the other starts there."""
        ends = choice.request.origin, choice.request.destination
        for flow, end, sign in zip(choice.flows, ends, (1, -1), strict=True):
            for node in range(len(self.network.ids)):
                terms = self._net_outflow(flow, node)
                if node in choice.hosts:
                    terms[choice.hosts[node]] = sign
                self.model.exactly(terms, sign * (node == end))

    def _limit_latency(self, choice: _Choice, bound: float) -> None:
        """(5)"""
        latency = self.network.latency.weight
        terms = {v: latency[a] for flow in choice.flows for a, v in flow.items() if latency[a]}
        self.model.capacity(terms, bound)

    def _pick_host(self, choice: _Choice) -> None:
        """(7), and what ``tight`` adds to it."""
        if not self.tight:
            self.model.at_least(dict.fromkeys(choice.hosts.values(), 1), 1)
            return
        self.model.exactly(dict.fromkeys(choice.hosts.values(), 1), 1)
        for node, hosted in choice.hosts.items():
            self.sites.require_instances((node, choice.type), choice.request.rate, {hosted: 1})

    def _limit_bandwidth(self, group: int, choices: list[_Choice]) -> None:
        """(3), for one group."""
        flows = [(flow, choice.request.rate) for choice in choices for flow in choice.flows]
        most = sum(rate for _, rate in flows)
        for index, arc in enumerate(self.network.arcs):
            load = self.taken.load.get(index)
            room = max(0.0, arc.bandwidth - load.get(group, 0.0)) if load else arc.bandwidth
            if most > room:
                self.model.capacity({f[index]: rate for f, rate in flows if index in f}, room)

    def _limit_function_rates(self, choices: list[_Choice]) -> None:
        """(6), for one group."""
        traffic: dict[Pool, Terms] = defaultdict(dict)
        for choice in choices:
            for node, hosted in choice.hosts.items():
                traffic[node, choice.type][hosted] = choice.request.rate
        for pool, terms in traffic.items():
            self.sites.limit_rate(pool, terms)

    def _route(self, choice: _Choice, chosen: set[Variable]) -> Route:
        request, network = choice.request, self.network
        host = next(node for node, hosted in choice.hosts.items() if hosted in chosen)
        used = [[arc for arc, v in flow.items() if v in chosen] for flow in choice.flows]
        arcs = used[0]
        if request.rules == "strict":
            arcs = simple_path(network, used[0], request.origin, host)
            arcs += simple_path(network, used[1], host, request.destination)
        return Route(host, tuple(arcs), fsum(network.cost.weight[arc] for arc in arcs))
