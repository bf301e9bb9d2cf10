"""Parallel circuits: several links between the same two sites, which fail apart.

An arc is known by its ends everywhere else. So each of these circuits is *spliced*: it passes
through a node of its own name, which can neither host nor fail. The half at its first end has all
its figures, and the other half is free.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from vnfr_bench.problem.errors import InputError
from vnfr_bench.problem.network import Arc, Hop, Node, link_of
from vnfr_bench.problem.numbers import LARGEST


@dataclass(frozen=True)
class Circuit:
    """One of several links between two ``ends``, which are in sorted order."""

    id: str
    ends: Hop

    @property
    def link(self) -> Hop:
        """The half that has its latency, bandwidth, price and upgrade."""
        return link_of((self.ends[0], self.id))

    @property
    def halves(self) -> tuple[Hop, Hop]:
        return self.link, link_of((self.id, self.ends[1]))

    def arc(self, way: Hop) -> Hop:
        """The arc of its ``link`` that traffic takes on the ``way`` from one end to the other."""
        return (way[0], self.id) if way == self.ends else (self.id, way[1])

    def whole(self, half: Hop) -> Hop:
        """Its ends, in the direction of an arc that enters or leaves its node."""
        return self.ends if half[0] == self.ends[0] or half[1] == self.ends[1] else self.ends[::-1]


def circuits_of(nodes: Iterable[Node]) -> dict[str, Circuit]:
    return {node.id: Circuit(node.id, link_of(node.joins)) for node in nodes if node.joins}


def link_name(hop: Hop, circuits: Mapping[str, Circuit], joint: str) -> str:
    circuit = circuits.get(hop[0]) or circuits.get(hop[1])
    return f"{joint.join(circuit.whole(hop))} ({circuit.id})" if circuit else joint.join(hop)


def splice(sites: Sequence[Node], arcs: Sequence[Arc]) -> tuple[list[Node], list[Arc]]:
    """A node for each circuit that has a parallel one, and two arcs for each of its own."""
    hops = Counter((arc.tail, arc.head) for arc in arcs)
    bundles: dict[Hop, dict[str, None]] = defaultdict(dict)
    for arc in arcs:
        if max(hops[arc.tail, arc.head], hops[arc.head, arc.tail]) > 1:
            bundles[link_of((arc.tail, arc.head))][arc.circuit] = None
    nodes = list(sites)
    taken = {site.id for site in sites}
    for ends, names in bundles.items():
        for name in names if len(names) > 1 else ():
            place = f"the circuits between {ends[0]!r} and {ends[1]!r}"
            if not name:
                raise InputError(f"{place}: one has no name; give each its own as 'circuit'")
            if name in taken:
                raise InputError(f"{place}: a node or another circuit is called {name!r} already")
            taken.add(name)
            nodes.append(Node(name, 0, 0, joins=ends))
    spliced: list[Arc] = []
    for arc in arcs:
        spliced += _halves(arc) if len(bundles[link_of((arc.tail, arc.head))]) > 1 else [arc]
    return nodes, spliced


def _halves(arc: Arc) -> list[Arc]:
    if arc.tail < arc.head:
        return [replace(arc, head=arc.circuit), Arc(arc.circuit, arc.head, 0, LARGEST, 0)]
    return [Arc(arc.tail, arc.circuit, 0, LARGEST, 0), replace(arc, tail=arc.circuit)]


def unspliced(arcs: Sequence[Arc], circuits: Mapping[str, Circuit]) -> Iterator[Arc]:
    """The arcs from site to site, as they were given."""
    halves = {(a.tail, a.head): a for a in arcs if a.tail in circuits or a.head in circuits}
    for arc in arcs:
        if not (circuit := circuits.get(arc.head) or circuits.get(arc.tail)):
            yield arc
            continue
        tail, head = circuit.whole((arc.tail, arc.head))
        first = halves.get((tail, circuit.id))
        second = halves.get((circuit.id, head))
        if not first or not second or arc not in (first, second):
            raise InputError(f"circuit {circuit.id!r} must run from {tail!r} to {head!r} alone")
        if arc is first:
            yield Arc(
                tail,
                head,
                first.latency + second.latency,
                min(first.bandwidth, second.bandwidth),
                first.unit_cost + second.unit_cost,
                max(first.unavailability, second.unavailability),
                circuit.id,
            )


def named_by(link: Hop, circuits: Mapping[str, Circuit]) -> list[Circuit]:
    """All between two sites, or the one that is given with either of its ends."""
    link = link_of(link)
    return [circuit for circuit in circuits.values() if link in (circuit.ends, *circuit.halves)]
