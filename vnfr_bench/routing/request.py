"""What a section asks of the network, and the routes that answer it, by index."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from vnfr_bench.problem import Rules, Section
from vnfr_bench.problem.numbers import ceiling
from vnfr_bench.routing.network import Network


class Offer(Enum):
    """What a node is to a section as a host."""

    NONE = auto()
    PAID = auto()
    """It may take a new instance, or capacity that other sections want."""
    FREE = auto()
    """As good as any other host, so that the route alone counts."""


class Room(Protocol):
    def __getitem__(self, arc: int, /) -> float:
        """The traffic that an arc can still take."""


@dataclass(frozen=True, slots=True)
class Request:
    """The conditions on one section's backup."""

    origin: int
    destination: int
    rate: float
    max_latency: float
    banned: frozenset[int]
    """The arcs that the rules forbid."""
    rules: Rules
    room: Room
    offer: Callable[[int], Offer]


@dataclass(frozen=True, slots=True)
class Route:
    """A host, and the arcs paid for: once for each use and, under ``strict``, in order."""

    host: int
    arcs: tuple[int, ...]
    length: float
    """The cost of one unit of traffic, unless the search was given another metric."""


def request_for(
    network: Network, section: Section, rules: Rules, offer: Callable[[int], Offer]
) -> Request:
    banned = {network.arc_index[hop] for hop in section.hops}
    if rules == "strict":
        reverse = (network.arc_index.get((head, tail)) for tail, head in section.hops)
        banned.update(arc for arc in reverse if arc is not None)
        for node in map(network.node_index.__getitem__, section.inner):
            banned.update(network.entries[node], network.exits[node])
    return Request(
        network.node_index[section.origin],
        network.node_index[section.destination],
        section.rate,
        ceiling(section.max_latency),
        frozenset(banned),
        rules,
        network.capacity,
        offer,
    )
