"""Nodes, arcs and function types: a topology, with all that it lacks drawn from the ranges."""

from collections.abc import Iterator

from vnfr_bench.instances.family import Family, Ranges
from vnfr_bench.instances.generator.stream import Stream
from vnfr_bench.instances.topologies.topology import LINK_AMOUNTS, Topology
from vnfr_bench.problem import Arc, FunctionType, Instance, Node


def draw_substrate(topology: Topology, family: Family, seed: int) -> Instance:
    """An instance without chains."""
    ranges = family.ranges
    stream = Stream(seed, "nodes")
    nodes = tuple(
        Node(
            site.id,
            int(stream.within(ranges.slots)),
            stream.within(ranges.opening_cost),
            lon=site.lon,
            lat=site.lat,
        )
        for site in topology.nodes
    )
    stream = Stream(seed, "functions")
    functions = tuple(
        FunctionType(
            id_,
            stream.within(ranges.max_rate),
            {node.id: stream.within(ranges.install_cost) for node in nodes},
        )
        for id_ in family.type_ids
    )
    arcs = tuple(draw_arcs(topology, ranges, seed))
    return Instance(nodes, arcs, functions, chains=(), name=topology.name, risks=topology.risks)


def draw_arcs(topology: Topology, ranges: Ranges, seed: int) -> Iterator[Arc]:
    """Two arcs for each link. Changing one range changes none of the other quantities."""
    stream = Stream(seed, "links")
    for link in topology.links:
        amounts = []
        for name in LINK_AMOUNTS:
            given = getattr(link, name)
            drawn = stream.within(getattr(ranges, name))
            amounts.append(drawn if given is None else given)
        latency, bandwidth, cost = amounts
        yield Arc(link.source, link.target, latency, bandwidth, cost)
        yield Arc(link.target, link.source, latency, bandwidth, cost)
