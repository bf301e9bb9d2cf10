"""The paper's random graphs."""

from itertools import pairwise
from math import ceil

from vnfr_bench.instances.family import MOST_LINKS
from vnfr_bench.instances.generator.stream import Stream
from vnfr_bench.instances.topologies.topology import Link, Site, Topology
from vnfr_bench.problem import InputError


def random_network(name: str, nodes: int, density: float, stream: Stream) -> Topology:
    """A random path through all nodes, then random links up to ``density`` of all pairs."""
    pairs = nodes * (nodes - 1) // 2
    wanted = round(density * pairs)
    sizes = f"density {density:g} on {nodes} nodes gives {wanted:,} links"
    if wanted < nodes:
        enough = ceil(10_000 * nodes / pairs) / 10_000
        raise InputError(
            f"{sizes}, but nothing can be protected with fewer than {nodes}, which make one cycle; "
            f"raise density to {enough:g} or more"
        )
    if wanted > MOST_LINKS:
        raise InputError(f"{sizes}, and the limit is {MOST_LINKS:,}; lower density or nodes")

    links = {(min(hop), max(hop)) for hop in pairwise(stream.shuffled(range(nodes)))}
    while len(links) < wanted:
        hop = stream.pair(range(nodes))
        links.add((min(hop), max(hop)))
    return Topology(
        name,
        tuple(Site(f"n{index}") for index in range(nodes)),
        tuple(Link(f"n{u}", f"n{v}") for u, v in sorted(links)),
    )
