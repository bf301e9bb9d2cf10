"""Reads the demands of a Net2Plan file's top layer, with their ends, routes and occupation."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import fsum, isclose
from xml.etree.ElementTree import Element

from vnfr_bench.instances.files import units
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.planners.design import Circuit, Design, Flow, Route
from vnfr_bench.instances.planners.net2plan import niw
from vnfr_bench.instances.planners.net2plan.couplings import Couplings
from vnfr_bench.instances.planners.net2plan.elements import limit
from vnfr_bench.instances.planners.net2plan.layers import Key, Layers, Walk
from vnfr_bench.instances.planners.net2plan.scale import Scale
from vnfr_bench.problem import Hop

_BOUND = "maximumAcceptableE2EWorstCaseLatencyInMs"
_BROKEN = "A demand whose route is broken takes the fastest path"
_OVERHEAD = (
    "Some routes occupy more or less of a link than their traffic. That counts today, "
    "but a backup takes just the traffic"
)


class DemandReader:
    """Adds flows to a design that has its sites and circuits already."""

    def __init__(
        self,
        design: Design,
        layers: Layers,
        couplings: Couplings,
        circuits: Mapping[Key, Circuit],
        scale: Scale,
    ) -> None:
        self._design = design
        self._remarks = design.remarks
        self._layers = layers
        self._couplings = couplings
        self._circuits = circuits
        self._scale = scale
        self._between: dict[Hop, list[Circuit]] = defaultdict(list)
        for link, circuit in circuits.items():
            self._between[layers.ends(link)].append(circuit)

    def add_flows(self) -> None:
        carriers = set(self._layers.carrier.values())
        for key, demand in self._layers.top.demands.items():
            if key not in carriers:
                with naming(f"demand {key[1]}"):
                    self._add_flow(key, demand)

    def _add_flow(self, key: Key, demand: Element) -> None:
        name = demand.get("name", "").strip()
        label = name or f"demand {key[1]}"
        rate = units.converted(self._layers.offered(key), self._scale.traffic)
        limits = limit(_BOUND, demand.get(_BOUND, "-1")), niw.latency_limit(demand)
        max_latency = min(filter(None, limits), default=None)
        ingress, egress = self._layers.demand_ends(key)
        sources = self._sites_for(ingress, demand, niw.SOURCES, label)
        targets = self._sites_for(egress, demand, niw.DESTINATIONS, label)
        routes = self._routes(key, label)
        if not routes and not (sources and targets):
            self._remarks.doubt("Anycast demands with no site to start or end are left out", label)
            return
        is_anycast = not self._layers.virtual.isdisjoint((ingress, egress))
        if is_anycast and not routes and len(sources) > 1 and set(sources) == set(targets):
            summary = "Anycast demands without a route, from anywhere to anywhere, are left out"
            self._remarks.doubt(summary, label)
            return
        if is_anycast:
            summary = "An anycast demand may use its other ends under scheme=failure"
            self._remarks.assume(summary, label)
        self._design.flows.append(Flow(name, sources, targets, rate, routes, max_latency))

    def _sites_for(self, node: str, demand: Element, key: str, label: str) -> tuple[str, ...]:
        """The sites that one end of a demand stands for. Only a virtual node has several."""
        layers = self._layers
        if node not in layers.virtual:
            return (layers.site(node),)
        if listed := niw.listed_sites(demand, key):
            for name in (name for name in listed if name not in self._design.sites):
                summary = "Ends of anycast demands that are no sites are left out"
                self._remarks.doubt(summary, f"{name}, of {label}")
            return tuple(name for name in listed if name in self._design.sites)
        hops = (layers.ends(link) for link in layers.top.links if self._couplings.is_up([link]))
        neighbours = (end for hop in hops if node in hop for end in hop)
        return tuple(
            layers.site(end) for end in dict.fromkeys(neighbours) if end not in layers.virtual
        )

    def _routes(self, demand: Key, label: str) -> tuple[Route, ...]:
        """Each route gets the share of the offered traffic that it has of the carried."""
        offered = self._layers.offered(demand)
        walks = self._couplings.working_walks(demand)
        carrying = [walk for walk in walks if walk.traffic]
        carried = fsum(walk.traffic for walk in carrying)
        routes = []
        for walk in carrying:
            for share, links in self._couplings.ways_of(walk.links):
                if not (path := self._path(links, self._layers.demand_ends(demand))):
                    self._remarks.doubt(_BROKEN, label)
                    return ()
                routes.append(Route(path, share * walk.traffic / carried))
        named_links = self._couplings.links_of(demand, with_backups=False)
        if offered and not self._couplings.is_up(named_links):
            summary = "A demand keeps to its routes that are up, or else takes the fastest path"
            self._remarks.doubt(summary, label)
        elif offered and not walks and named_links:
            self._remarks.doubt(_BROKEN, label)
        elif routes and not isclose(carried, offered, rel_tol=1e-3):
            self._remarks.doubt("Offered traffic counts, and not what the routes carry", label)
        for walk in walks:
            self._add_overhead(walk, offered / carried if walk.traffic else 1, label)
        return tuple(routes)

    def _path(self, links: Sequence[Key], ends: Hop) -> tuple[str, ...]:
        """The sites and parallel circuits on the way. It is empty if the links make no way."""
        layers = self._layers
        hops = list(map(layers.ends, links))
        stops = [ends[0], *(head for _, head in hops)]
        if hops != list(pairwise(stops)) or stops[-1] != ends[1]:
            return ()
        if not layers.virtual.isdisjoint(stops[1:-1]):
            return ()
        path = [layers.site(stop) for stop in stops if stop not in layers.virtual][:1]
        for link, (tail, head) in zip(links, hops, strict=True):
            if layers.is_virtual(link):
                continue
            if tail == head or not self._between[tail, head]:
                return ()
            # A bundle without routes names no circuit, so its traffic is spread over them all.
            path += (
                self._circuits[link].stops[1:] if link in self._circuits else [layers.site(head)]
            )
        return tuple(path)

    def _add_overhead(self, walk: Walk, growth: float, label: str) -> None:
        """Note what the walk occupies beyond its traffic. Both grow to the offered traffic."""
        traffic = walk.traffic * self._scale.traffic
        for link, occupied in zip(walk.links, walk.occupied, strict=False):
            taken = occupied * self._scale.capacity
            if self._layers.is_virtual(link) or isclose(taken, traffic, rel_tol=1e-9):
                continue
            self._remarks.doubt(_OVERHEAD, label)
            for share, members in self._couplings.state[link].ways:
                for member in members:
                    self._occupy(member, (taken - traffic) * growth * share)

    def _occupy(self, link: Key, overhead: float) -> None:
        is_circuit = link in self._circuits
        circuits = [self._circuits[link]] if is_circuit else self._between[self._layers.ends(link)]
        for circuit in circuits:
            for hop in pairwise(circuit.stops):
                self._design.overhead[hop] += overhead / len(circuits)
