"""What a section asks of the network, and the routes that answer it, by index."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import fsum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vnfr_bench.problem import Rules, Section
from vnfr_bench.problem.numbers import ceiling
from vnfr_bench.routing.digraph import Digraph, Floats

Fits = Callable[[int, Sequence[int]], bool]
"""Whether a node can host these of a section's functions, named by position, all at once."""


@dataclass(frozen=True, slots=True)
class Request:
    """The conditions on one section's backup route."""

    origin: int
    destination: int
    functions: int
    """At least 1. Plain traffic passes a stand-in at its origin, so that it is no special case."""
    rate: float
    max_latency: float
    banned: frozenset[int]
    """The arcs that the rules forbid."""
    rules: Rules
    room: Floats
    """The traffic that each arc can take."""

    def usable(self, digraph: Digraph) -> NDArray[np.bool_]:
        """Whether each arc could be on the route."""
        usable = (self.room >= self.rate) & (digraph.latency.weights <= self.max_latency)
        usable[list(self.banned)] = False
        return usable


class Route(NamedTuple):
    """A host for each function, and the arcs paid for: once for each use, in order if strict."""

    hosts: tuple[int, ...]
    arcs: tuple[int, ...]
    length: float
    """The cost of one unit of traffic."""

    @classmethod
    def of(cls, digraph: Digraph, hosts: tuple[int, ...], arcs: tuple[int, ...]) -> "Route":
        return cls(hosts, arcs, fsum(map(digraph.cost.weight.__getitem__, arcs)))


def latency_of(digraph: Digraph, route: Route) -> float:
    return fsum(map(digraph.latency.weight.__getitem__, route.arcs))


def request_for(
    digraph: Digraph,
    section: Section,
    rules: Rules,
    room: Floats | None = None,
    banned: frozenset[int] | None = None,
) -> Request:
    """By default, the ``room`` is today's bandwidth, and the ``banned`` arcs are worked out."""
    return Request(
        digraph.node_index[section.origin],
        digraph.node_index[section.destination],
        1 + len(section.further),
        section.rate,
        ceiling(section.max_latency),
        banned_arcs(digraph, section, rules) if banned is None else banned,
        "strict" if section.type is None else rules,  # without a host, a loop is of no use
        digraph.capacities if room is None else room,
    )


def banned_arcs(digraph: Digraph, section: Section, rules: Rules) -> frozenset[int]:
    index = digraph.arc_index
    if rules == "paper":
        return frozenset([index[hop] for hop in section.hops])
    links = section.banned_links
    banned = {index[hop] for link in links for hop in (link, link[::-1]) if hop in index}
    for node in map(digraph.node_index.__getitem__, section.banned_nodes):
        banned.update(digraph.entries[node], digraph.exits[node])
    return frozenset(banned)
