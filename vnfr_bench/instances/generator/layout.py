"""An operator's estate: the sites that run functions, those that could, and the shared ducts."""

import warnings
from dataclasses import dataclass, replace

import networkx as nx

from vnfr_bench.instances.family import Family
from vnfr_bench.instances.generator.screen import TREE
from vnfr_bench.instances.generator.stream import Stream
from vnfr_bench.instances.topologies.topology import Topology
from vnfr_bench.problem import InputError, Instance, Risk

_WELL_LINKED = 3


@dataclass(frozen=True)
class Layout:
    running: list[str]
    spare: list[str]
    ducts: tuple[Risk, ...]
    reached: list[str]
    """The nodes that are connected to the sites."""

    def applied(self, bare: Instance) -> Instance:
        """With the ducts, and with slots at the sites alone."""
        sites = {*self.running, *self.spare}
        nodes = tuple(node if node.id in sites else replace(node, slots=0) for node in bare.nodes)
        return replace(bare, nodes=nodes, risks=bare.risks + self.ducts)


def draw_layout(topology: Topology, family: Family, stream: Stream) -> Layout:
    """Sites lie in the largest part that no single node cuts apart; if that is small, fewer."""
    graph = _graph(topology)
    blocks = sorted(map(sorted, nx.biconnected_components(graph)))
    core = max(blocks, key=len, default=[])
    if len(core) < 3:
        raise InputError(TREE)
    degree = graph.subgraph(core).degree
    ranked = sorted(stream.shuffled(core), key=lambda node: degree[node] < _WELL_LINKED)
    count = min(family.sites or 1, len(core) // 2)
    if count < (family.sites or 1):
        warnings.warn(
            f"sites={family.sites} is cut to {count} on {topology.name}: each site needs a spare "
            f"one, and only {len(core)} nodes lie in a part that no single node cuts apart",
            stacklevel=2,
        )
    sites = stream.shuffled(ranked[: 2 * count])

    reached = sorted(nx.node_connected_component(graph, core[0]))
    ducts = draw_ducts(topology, family.ducts, stream)
    return Layout(sorted(sites[:count]), sorted(sites[count:]), ducts, reached)


def draw_ducts(topology: Topology, count: int, stream: Stream) -> tuple[Risk, ...]:
    """Each holds two links of a node that has three or more."""
    graph = _graph(topology)
    hubs = stream.shuffled(sorted(node for node in graph if graph.degree[node] >= _WELL_LINKED))
    if count > len(hubs):
        raise InputError(
            f"ducts: there are {len(hubs)} nodes with {_WELL_LINKED} links or more, and each "
            f"can have one duct; ask for no more than that, not {count}"
        )
    return tuple(
        Risk(f"duct at {hub}", tuple((hub, end) for end in stream.pair(sorted(graph[hub]))))
        for hub in hubs[:count]
    )


def _graph(topology: Topology) -> nx.Graph:
    return nx.Graph((link.source, link.target) for link in topology.links)
