"""What a section asks of the network, and the routes that answer it, by index."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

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
    rate: float
    max_latency: float
    banned: frozenset[int]
    """The arcs that the rules forbid."""
    rules: Rules
    room: Sequence[float] | Floats
    """The traffic that each arc can take."""


class Route(NamedTuple):
    """A host for each function, and the arcs paid for: once for each use, in order if strict."""

    hosts: tuple[int, ...]
    arcs: tuple[int, ...]
    length: float
    """The cost of one unit of traffic, unless the search was given another metric."""


def request_for(digraph: Digraph, section: Section, rules: Rules) -> Request:
    index = digraph.arc_index
    if rules == "paper":
        banned = {index[hop] for hop in section.hops}
    else:
        links = section.banned_links
        banned = {index[hop] for link in links for hop in (link, link[::-1]) if hop in index}
        for node in map(digraph.node_index.__getitem__, section.banned_nodes):
            banned.update(digraph.entries[node], digraph.exits[node])
    return Request(
        digraph.node_index[section.origin],
        digraph.node_index[section.destination],
        1 + len(section.further),
        section.rate,
        ceiling(section.max_latency),
        frozenset(banned),
        rules,
        digraph.capacity,
    )
